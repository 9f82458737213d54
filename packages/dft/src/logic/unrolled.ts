import { Gates, type Literal, not } from '@plesio/analysis/internal';
import { range, type Ratio } from '@plesio/hdl-core';
import { type Frame, framesOf, type Pattern, textOf } from './burst.js';
import type { Vector } from './lanes.js';
import { type Logic, variableAt } from './logic.js';

/** The logic of a whole burst, as a function of the loaded state and the inputs. Its variables come first. */
export class Unrolled {
  readonly gates = new Gates();
  readonly frames: readonly Frame[];
  /** The flip-flops before each frame, and after the last. */
  readonly states: (readonly Literal[])[];
  /** For each variable that is a reset, its level at rest. */
  readonly resting: readonly (0 | 1 | undefined)[];
  private readonly inputSets: number;

  constructor(
    private readonly logic: Logic,
    periods: readonly Ratio[],
    readonly pulses: readonly number[],
    holdsInputs: boolean,
  ) {
    const { next, clockOf, resting } = logic;
    this.frames = framesOf(periods, pulses);
    this.inputSets = holdsInputs ? 1 : this.frames.length;
    this.resting = [...next.map(() => undefined), ...range(this.inputSets).flatMap(() => resting)];
    this.resting.forEach(() => this.gates.variable());

    this.states = [next.map((_, flipFlop) => variableAt(flipFlop))];
    this.frames.forEach(({ clocks }, frame) => {
      const clocked = [...next.keys()].filter((flipFlop) => clocks.includes(clockOf[flipFlop]));
      const state = [...this.states[frame]];
      this.inputsAt(frame, clocked).forEach((literal, place) => (state[clocked[place]] = literal));
      this.states.push(state);
    });
  }

  /** What some flip-flops would take in a frame, if they saw the opposite of `misread`. */
  inputsAt(frame: number, flipFlops: readonly number[], misread = -1): Literal[] {
    const { gates, next, resting } = this.logic;
    const state = this.states[frame];
    const offset = Math.min(frame, this.inputSets - 1) * resting.length;
    const valueOf = (node: number): Literal | undefined => {
      const index = node - 1;
      if (!gates.isVariable(node)) return undefined;
      return index >= state.length ? variableAt(index + offset) : index === misread ? not(state[index]) : state[index];
    };
    return gates.substitute(
      flipFlops.map((flipFlop) => next[flipFlop]),
      valueOf,
      this.gates,
    );
  }

  patternOf(vector: Vector): Pattern {
    const [text, size, width] = [textOf(vector), this.logic.next.length, this.logic.resting.length];
    const inputs = range(this.inputSets).map((set) => text.slice(size + set * width, size + (set + 1) * width));
    return { pulses: this.pulses, state: text.slice(0, size), inputs };
  }
}
