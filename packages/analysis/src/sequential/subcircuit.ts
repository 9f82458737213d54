import type { Structure } from '../circuit/structure.js';
import type { Bit } from '../logic/bit-level.js';
import { FALSE, type GateNode, Gates, type Literal, literalOf, nodeOf, not, TRUE } from '../logic/gates.js';
import type { Bits } from '../logic/operators.js';
import type { Core } from './core.js';

/** Cycles of reset that come before anything is judged. */
const RESET_CYCLES = 2;

/** In place of a number of rings. Counters that differ only in their enables are then one machine. */
export const BARE = -1;

/** The registers around some bits, cut out as a machine of their own. What is cut off becomes an input. */
export class Subcircuit {
  /** Its first variables are the state, of which the first are the roots. The inputs follow. */
  readonly gates = new Gates();
  readonly roots: number;
  readonly inputs: number;
  /** For each variable, its place in its word. Single bits come before all others. */
  readonly places: readonly number[];
  readonly next: Bits;
  readonly nextInReset: Bits;
  /** `TRUE` or `FALSE`, where it is known. */
  readonly init: readonly (Literal | undefined)[];
  readonly resetCycles: number;
  /** The inputs that stand for registers of the same clock. */
  readonly cut: number;
  /** Every input that is not cut can really take any value in any cycle. */
  readonly hasFreeInputs: boolean;

  /** With the core's registers and those up to `rings` cycles behind them, as far as they fit into `mostBits`. With `BARE`, the core's conditions are cut off as well. */
  constructor(structure: Structure, core: Core, rings: number, mostBits: number) {
    const { wiring, circuit } = structure;
    const { gates, bits } = wiring;
    const free = rings === BARE ? freeConditions(structure, core) : new Map<GateNode, Literal>();
    const state = collect(structure, core, rings, mostBits, free.keys());
    const facts = state.map((bit) => factsOf(structure, bit));
    const given = (logic: Bits, resets: Bits): Bits => {
      const values = new Map([...free, ...resets.map((fact) => [nodeOf(fact), TRUE ^ (fact & 1)] as const)]);
      return gates.substitute(logic, (node) => values.get(node));
    };
    const next = given(
      facts.map((each) => each.next),
      core.resets.map(not),
    );
    const nextInReset = given(
      facts.map((each) => each.resetValue ?? each.next),
      core.resets,
    );

    const own = new Set(state);
    const others = gates.support([...next, ...nextInReset]).filter((node) => !own.has(node));
    const variables = new Map([...state, ...others].map((node) => [node, this.gates.variable()]));
    const copies = gates.substitute([...next, ...nextInReset], (node) => variables.get(node), this.gates);
    [this.next, this.nextInReset] = [copies.slice(0, state.length), copies.slice(state.length)];
    this.roots = core.roots.length;
    this.inputs = others.length;
    this.places = [...state, ...others].map((node) =>
      bits.isBit(node) && wiring.cells[bits.netOf(node)].width > 1 ? bits.indexOf(node) : -1,
    );
    this.init = facts.map((each) => each.init);
    const hasReset = this.next.some((bit, index) => bit !== this.nextInReset[index]);
    this.resetCycles = hasReset || this.init.includes(undefined) ? RESET_CYCLES : 0;

    const family = circuit.reaching[bits.netOf(core.roots[0])];
    const isFree = (node: GateNode): boolean => {
      const net = bits.netOf(node);
      if (!bits.isBit(node) || structure.assumed.has(net) || wiring.cells[net].kind === 'memory') return false;
      const pin = wiring.inputs.get(net);
      return pin ? !pin.box : circuit.reaching[net] !== family;
    };
    const rest = others.filter((node) => !isOnEdge(structure, node, core));
    this.cut = others.length - rest.length;
    this.hasFreeInputs = rest.every(isFree) && !state.some((bit) => structure.assumed.has(bits.netOf(bit)));
  }

  get size(): number {
    return this.next.length;
  }

  /** All that it can do, the design can do too. */
  get isExact(): boolean {
    return this.cut === 0 && this.hasFreeInputs;
  }

  /** The same for two that behave alike because they are built alike. */
  get key(): string {
    const { gates, roots, next, nextInReset, init } = this;
    return [
      roots,
      gates.left.subarray(0, gates.size),
      gates.right.subarray(0, gates.size),
      next,
      nextInReset,
      init,
    ].join(' ');
  }

  /** The state one cycle on, as gates of `target`. By default the inputs are new variables. */
  step(target: Gates, state: Bits, inputs: Bits = [], next: Bits = this.next): Bits {
    const valueOf = (index: number): Literal => state.at(index) ?? inputs.at(index - state.length) ?? target.variable();
    return this.gates.substitute(next, (node) => (this.gates.isVariable(node) ? valueOf(node - 1) : undefined), target);
  }

  anyState(target: Gates): Bits {
    return this.next.map(() => target.variable());
  }

  /** The states that it can be in after power-up and reset. */
  firstState(target: Gates): Bits {
    let state: Bits = this.init.map((value) => value ?? target.variable());
    for (let cycle = 0; cycle < this.resetCycles; cycle++) state = this.step(target, state, [], this.nextInReset);
    return state;
  }

  /** A state and those of the next so many cycles. */
  trace(target: Gates, from: Bits, cycles: number): Bits[] {
    const states = [from];
    while (states.length <= cycles) states.push(this.step(target, states[states.length - 1]));
    return states;
  }
}

function factsOf({ wiring }: Structure, bit: Bit): { next: Literal; resetValue?: Literal; init?: Literal } {
  const cell = wiring.registerOf(bit);
  const index = wiring.bits.indexOf(bit);
  const [resetValue, init] = [cell?.reset?.value, cell?.init].map((value) =>
    value === undefined ? undefined : Number((value >> BigInt(index)) & 1n),
  );
  return { next: cell ? wiring.bits.of(cell.next)[index] : FALSE, resetValue, init };
}

function isOnEdge({ wiring }: Structure, node: GateNode, { edge }: Core): boolean {
  const cell = wiring.registerOf(node);
  return cell !== undefined && wiring.edgeOf(cell) === edge;
}

/** A variable for each condition that is logic and holds no reset. */
function freeConditions({ wiring: { gates, bits } }: Structure, { conditions, resets }: Core): Map<GateNode, Literal> {
  const holdsReset = (node: GateNode): boolean =>
    resets.length > 0 &&
    gates.support([literalOf(node)]).some((each) => resets.some((reset) => nodeOf(reset) === each));
  const nodes = new Set(conditions.map((net) => nodeOf(bits.level(net))));
  return new Map(
    [...nodes]
      .filter((node) => node > 0 && !gates.isVariable(node) && !holdsReset(node))
      .map((node) => [node, gates.variable()]),
  );
}

function collect(structure: Structure, core: Core, rings: number, mostBits: number, cut: Iterable<GateNode>): Bit[] {
  const { gates, bits } = structure.wiring;
  const state = [...core.roots];
  const seen = new Set<GateNode>([...state, ...cut, ...core.resets.map(nodeOf)]);
  let [front, outside, ring] = [[...state], [] as Bit[], 0];
  while (front.length > 0) {
    const logic = front.map((bit) => factsOf(structure, bit).next);
    const found = gates
      .cone(logic.concat(front.map(literalOf)), (node) => seen.has(node))
      .filter((node) => !seen.has(node));
    for (const node of found) seen.add(node);
    const registers = found.filter((node) => isOnEdge(structure, node, core));
    front = registers.filter((bit) => core.registers.has(bits.netOf(bit)));
    outside = outside.concat(registers.filter((bit) => !core.registers.has(bits.netOf(bit))));
    if (front.length === 0 && ring++ < rings && state.length + outside.length <= mostBits)
      [front, outside] = [outside, []];
    for (const bit of front) state.push(bit);
  }
  return state;
}
