import {
  type BusDriver,
  checkContention,
  combineDrivers,
  type NetId,
  overlay,
  postOrder,
} from '@plesio/hdl-core/internal';
import { choose } from './operators.js';
import type { Wiring } from './wiring.js';
import { type Bit, type Bits, type JsonCell, pinOf } from './yosys-json.js';

/** Yosys has a tri-state driver as a multiplexer with `z` on an input, perhaps behind others. */
export class TriStates {
  /** The multiplexers that can give `z`, each after those that feed it. */
  readonly cells: ReadonlySet<JsonCell>;
  /** For each bit of a tri-state net, its drivers, of one bit each. */
  private readonly drivers = new Map<Bit, BusDriver[]>();
  private readonly outputs = new Map<JsonCell, BusDriver>();
  private readonly resolved: { readonly bit: Bit; readonly net: NetId }[] = [];

  constructor(private readonly wiring: Wiring) {
    const muxes = Object.values(wiring.json.cells).filter(({ type }) => type === '$mux' || type === '$pmux');
    const floating = new Set<JsonCell>();
    if (muxes.some((cell) => armsOf(cell).includes('z'))) {
      const position = new Map(muxes.map((cell, index) => [cell, index]));
      const feeding = (index: number): number[] =>
        armsOf(muxes[index]).flatMap((bit) => position.get(wiring.producers.get(bit) ?? muxes[index]) ?? []);
      for (const cell of postOrder(muxes.length, muxes.keys(), feeding).map((index) => muxes[index])) {
        if (armsOf(cell).some((bit) => bit === 'z' || floating.has(this.passedOn(bit) ?? cell))) floating.add(cell);
      }
    }
    this.cells = floating;
  }

  /** Reserves the nets for a multiplexer's value and enables. */
  declare(cell: JsonCell): void {
    const bits = pinOf(cell, 'Y');
    const output = { value: this.wiring.reserve(bits.length), enable: this.wiring.reserve(bits.length) };
    this.outputs.set(cell, output);
    this.attach(bits, output);
  }

  attach(bits: Bits, { enable, value }: BusDriver): void {
    const { table } = this.wiring;
    bits.forEach((bit, index) => {
      if (typeof bit !== 'number') return;
      const driver = {
        enable: table.slice(enable, table.widthOf(enable) === 1 ? 0 : index, 1),
        value: table.slice(value, index, 1),
      };
      this.drivers.set(bit, [...(this.drivers.get(bit) ?? []), driver]);
    });
  }

  canFloat(bit: Bit): boolean {
    return bit === 'z' || this.drivers.has(bit);
  }

  /** Gives a value to the tri-state bits that are no pins. An ordinary driver of one is always enabled. */
  reserveInnerNets(): void {
    for (const bit of this.drivers.keys()) {
      if (this.wiring.isDriven(bit)) continue;
      const net = this.wiring.reserve(1);
      this.wiring.drive([bit], net);
      this.resolved.push({ bit, net });
    }
  }

  /** To be called when every bit can be read. */
  connect(): void {
    const { wiring } = this;
    const { table } = wiring;
    for (const [cell, output] of this.outputs) {
      const sideOf = (side: keyof BusDriver): NetId =>
        choose(wiring, cell, (bits) => table.concat(bits.map((bit) => this.armBit(bit)[side])));
      wiring.define(output.value, sideOf('value'));
      wiring.define(output.enable, sideOf('enable'));
    }
    for (const { bit, net } of this.resolved) wiring.define(net, overlay(this.driverOfBit(bit), table.zeros(1), table));
  }

  /** What the module puts on the bits of a pin, of which `own` are driven by ordinary logic. */
  driverOf(bits: Bits, own: (bit: Bit) => boolean): BusDriver {
    const { table } = this.wiring;
    const perBit = bits.map((bit) => (own(bit) ? this.armBit(bit) : this.driverOfBit(bit)));
    return {
      enable: table.concat(perBit.map(({ enable }) => enable)),
      value: table.concat(perBit.map(({ value }) => value)),
    };
  }

  private driverOfBit(bit: Bit): BusDriver {
    const { table } = this.wiring;
    const drivers = this.drivers.get(bit) ?? [];
    const { merged, clash } = combineDrivers(drivers, 1, table);
    if (drivers.length > 1)
      checkContention({ name: this.wiring.nameOfBit(bit), source: table.cells[drivers[0].value].source }, clash, table);
    return merged;
  }

  /** The multiplexer whose `z` a bit carries on to another. A pin or a shared net has a value of its own instead. */
  private passedOn(bit: Bit): JsonCell | undefined {
    this.shared ??= sharedBits(this.wiring);
    return this.shared.has(bit) ? undefined : this.wiring.producers.get(bit);
  }

  private shared: ReadonlySet<Bit> | undefined;

  private armBit(bit: Bit): BusDriver {
    const { table } = this.wiring;
    const inner = this.passedOn(bit);
    if (inner && this.cells.has(inner)) return this.drivers.get(bit)?.[0] ?? this.armBit('z');
    return { enable: table.constant(1, BigInt(bit !== 'z')), value: this.wiring.read([bit]) };
  }
}

const armsOf = (cell: JsonCell): Bits => [...pinOf(cell, 'A'), ...pinOf(cell, 'B')];

/** The bits that have a name or are a port. Those between two multiplexers of one expression have neither. */
function sharedBits({ json }: Wiring): Set<Bit> {
  return new Set(Object.values(json.netnames).flatMap((net) => (net.hide_name === 0 ? net.bits : [])));
}
