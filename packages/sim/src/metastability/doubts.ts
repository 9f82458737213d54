import type { Family, Samplers } from '@plesio/analysis/internal';
import {
  type BusDriver,
  type Cell,
  type CellTable,
  type Clocked,
  type MemoryCell,
  type NetId,
  type ReadCell,
  type RegisterReset,
  type WritePort,
} from '@plesio/hdl-core/internal';

/** Pins of one clock, or one pin without any. The testbench changes them, so the code looks for changes when it resumes. */
export interface PinGroup {
  readonly stamp: NetId;
  readonly pins: { readonly net: NetId; readonly last: NetId; readonly before: NetId }[];
}

/** The bits of a net that have only just changed. They are 0 unless `isRecent`, which is cheaper to test. */
export interface Doubt {
  readonly isRecent: NetId;
  readonly bits: NetId;
}

/** So long before time 0 that no window reaches it. */
const LONG_AGO = 1n << 63n;

function remember<Key, Value>(known: Map<Key, Value>, key: Key, make: () => Value): Value {
  const value = known.get(key) ?? make();
  known.set(key, value);
  return value;
}

/** Adds the state that tells what the latest edge of a clock has changed, and when that was. */
export class Doubts {
  /** The time, which the engine keeps in this input's place. */
  readonly now: NetId;
  /** By family, the input that holds the length of its window. */
  readonly windows = new Map<Family, NetId>();
  readonly pinGroups = new Map<Family, PinGroup>();
  private readonly nets = new Map<string, NetId>();
  private readonly lastWrites = new Map<WritePort, { enable: NetId; address: NetId; changes: NetId }>();

  constructor(
    private readonly table: CellTable,
    private readonly samplers: Samplers,
    private readonly pinDrivers: ReadonlyMap<NetId, BusDriver>,
  ) {
    this.now = this.input(64);
  }

  input(width: number): NetId {
    return this.table.append({ kind: 'input', width, source: this.table.source });
  }

  /** The edges that a clock has had. */
  edgesOf(timing: Clocked): NetId {
    const { table } = this;
    return remember(this.nets, `edges ${this.keyOf(timing)}`, () =>
      this.register(timing, 32, 0n, (self) => table.binary('add', self, table.constant(32, 1n))),
    );
  }

  keyOf({ clock, edge }: Clocked): string {
    const { cells } = this.table;
    let net = clock;
    for (let cell = cells[net]; cell.kind === 'wire'; cell = cells[net]) net = cell.input;
    return `${net} ${edge}`;
  }

  /** Of a tri-state pin, only what the testbench drives comes from another domain. */
  netsBehind(source: NetId): NetId[] {
    const driver = this.pinDrivers.get(source);
    return driver ? [driver.enable, driver.value] : [source];
  }

  /** For a register or an input, as a flip-flop of the family `seenBy` finds it. */
  ofWord(net: NetId, family: Family, seenBy: Family): Doubt {
    const { table } = this;
    const cell: Cell = table.cells[net];
    const before = remember(this.nets, `before ${net}`, () => {
      // What an asynchronous reset does is not the work of an edge.
      if (cell.kind === 'register')
        return this.register(cell, cell.width, cell.init, () => net, cell.reset?.async ? cell.reset : undefined);
      const pin = { net, last: this.input(cell.width), before: this.input(cell.width) };
      this.groupOf(family).pins.push(pin);
      return pin.before;
    });
    const isRecent = this.isRecent(cell.kind === 'register' ? this.stampOf(cell) : this.groupOf(family).stamp, seenBy);
    return { isRecent, bits: table.mux(isRecent, table.binary('xor', net, before), table.zeros(cell.width)) };
  }

  /** For a read of a memory that another family writes. */
  ofRead({ memory, address, width }: ReadCell, seenBy: Family): Doubt {
    const { table } = this;
    const ports = (table.cells[memory] as MemoryCell).writes.filter(
      ({ clock }) => this.samplers.familyOf(clock) !== seenBy,
    );
    return ports.reduce<Doubt>(
      (others, port) => {
        const last = remember(this.lastWrites, port, () => this.keepWrite(memory, port));
        const isRecent = this.isRecent(this.stampOf(port), seenBy);
        const hits = table.and(isRecent, table.and(last.enable, table.same(last.address, address)));
        return {
          isRecent: table.or(others.isRecent, isRecent),
          bits: table.replace(others.bits, port.low, last.changes, hits),
        };
      },
      { isRecent: table.zeros(1), bits: table.zeros(width) },
    );
  }

  private keepWrite(memory: NetId, port: WritePort): { enable: NetId; address: NetId; changes: NetId } {
    const { table } = this;
    const { enable, address, data, low } = port;
    const word = table.append({ kind: 'read', width: table.widthOf(memory), source: table.source, memory, address });
    const kept = (net: NetId): NetId =>
      this.register(port, table.widthOf(net), 0n, (self) => table.mux(enable, net, self));
    return {
      enable: this.register(port, 1, 0n, () => enable),
      address: kept(address),
      changes: kept(table.binary('xor', data, table.slice(word, low, table.widthOf(data)))),
    };
  }

  private groupOf(family: Family): PinGroup {
    return remember(this.pinGroups, family, () => ({ stamp: this.input(64), pins: [] }));
  }

  private stampOf(timing: Clocked): NetId {
    return remember(this.nets, `stamp ${this.keyOf(timing)}`, () =>
      this.register(timing, 64, LONG_AGO, () => this.now),
    );
  }

  private isRecent(stamp: NetId, seenBy: Family): NetId {
    const { table } = this;
    const window = remember(this.windows, seenBy, () => this.input(64));
    return remember(this.nets, `recent ${stamp} ${window}`, () =>
      table.binary('lt', table.binary('sub', this.now, stamp), window),
    );
  }

  private register(
    { clock, edge }: Clocked,
    width: number,
    init: bigint | undefined,
    nextOf: (self: NetId) => NetId,
    reset?: RegisterReset,
  ): NetId {
    return this.table.register({ clock, edge, width, reset, init: init ?? 0n }, nextOf);
  }
}
