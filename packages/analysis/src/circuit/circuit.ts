import { type Clocked, type NetId, operandsOf, postOrder, scopeOf } from '@plesio/hdl-core/internal';
import type { Bit } from '../logic/bit-level.js';
import type { Bits } from '../logic/operators.js';
import type { Families, Family } from './families.js';
import type { Pin, Wiring } from './wiring.js';

/** A place at which paths end. */
export interface Sink {
  /** `reset` is the asynchronous one of a register, and `clock` any clock or latch enable. */
  readonly kind: 'register' | 'latch' | 'memory' | 'pin' | 'reset' | 'clock';
  /** The register, latch, memory or pin. */
  readonly net: NetId;
  readonly reads: readonly NetId[];
  /** An output without a domain has none. */
  readonly family?: Family;
  readonly timing?: Clocked;
  readonly pin?: Pin;
}

/** Stands for more than one family. */
export const MIXED: Family = { name: 'mixed' };

export const joinFamilies = (a: Family | undefined, b: Family | undefined): Family | undefined =>
  a && b && a !== b ? MIXED : (a ?? b);

/** Which clocks launch the values of a design's nets, and which sample them. */
export class Circuit {
  /** For each net, the family that its value comes from, if any. */
  readonly reaching: (Family | undefined)[];
  /** Without those that serve only assertions, which are no hardware. */
  readonly sinks: Sink[] = [];

  constructor(
    readonly wiring: Wiring,
    readonly families: Families,
  ) {
    const { cells, order } = wiring;
    this.reaching = new Array<Family | undefined>(cells.length).fill(undefined);
    for (const net of order) {
      let family = wiring.isSource(net) ? this.families.launching(net).reduce(joinFamilies, undefined) : undefined;
      for (const operand of wiring.before(net)) family = joinFamilies(family, this.reaching[operand]);
      this.reaching[net] = family;
    }

    const isMonitor = this.findMonitors();
    for (let net = 0; net < cells.length; net++) if (wiring.isSource(net) && !isMonitor(net)) this.addSinks(net);
    for (const pin of wiring.outputs) {
      const { port, box, timing, nets } = pin;
      const family =
        box || port.domain === undefined
          ? timing && this.families.ofClock(timing.clock)
          : port.isUndeclared
            ? undefined
            : this.families.ofDomain(port.domain);
      this.sinks.push({ kind: 'pin', net: (box?.offset ?? 0) + port.net, reads: nets, family, timing, pin });
    }
  }

  /** Whether whole words lead from another family to the sink. Single bits may still not. */
  mayCross({ reads, family }: Sink): boolean {
    const reached = reads.reduce<Family | undefined>((all, net) => joinFamilies(all, this.reaching[net]), family);
    return reached === MIXED;
  }

  /** The family that changes a pin, register, latch or memory, unless that is only `own`. */
  foreignFamilyOf(net: NetId, own: Family | undefined): Family | undefined {
    const family = this.reaching[net];
    if (family === MIXED) return this.families.launching(net).find((each) => each !== own);
    return family === own ? undefined : family;
  }

  /** The bits of other families than `own` that some logic reads. */
  foreignBitsIn(logic: Bits, own: Family | undefined): Bit[] {
    const { bits } = this.wiring;
    return bits.readBy(logic).filter((bit) => this.foreignFamilyOf(bits.netOf(bit), own));
  }

  /** What a sink takes in. For a register, one for each of its bits. */
  logicOf(sink: Sink): Bits {
    const { wiring } = this;
    const { bits, gates } = wiring;
    const cell = wiring.cells[sink.net];
    if (sink.kind === 'register' && cell.kind === 'register') return wiring.nextOf(cell);
    if (sink.kind !== 'memory' || cell.kind !== 'memory') return sink.reads.flatMap((net) => bits.of(net));
    return cell.writes
      .filter(({ clock }) => this.families.ofClock(clock) === sink.family)
      .flatMap(({ enable, address, data }) => {
        const writes = bits.level(enable);
        return [writes, ...[...bits.of(address), ...bits.of(data)].map((bit) => gates.and(writes, bit))];
      });
  }

  private addSinks(net: NetId): void {
    const { wiring, families, sinks } = this;
    const cell = wiring.cells[net];
    const add = (kind: Sink['kind'], reads: readonly NetId[], clock: NetId, timing?: Clocked): void => {
      const family = families.ofClock(clock);
      if (family)
        sinks.push({ kind, net, reads, family, timing }, { kind: 'clock', net, reads: [clock], family, timing });
    };
    if (cell.kind === 'latch') add('latch', [cell.data], cell.enable);
    else if (cell.kind === 'register') {
      add('register', wiring.sampledBy(net), cell.clock, cell);
      const family = families.ofClock(cell.clock);
      if (cell.reset?.async && family)
        sinks.push({ kind: 'reset', net, reads: [cell.reset.signal], family, timing: cell });
    } else if (cell.kind === 'memory') {
      for (const family of families.launching(net)) {
        const ports = cell.writes.filter(({ clock }) => families.ofClock(clock) === family);
        const reads = ports.flatMap(({ enable, address, data }) => [enable, address, data]);
        add('memory', reads, ports[0].clock, ports[0]);
      }
    }
  }

  private findMonitors(): (net: NetId) => boolean {
    const { cells, outputs } = this.wiring;
    const checks = [...cells.keys()].filter((net) => cells[net].kind === 'check');
    if (checks.length === 0) return () => false;
    const marks = new Uint8Array(cells.length);
    const mark = (roots: readonly NetId[], value: number): void => {
      for (const net of postOrder(cells.length, roots, (user) => operandsOf(cells[user]))) marks[net] = value;
    };
    mark(checks, 1);
    mark(
      outputs.flatMap(({ nets }) => nets),
      0,
    );
    // A top without outputs is a bench that checks itself. What it holds, and what its instances put out, is under test.
    if (outputs.every(({ box }) => box !== undefined)) {
      const { design } = this.wiring;
      const isShown = (net: NetId): boolean => !scopeOf(design, net).parent && cells[net].kind !== 'check';
      mark([...cells.keys()].filter(isShown), 0);
    }
    return (net) => marks[net] === 1;
  }
}
