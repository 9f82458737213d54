import {
  type Cell,
  combinationalOperandsOf,
  type FlatDesign,
  fullNameOf,
  type NetId,
  postOrder,
} from '@plesio/hdl-core/internal';

/** Clocks with a fixed phase relation: a pin, all that is derived from it, and all that is declared related. */
export interface ClockFamily {
  readonly name: string;
}

/** Finds the family of each net that is used as a clock. */
export class ClockFamilies {
  private readonly byRoot = new Map<NetId, ClockFamily>();
  private readonly byNet = new Map<NetId, ClockFamily>();
  private readonly merged = new Map<ClockFamily, ClockFamily>();
  private readonly byDomain: ClockFamily[];

  constructor(private readonly design: FlatDesign) {
    this.byDomain = design.domains.map(({ name, clock }) => {
      const pin = clock === undefined ? undefined : design.ports[clock];
      const family = { name: name === 'default' ? (pin?.name ?? 'clk') : name };
      if (pin) this.byRoot.set(pin.net, family);
      return family;
    });
    for (const [a, b] of design.relatedClocks) if (this.of(a) !== this.of(b)) this.merged.set(this.of(b), this.of(a));
  }

  ofDomain(domain: number): ClockFamily {
    return this.representative(this.byDomain[domain]);
  }

  of(clock: NetId): ClockFamily {
    const family = this.byNet.get(clock) ?? this.trace(clock);
    this.byNet.set(clock, family);
    return this.representative(family);
  }

  private representative(family: ClockFamily): ClockFamily {
    let found = family;
    for (let next = this.merged.get(found); next; next = this.merged.get(found)) found = next;
    return found;
  }

  /** A clock made from one pin is of that pin's family. One made from several, or from none, starts its own. */
  private trace(clock: NetId): ClockFamily {
    const { design, byRoot } = this;
    const { cells } = design;
    let source = clock;
    for (
      let cell = cells[source];
      cell.kind === 'wire' || (cell.kind === 'unary' && cell.operator === 'not');
      cell = cells[source]
    )
      source = cell.input;

    const timedBy = (cell: Cell): readonly NetId[] =>
      cell.kind === 'register' ? [cell.clock] : cell.kind === 'latch' ? [cell.enable] : combinationalOperandsOf(cell);
    const pins = byRoot.has(source)
      ? [source]
      : postOrder(cells.length, [source], (net) => timedBy(cells[net])).filter((net) => byRoot.has(net));
    const family = (pins.length === 1 ? byRoot.get(pins[0]) : undefined) ?? { name: fullNameOf(design, source) };
    if (pins.length !== 1) byRoot.set(source, family);
    return family;
  }
}
