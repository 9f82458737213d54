import { type Delay, type FlipFlopTiming, range } from '@plesio/hdl-core';
import {
  type BinaryCell,
  type BinaryOperator,
  type Cell,
  cyclicComponents,
  type DelayCell,
  type EdgeDelays,
  type FlipFlopModel,
  isComparison,
  isShift,
  type NetId,
  operandsOf,
  readDelay,
  readFlipFlop,
  type RegisterCell,
  scopeOf,
  type UnaryOperator,
} from '@plesio/hdl-core/internal';
import type { Wiring } from '../circuit/wiring.js';
import { type Arc, bothWays, EITHER, FOLLOWS, INSTANT, INVERTS, triggeredBy, type Turn } from './arcs.js';
import { Nodes, type TimingNode } from './nodes.js';

export type TimedOperator = UnaryOperator | BinaryOperator | 'mux' | 'case' | 'read';

/** The delays of what has none of its own. */
export interface DefaultDelays {
  /** For registers without `timing`, and for memory ports. By default all its times are 0. */
  readonly flipFlop?: FlipFlopTiming;
  /** Of each operator outside gates and delay cells, or a function of its name and its operands' width. By default 0. */
  readonly operatorDelay?: Delay | ((operator: TimedOperator, width: number) => Delay);
}

export const DEFAULT_DELAYS = ['flipFlop', 'operatorDelay'];

type Connect = (from: TimingNode, to: TimingNode, turns?: readonly Turn[]) => void;

/** Which bit follows which, and how soon. Its size is linear in the number of bits. */
export class TimingGraph {
  readonly nodes: Nodes;
  readonly flipFlop: FlipFlopModel;
  private readonly entering: (Arc[] | undefined)[] = [];
  private readonly leaving: (Arc[] | undefined)[] = [];
  private readonly operatorDelay: (operator: TimedOperator, width: number) => EdgeDelays;
  /** The nets inside gates, delay lines and oscillators, whose stated delay covers their logic. */
  private readonly inGates = new Set<NetId>();

  constructor(
    readonly wiring: Wiring,
    { flipFlop = {}, operatorDelay = '0ps' }: DefaultDelays,
  ) {
    this.nodes = new Nodes(wiring);
    this.flipFlop = readFlipFlop(flipFlop);
    const fixed = typeof operatorDelay === 'function' ? INSTANT : readDelay(operatorDelay, 'operatorDelay');
    this.operatorDelay = (operator, width) =>
      typeof operatorDelay === 'function'
        ? readDelay(operatorDelay(operator, width), `The delay of ${operator}`)
        : fixed;

    const { cells } = this.nodes;
    for (const { module, offset, size } of wiring.design.scopes) {
      const { isKept, external } = wiring.netlist.modules[module];
      if ((isKept === true || external) && cells.slice(offset, offset + size).some(({ kind }) => kind === 'delay'))
        for (let net = offset; net < offset + size; net++) this.inGates.add(net);
    }
    const feedback = this.findFeedback();
    cells.forEach((cell, net) => this.addCell(cell, net, feedback.get(net)));
  }

  into(node: TimingNode): readonly Arc[] {
    return this.entering[node] ?? [];
  }

  outOf(node: TimingNode): readonly Arc[] {
    return this.leaving[node] ?? [];
  }

  add(arc: Arc): void {
    if (this.nodes.constantOf(arc.from) !== undefined) return;
    (this.entering[arc.to] ??= []).push(arc);
    (this.leaving[arc.from] ??= []).push(arc);
  }

  /** For each operator of a gate that holds state, the delay cell through which it reads the gate's own output. */
  private findFeedback(): Map<NetId, NetId> {
    const { wiring, nodes } = this;
    const inside = (net: NetId): NetId[] => {
      const scope = this.inGates.has(net) ? scopeOf(wiring.design, net) : undefined;
      if (!scope || !wiring.netlist.modules[scope.module].isKept) return [];
      return operandsOf(nodes.cells[net]).filter((operand) => scopeOf(wiring.design, operand) === scope);
    };
    const feedback = new Map<NetId, NetId>();
    for (const loop of cyclicComponents(nodes.cells.length, inside)) {
      const delays = loop.filter((net) => nodes.cells[net].kind === 'delay');
      if (delays.length === 1) for (const net of loop) feedback.set(net, delays[0]);
    }
    return feedback;
  }

  private addCell(cell: Cell, net: NetId, feedback: NetId | undefined): void {
    const { nodes } = this;
    const connecting =
      (delay: EdgeDelays, more?: Pick<Arc, 'role' | 'varies'>): Connect =>
      (from, to, turns = EITHER) => {
        if (nodes.netOf(from) !== feedback) this.add({ from, to, turns, delay, ...more });
      };
    const operator = (name: TimedOperator, operand = net): Connect =>
      connecting(this.inGates.has(net) ? INSTANT : this.operatorDelay(name, nodes.cells[operand].width));
    const wire = connecting(INSTANT);
    const own = nodes.of(net);
    /** Every bit of the result depends on every bit of these. */
    const spread = (operands: readonly NetId[], connect: Connect, turns = EITHER): void => {
      const inputs = operands.flatMap((operand) => nodes.of(operand));
      const hub = inputs.length > 1 && own.length > 1 ? nodes.add(net) : undefined;
      if (hub !== undefined) for (const input of inputs) wire(input, hub);
      for (const input of hub === undefined ? inputs : [hub]) for (const bit of own) connect(input, bit, turns);
    };
    const alongside = (operand: NetId, connect: Connect, turns = FOLLOWS): void =>
      own.forEach((bit, index) => connect(nodes.at(operand, index), bit, turns));

    switch (cell.kind) {
      case 'unary': {
        const connect = operator(cell.operator, cell.input);
        if (cell.operator === 'not') return alongside(cell.input, connect, INVERTS);
        return spread([cell.input], connect, cell.operator === 'xorReduce' ? EITHER : FOLLOWS);
      }
      case 'binary': {
        const connect = operator(cell.operator, cell.left);
        if (isComparison(cell.operator) || /div|rem/i.test(cell.operator))
          return spread([cell.left, cell.right], connect);
        if (isShift(cell.operator)) spread([cell.right], connect);
        return this.addBitByBit(cell, net, connect, wire);
      }
      case 'mux': {
        const [connect, fixed] = [operator('mux'), nodes.constantOf(nodes.at(cell.select))];
        if (fixed !== 0) alongside(cell.whenTrue, connect);
        if (fixed !== 1) alongside(cell.whenFalse, connect);
        return spread([cell.select], connect);
      }
      case 'case': {
        const connect = operator('case');
        for (const value of new Set(operandsOf(cell).slice(1))) alongside(value, connect);
        return spread([cell.selector], connect);
      }
      case 'read':
        alongside(cell.memory, operator('read'));
        return spread([cell.address], operator('read'));
      case 'bus':
        for (const { enable, value } of cell.drivers) {
          alongside(value, wire);
          if (nodes.cells[enable].width > 1) alongside(enable, wire, EITHER);
          else spread([enable], wire);
        }
        return;
      case 'delay':
        return this.addDelay(cell, net);
      case 'mutex': {
        const handOver = bothWays({ min: 2 * cell.delay.min, max: 2 * cell.delay.max });
        alongside(cell.input, connecting(bothWays(cell.delay), { role: 'mutex', varies: true }));
        // The end of one request takes its grant away, and then gives the other.
        for (const side of [0, 1])
          connecting(handOver, { role: 'mutex', varies: true })(nodes.at(cell.input, side), own[1 - side], [[0, 1]]);
        return;
      }
      case 'latch':
        alongside(cell.data, connecting(INSTANT, { role: 'control' }));
        return spread([cell.enable], connecting(INSTANT, { role: 'control' }), triggeredBy(1));
      case 'register':
        return this.addRegister(cell, net);
      default:
    }
  }

  private addBitByBit({ operator, left, right }: BinaryCell, net: NetId, connect: Connect, wire: Connect): void {
    const { nodes } = this;
    const bits = range(nodes.cells[net].width);
    if (operator === 'and' || operator === 'or' || operator === 'xor') {
      for (const bit of bits) {
        const inputs = [left, right].map((operand) => nodes.at(operand, bit));
        const fixed = nodes.constantOf(inputs[0]) ?? nodes.constantOf(inputs[1]);
        if (operator !== 'xor' && fixed === Number(operator === 'or')) continue;
        const turns = operator !== 'xor' || fixed === 0 ? FOLLOWS : fixed === 1 ? INVERTS : EITHER;
        for (const input of inputs) connect(input, nodes.at(net, bit), turns);
      }
      return;
    }
    // A bit depends on those below it or, for a shift to the right, on those above it.
    let before: TimingNode | undefined;
    for (const bit of operator === 'shr' || operator === 'signedShr' ? bits.reverse() : bits) {
      const carry = nodes.add(net, undefined, bit);
      if (before !== undefined) wire(before, carry);
      for (const operand of isShift(operator) ? [left] : [left, right]) wire(nodes.at(operand, bit), carry);
      connect(carry, nodes.at(net, bit));
      before = carry;
    }
  }

  private addDelay({ input, delays, select, drift, draw }: DelayCell, net: NetId): void {
    const { nodes } = this;
    const fixed = select === undefined ? [] : nodes.of(select).map((bit) => nodes.constantOf(bit));
    const possible = delays.filter((_, value) => fixed.every((level, bit) => level !== 1 - ((value >> bit) & 1)));
    const [rise, fall] = (['rise', 'fall'] as const).map((edge) => ({
      min: (1 - drift) * Math.min(...possible.map((each) => each[edge].min)),
      max: (1 + drift) * Math.max(...possible.map((each) => each[edge].max)),
    }));
    const varies = draw === 'edge' || drift > 0 || possible.length > 1;
    this.add({ from: nodes.at(input), to: nodes.at(net), turns: FOLLOWS, delay: { rise, fall }, varies });
  }

  private addRegister({ clock, edge, next, reset, model = this.flipFlop }: RegisterCell, net: NetId): void {
    const { nodes } = this;
    const [delay, turns] = [bothWays(model.clockToOutput), triggeredBy(edge === 'rising' ? 1 : 0)];
    nodes.of(net).forEach((to, bit) => {
      const pin = nodes.dataPinOf(net, bit);
      this.add({ from: nodes.at(clock), to, turns, delay, role: 'clock', varies: true });
      this.add({ from: nodes.at(next, bit), to: pin, turns: FOLLOWS, delay: INSTANT });
      if (!reset) return;
      const [from, value] = [nodes.at(reset.signal), (reset.value >> BigInt(bit)) & 1n ? 1 : 0] as const;
      if (reset.async) this.add({ from, to, turns: [[reset.activeLow ? 0 : 1, value]], delay, role: 'control' });
      else this.add({ from, to: pin, turns: EITHER, delay: INSTANT });
    });
  }
}
