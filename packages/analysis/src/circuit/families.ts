import type { Clocked, NetId, Ratio } from '@plesio/hdl-core/internal';
import type { Bit } from '../logic/bit-level.js';
import { type GateNode, nodeOf } from '../logic/gates.js';
import { type ClockLogic, clockLogicOf, windowOf } from './clock-logic.js';
import type { Wiring } from './wiring.js';

/** Clocks with a fixed phase relation: a pin, all that is derived from it, and all that is declared related. */
export interface Family {
  readonly name: string;
  /** The index of the domain of the top that it is named after. */
  readonly domain?: number;
  /** It is one pin that has no clock. */
  readonly isAsync?: boolean;
}

/** Finds the family of each clock, and of each signal that a clock changes. */
export class Families {
  private readonly ofDomains: readonly Family[];
  /** For what is made from no one clock: by gate or pin. */
  private readonly founded = new Map<GateNode, Family>();
  /** For the pins that have no declared domain. */
  private readonly ofPins = new Map<NetId, Family>();
  private readonly merged = new Map<Family, Family>();
  private readonly traced = new Map<GateNode, Family | undefined>();
  private readonly logic = new Map<GateNode, ClockLogic>();

  constructor(private readonly wiring: Wiring) {
    const { domains, ports, claims } = wiring.design;
    this.ofDomains = domains.map(({ name, clock }, domain) => ({
      name: name !== 'default' ? name : clock === undefined ? 'clk' : ports[clock].name,
      domain,
    }));
    this.findClocksInVectors();
    for (const { claim, scope } of claims) {
      if (claim.kind !== 'related' || (claim.isRequired && scope.parent)) continue;
      const all = new Set(claim.nets.flatMap((net) => this.ofClock(net) ?? []));
      const [first, ...others] = [...all].sort((a, b) => (a.domain ?? domains.length) - (b.domain ?? domains.length));
      for (const other of others) this.merged.set(other, first);
    }
    // A choice between two clocks has their family, now that they have one.
    this.traced.clear();
  }

  logicOf(clock: GateNode): ClockLogic {
    const logic = this.logic.get(clock) ?? clockLogicOf(this.wiring, clock);
    this.logic.set(clock, logic);
    return logic;
  }

  ofDomain(domain: number): Family {
    return this.representative(this.ofDomains[domain]);
  }

  /** Gives an undeclared pin a family. Without one it stays asynchronous. */
  assign(pin: NetId, family: Family | undefined): void {
    if (family) this.ofPins.set(pin, family);
  }

  /** A constant has none. */
  ofClock(clock: NetId): Family | undefined {
    const family = this.trace(nodeOf(this.wiring.bits.level(clock)), clock);
    return family && this.representative(family);
  }

  /** The families whose edges change a pin, register, latch or memory. A clock pin has none, as it is no data. */
  launching(net: NetId): Family[] {
    const cell = this.wiring.cells[net];
    if (cell.kind === 'memory') return [...new Set(cell.writes.flatMap(({ clock }) => this.ofClock(clock) ?? []))];
    let family: Family | undefined;
    if (cell.kind === 'register') family = cell.next === net && !cell.reset ? undefined : this.ofClock(cell.clock);
    else if (cell.kind === 'latch') family = this.ofClock(cell.enable);
    else if (cell.kind === 'input') family = this.ofPin(net);
    return family ? [family] : [];
  }

  /** In femtoseconds: that of the pin, if a clock is one or is gated from one. */
  periodOfPin(bit: Bit): Ratio | undefined {
    const pin = this.wiring.inputs.get(this.wiring.bits.netOf(bit));
    const isClock = pin?.port.role === 'clock' && !pin.box && pin.port.domain !== undefined;
    return isClock ? this.wiring.design.domains[pin.port.domain].period : undefined;
  }

  /** A port of one bit that is used as a clock has been given a domain. One bit of a wider port cannot be. */
  private findClocksInVectors(): void {
    const { wiring } = this;
    const { cells, bits } = wiring;
    if (![...wiring.inputs].some(([net, { port }]) => port.isUndeclared && cells[net].width > 1)) return;
    const clocks = cells.flatMap(
      (cell) => (cell.kind === 'register' ? [cell] : cell.kind === 'memory' ? cell.writes : []) as readonly Clocked[],
    );
    for (const clock of new Set(clocks.map((timing) => nodeOf(wiring.edgeOf(timing))))) {
      const { sources } = this.logicOf(clock);
      const net = sources.length === 1 ? bits.netOf(sources[0]) : -1;
      if (wiring.inputs.get(net)?.port.isUndeclared && cells[net].width > 1)
        this.founded.set(sources[0], { name: `${wiring.nameOf(net)}[${bits.indexOf(sources[0])}]` });
    }
  }

  private ofPin(net: NetId): Family | undefined {
    const pin = this.wiring.inputs.get(net);
    if (pin ? pin.port.role === 'clock' : !this.wiring.selfTimed.has(net)) return undefined;
    if (pin?.box || (pin?.timing && pin.port.domain === undefined)) return pin.timing && this.ofClock(pin.timing.clock);
    if (pin?.port.domain !== undefined && !pin.port.isUndeclared) return this.ofDomain(pin.port.domain);
    if (!this.ofPins.has(net)) this.ofPins.set(net, { name: 'async', isAsync: true });
    return this.ofPins.get(net);
  }

  private representative(family: Family): Family {
    let found = family;
    for (let next = this.merged.get(found); next; next = this.merged.get(found)) found = next;
    return found;
  }

  /** A clock made from one family is of that family. One made from several starts its own. */
  private trace(root: GateNode, net: NetId): Family | undefined {
    const { traced, wiring } = this;
    if (traced.has(root)) return traced.get(root);
    const parentsOf = (node: GateNode): readonly GateNode[] => {
      if (!wiring.bits.isBit(node)) return this.logicOf(node).sources;
      const window = windowOf(wiring, node);
      return window === undefined ? [] : [nodeOf(window)];
    };
    // A ripple counter may be deeper than the call stack.
    const [stack, entered] = [[root], new Set<GateNode>()];
    for (let node = stack.at(-1); node !== undefined; node = stack.at(-1)) {
      const parents = parentsOf(node);
      if (!entered.has(node)) {
        entered.add(node);
        stack.push(...parents.filter((parent) => !traced.has(parent) && !entered.has(parent)));
        continue;
      }
      stack.pop();
      if (!traced.has(node)) traced.set(node, node === 0 ? undefined : this.familyFrom(node, parents, net));
    }
    return traced.get(root);
  }

  private familyFrom(node: GateNode, parents: readonly GateNode[], clock: NetId): Family {
    const { wiring, founded } = this;
    const isBit = wiring.bits.isBit(node);
    const pin = isBit ? wiring.inputs.get(wiring.bits.netOf(node)) : undefined;
    if (pin && !pin.box && pin.port.domain !== undefined) return founded.get(node) ?? this.ofDomains[pin.port.domain];
    const inherited = new Set(
      parents.flatMap((parent) => this.traced.get(parent) ?? []).map((family) => this.representative(family)),
    );
    if (inherited.size === 1) return [...inherited][0];
    const family = founded.get(node) ?? {
      name: wiring.nameOf(isBit ? wiring.bits.netOf(node) : this.namedBehind(clock)),
    };
    founded.set(node, family);
    return family;
  }

  /** The name that a clock has where it is made. */
  private namedBehind(clock: NetId): NetId {
    const { cells } = this.wiring;
    let named = clock;
    for (let cell = cells[clock]; cell.kind === 'wire'; cell = cells[cell.input])
      if (cells[cell.input].name !== undefined) named = cell.input;
    return named;
  }
}
