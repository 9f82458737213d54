import { checkOptionNames, refuseOption } from '@plesio/hdl-core';
import {
  type Clocked,
  describeValue,
  parseFineTime,
  parsePeriod,
  postOrder,
  type Ratio,
} from '@plesio/hdl-core/internal';
import type { Structure } from '../circuit/structure.js';
import type { Bit } from '../logic/bit-level.js';
import { nodeOf } from '../logic/gates.js';
import { Periods } from '../sequential/periods.js';
import { Rhythms } from '../sequential/rhythm.js';
import { type Arc, type Level, LEVELS, spanOf } from './arcs.js';
import { type ClockEdge, femtosecondsOf, type RootClock } from './clock-edges.js';
import type { TimingGraph } from './graph.js';
import type { TimingNode } from './nodes.js';

/** A frequency or a period. A `phase` is a time that delays every edge, and `duty` the part for which it is high. */
export type TimingClock = string | { readonly frequency: string; readonly phase?: string; readonly duty?: number };

/** The uncertain delays on the way of a clock edge, the last first. Registers that share some see the same value of them. */
export interface Branch {
  readonly parent?: Branch;
  readonly depth: number;
  /** The sum of the widths of their ranges. */
  readonly spread: number;
  /** The part of that which is the same for every edge. */
  readonly steady: number;
}

const TRUNK: Branch = { depth: 0, spread: 0, steady: 0 };

export function commonBranch(one: Branch, other: Branch): Branch {
  let [a, b] = [one, other];
  while (a !== b) [a, b] = a.depth > b.depth ? [a.parent ?? TRUNK, b] : [a, b.parent ?? TRUNK];
  return a;
}

/** How long after its ideal time an edge reaches a node, in femtoseconds. */
export interface ClockArrival {
  readonly edge: ClockEdge;
  readonly min: number;
  readonly max: number;
  readonly branch: Branch;
}

/** Follows each clock from its pin through delays, gates and dividers. */
export class ClockNetwork {
  readonly roots: RootClock[] = [];
  /** By node and level. */
  private readonly arrivals = new Map<TimingNode, readonly (readonly ClockArrival[])[]>();
  private readonly rhythms: Rhythms;

  constructor(
    private readonly structure: Structure,
    private readonly graph: TimingGraph,
    stated: Readonly<Record<string, TimingClock>>,
    clocked: readonly Clocked[],
    arcsInto: (node: TimingNode) => readonly Arc[],
  ) {
    const { wiring, circuit } = structure;
    const { nodes } = graph;
    this.rhythms = new Rhythms(structure);
    this.addRoots(stated);

    // A register that only enables a clock gate makes no edges.
    const dividers = new Map<TimingNode, Bit>();
    for (const clock of new Set(clocked.map((timing) => nodeOf(wiring.edgeOf(timing)))))
      for (const bit of circuit.families.logicOf(clock).sources)
        if (wiring.registerOf(bit)) dividers.set(nodes.at(wiring.bits.netOf(bit), wiring.bits.indexOf(bit)), bit);
    const feeding = (node: TimingNode): readonly Arc[] =>
      this.arrivals.has(node)
        ? []
        : dividers.has(node)
          ? graph.into(node).filter(({ role }) => role === 'clock')
          : arcsInto(node);
    const pins = clocked.map(({ clock }) => nodes.at(clock));
    for (const node of postOrder(nodes.count, pins, (each) => feeding(each).map(({ from }) => from))) {
      if (this.arrivals.has(node)) continue;
      const [reached, divider] = [LEVELS.map((level) => this.through(feeding(node), level)), dividers.get(node)];
      this.arrivals.set(node, divider === undefined ? reached : this.divided(reached, node, divider));
    }
  }

  at({ clock, edge }: Clocked): readonly ClockArrival[] {
    return this.arrivals.get(this.graph.nodes.at(clock))?.[edge === 'rising' ? 1 : 0] ?? [];
  }

  private addRoots(stated: Readonly<Record<string, TimingClock>>): void {
    const { nodes, wiring } = this.graph;
    const { domains, ports } = wiring.design;
    const others = new Map(Object.entries(stated));
    for (const { name, clock, period } of domains) {
      if (clock === undefined) continue;
      const pin = ports[clock];
      const given = others.get(name) ?? others.get(pin.name);
      for (const each of [name, pin.name]) others.delete(each);
      const label = name === 'default' ? pin.name : name;
      if (given !== undefined) this.addStated(label, nodes.at(pin.net), given);
      else if (period) this.addRoot(label, nodes.at(pin.net), period);
      else refuseOption(`The clock ${label} has no frequency.`, `Declare one, or pass clocks: { ${label}: '100MHz' }.`);
    }
    for (const [name, given] of others) {
      const bits = nodes.find(name);
      if (bits.length !== 1) refuseOption(`The clock '${name}' must be one bit, not ${bits.length}.`);
      this.addStated(name, bits[0], given);
    }
  }

  private addStated(name: string, node: TimingNode, given: TimingClock): void {
    const shape = typeof given === 'object' ? given : { frequency: given };
    checkOptionNames(`The clock ${name}`, shape, ['frequency', 'phase', 'duty']);
    const { frequency, phase = '0ps', duty = 0.5 } = shape;
    if (!(typeof duty === 'number' && duty > 0 && duty < 1))
      refuseOption(`The duty of ${name} must be a number between 0 and 1, not ${describeValue(duty)}.`);
    const offset = parseFineTime(phase, `The phase of ${name}`);
    this.addRoot(name, node, parsePeriod(frequency, `The clock ${name}`), offset, duty);
  }

  private addRoot(name: string, node: TimingNode, exact: Ratio, phase = 0, duty = 0.5): void {
    const { nodes } = this.graph;
    const net = nodes.netOf(node);
    const family = (nodes.cells[net].width === 1 && this.structure.circuit.families.ofClock(net)) || node;
    const [root, period] = [{ name, period: exact, family }, femtosecondsOf(exact)];
    this.roots.push(root);
    const edges = [phase + duty * period, phase].map((offset) => ({ name, root, period, offset }));
    this.arrivals.set(
      node,
      edges.map((edge) => [{ edge, min: 0, max: 0, branch: TRUNK }]),
    );
  }

  private through(arcs: readonly Arc[], level: Level): ClockArrival[] {
    const merged = new Map<ClockEdge, ClockArrival>();
    for (const { from, turns, delay, varies } of arcs) {
      const span = spanOf(delay, level);
      const width = span.max - span.min;
      const causes = turns.flatMap(([cause, effect]) => (effect === level && this.arrivals.get(from)?.[cause]) || []);
      for (const { edge, min, max, branch: parent } of causes) {
        const { depth, spread, steady } = parent;
        const branch =
          width === 0
            ? parent
            : { parent, depth: depth + 1, spread: spread + width, steady: steady + (varies ? 0 : width) };
        const other = merged.get(edge);
        merged.set(edge, {
          edge,
          min: Math.min(min + span.min, other?.min ?? Infinity),
          max: Math.max(max + span.max, other?.max ?? -Infinity),
          branch: commonBranch(branch, other?.branch ?? branch),
        });
      }
    }
    return [...merged.values()];
  }

  /** A register that does not divide evenly may change at any edge of its own clock. */
  private divided(reached: readonly ClockArrival[][], node: TimingNode, bit: Bit): readonly ClockArrival[][] {
    const { nodes, wiring } = this.graph;
    const [register, divisor] = [wiring.registerOf(bit), new Periods(this.structure, this.rhythms).divisorOf(bit)];
    if (!register || divisor === undefined) return reached;
    const { clock, reset } = register;
    const start = reset
      ? `${nodes.at(clock)} ${nodes.at(reset.signal)} ${String(reset.async)}`
      : `${nodes.netOf(node)}`;
    return reached.map((arrivals, level) => {
      const changes = this.rhythms.changesOf(bit).filter(({ rises }) => Number(rises) === level);
      const offset = changes[changes.length - 1].cycle;
      // Even rises do not make the falls even.
      if (changes.slice(1).some(({ cycle }) => (offset - cycle) % divisor !== 0)) return arrivals;
      return arrivals.map(({ edge: parent, ...rest }) => {
        const [name, period, division] = [nodes.nameOf(node), parent.period * divisor, { parent, divisor, start }];
        return { ...rest, edge: { name, root: parent.root, period, offset, division } };
      });
    });
  }
}
