import { type Literal, TRUE } from '../logic/gates.js';
import type { Bits } from '../logic/operators.js';
import type { Subcircuit } from './subcircuit.js';

/** Runs a subcircuit from reset, in 32 lanes at once: each number holds one bit of every lane. */
export class Runner {
  state: Int32Array;
  before: Int32Array;
  private readonly values: Int32Array;
  private seed = 0x2545f491;

  constructor(private readonly machine: Subcircuit) {
    this.values = new Int32Array(machine.gates.size);
    this.state = Int32Array.from(machine.init, (value) => (value === TRUE ? -1 : 0));
    this.before = this.state.slice();
    for (let cycle = 0; cycle < machine.resetCycles; cycle++) this.step([], machine.nextInReset);
  }

  /** Inputs are given as lanes. Those that are not given are random. */
  step(inputs: readonly number[] = [], next: Bits = this.machine.next): void {
    const { values, machine } = this;
    const { left, right } = machine.gates;
    const valueOf = (literal: Literal): number => values[literal >> 1] ^ -(literal & 1);
    values.set(this.state, 1);
    const firstInput = 1 + machine.size;
    for (let input = 0; input < machine.inputs; input++)
      values[firstInput + input] = input < inputs.length ? inputs[input] : this.randomLanes();
    for (let node = firstInput + machine.inputs; node < values.length; node++)
      values[node] = valueOf(left[node]) & valueOf(right[node]);
    [this.before, this.state] = [this.state, this.before];
    for (let index = 0; index < next.length; index++) this.state[index] = valueOf(next[index]);
  }

  /** In a quarter of the lanes mostly 1, and in another mostly 0, so that long runs of one level occur. */
  private randomLanes(): number {
    const [a, b, c] = [this.random(), this.random(), this.random()];
    return (a | ((b | c) & 0xff)) & ~((b | c) & 0xff00);
  }

  private random(): number {
    this.seed ^= this.seed << 13;
    this.seed ^= this.seed >>> 17;
    return (this.seed ^= this.seed << 5);
  }
}

export const valueInLane = (state: Int32Array, width: number, lane: number): bigint =>
  state.subarray(0, width).reduceRight((high, lanes) => (high << 1n) | BigInt((lanes >>> lane) & 1), 0n);

/** The cycles that fit into a fixed amount of work. */
export const affordableCycles = (machine: Subcircuit, most: number): number =>
  Math.min(most, Math.ceil(2e7 / machine.gates.size));
