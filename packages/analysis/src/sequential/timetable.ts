import type { RegisterCell } from '@plesio/hdl-core/internal';
import type { Structure } from '../circuit/structure.js';
import type { Bit } from '../logic/bit-level.js';
import { areEqual } from '../logic/formula.js';
import { isConstant, type Literal, literalOf, nodeOf, not, TRUE } from '../logic/gates.js';

/** All that some registers will ever do, since they hear nothing but each other, one clock and one reset. */
export interface Timetable {
  /** True in their reset. Without one they run from power-up. */
  readonly reset?: Literal;
  /** What is true before each edge. Steps 0, 2, … are the counted edges, and the clock's other edges lie between. */
  readonly steps: readonly (readonly Literal[])[];
  /** The step that follows the last. */
  readonly loopsTo: number;
}

interface FlipFlop {
  readonly edge: Literal;
  readonly reset?: Literal;
  /** `TRUE` or `FALSE`. */
  readonly start: Literal;
  readonly next: Literal;
}

const MOST_BITS = 1100;
const MOST_STEPS = 4200;

/** The step of a timetable that applies at any later one. */
export const stepIn = (
  { steps, loopsTo }: Pick<Timetable, 'loopsTo'> & { steps: readonly unknown[] },
  step: number,
): number => (step < loopsTo ? step : loopsTo + ((step - loopsTo) % (steps.length - loopsTo)));

/** Finds the counters that run by themselves, and runs them until they repeat. */
export class Timetables {
  private readonly flipFlops = new Map<Bit, FlipFlop | undefined>();
  private readonly machines = new Map<Bit, readonly Bit[] | undefined>();
  private readonly known = new Map<string, Timetable | undefined>();

  constructor(private readonly structure: Structure) {}

  /** The bits on that clock that run by themselves, among those that some logic reads. */
  countersIn(logic: readonly Literal[], tick: Literal): Bit[] {
    return this.structure.wiring.bits.readBy(logic).filter((bit) => {
      const edge = this.flipFlopOf(bit)?.edge;
      return edge !== undefined && nodeOf(edge) === nodeOf(tick) && this.machineOf(bit);
    });
  }

  /** Of those, enough to tell when the logic heeds `bit`. A counter that is mere data would only lengthen the period. */
  countersGating(logic: Literal, bit: Bit, tick: Literal): Bit[] {
    const { gates } = this.structure.wiring;
    const cases = (root: Literal, variable: Bit): Literal[] =>
      [literalOf(variable), not(literalOf(variable))].flatMap((fact) => gates.given([root], [fact]));
    const [high, low] = cases(logic, bit);
    const heeds = gates.xor(high, low);
    const found = new Set<Bit>();
    for (const counter of this.countersIn([heeds], tick)) {
      if (found.has(counter)) continue;
      const [set, clear] = cases(heeds, counter);
      if (!areEqual(gates, set, clear)) for (const each of this.machineOf(counter) ?? []) found.add(each);
    }
    return [...found];
  }

  /** `tick` rises at the counted edges, and is low when the reset ends. */
  of(counters: readonly Bit[], tick: Literal): Timetable | undefined {
    const all = new Set<Bit>();
    for (const bit of counters) if (!all.has(bit)) for (const each of this.machineOf(bit) ?? []) all.add(each);
    const state = [...all].sort((a, b) => a - b);
    const key = `${tick} ${state.join()}`;
    if (!this.known.has(key)) this.known.set(key, this.run(state, tick));
    return this.known.get(key);
  }

  private run(state: readonly Bit[], tick: Literal): Timetable | undefined {
    const { gates } = this.structure.wiring;
    const flipFlops = state.flatMap((bit) => this.flipFlopOf(bit) ?? []);
    if (new Set(flipFlops.map(({ reset }) => reset)).size !== 1) return undefined;
    const [{ reset }] = flipFlops;
    const logic = flipFlops.map(({ next }) => next);
    const steps: Literal[][] = [];
    const visited = new Map<string, number>();
    let values = flipFlops.map(({ start }) => start);
    while (steps.length < MOST_STEPS) {
      const key = values.join('');
      const loopsTo = visited.get(key);
      if (loopsTo !== undefined) return { reset, steps, loopsTo };
      visited.set(key, steps.length);
      for (const edge of [tick, not(tick)]) {
        const facts = state.map((bit, index) => literalOf(bit) ^ Number(values[index] !== TRUE));
        steps.push(reset === undefined ? facts : [...facts, not(reset)]);
        const next = gates.given(logic, facts);
        values = values.map((value, index) => (flipFlops[index].edge === edge ? next[index] : value));
      }
    }
    return undefined;
  }

  /** A bit and all that it ever depends on, if those are flip-flops of its clock with a known start. */
  private machineOf(root: Bit): readonly Bit[] | undefined {
    const { gates } = this.structure.wiring;
    const search = (): Bit[] | undefined => {
      const clock = nodeOf(this.flipFlopOf(root)?.edge ?? 0);
      const machine = new Set([root]);
      for (const bit of machine) {
        const flipFlop = this.flipFlopOf(bit);
        if (!flipFlop || nodeOf(flipFlop.edge) !== clock || machine.size > MOST_BITS) return undefined;
        for (const input of gates.support([flipFlop.next])) machine.add(input);
      }
      return [...machine];
    };
    if (!this.machines.has(root)) this.machines.set(root, search());
    return this.machines.get(root);
  }

  private flipFlopOf(bit: Bit): FlipFlop | undefined {
    const cell = this.structure.wiring.registerOf(bit);
    if (cell && !this.flipFlops.has(bit)) this.flipFlops.set(bit, this.describe(bit, cell));
    return this.flipFlops.get(bit);
  }

  /** Verilog declares no synchronous reset. A counter that runs by itself reads no other pin. */
  private forcingPinOf(logic: Literal): Literal | undefined {
    const { gates, bits, inputs } = this.structure.wiring;
    const pins = bits.readBy([logic]).filter((bit) => inputs.has(bits.netOf(bit)));
    const levels = pins.length === 1 ? [literalOf(pins[0]), not(literalOf(pins[0]))] : [];
    return levels.find((level) => isConstant(gates.given([logic], [level])[0]));
  }

  private describe(bit: Bit, cell: RegisterCell): FlipFlop | undefined {
    const { wiring } = this.structure;
    const { gates, bits } = wiring;
    const logic = wiring.nextOfBit(bit);
    const reset = wiring.resetOf(cell) ?? this.forcingPinOf(logic);
    const stated = reset === undefined ? cell.init : cell.reset?.value;
    const forced = reset === undefined ? undefined : gates.given([logic], [reset])[0];
    const start = stated === undefined ? forced : Number((stated >> BigInt(bits.indexOf(bit))) & 1n);
    if (start === undefined || !isConstant(start)) return undefined;
    const [next] = gates.given([logic], reset === undefined ? [] : [not(reset)]);
    return { edge: wiring.edgeOf(cell), reset, start, next };
  }
}
