import { crossingPathsOf, type Path, receiversOf } from '../faults/crossings.js';
import type { PathChange } from '../logic/fault-simulator.js';
import { sourcesOf } from '../logic/logic.js';
import { Unrolled } from '../logic/unrolled.js';
import type { Inventory } from '../netlist/inventory.js';
import { crossingBurst, holdBurst, transitionBurst } from './bursts.js';
import { crossingGoal, pathGoal, transitionGoal } from './goals.js';
import { type Target, targetOf } from './search.js';

export const LEVELS = [1, 0] as const;

/** Sets up the searches of a design. Those with the same pulses share one copy of the logic. */
export class Targets {
  private readonly bursts = new Map<string, Unrolled>();

  constructor(
    private readonly inventory: Inventory,
    private readonly holdsInputs: boolean,
  ) {}

  crossingFaults(levels: readonly (0 | 1)[]): PathChange[] {
    return crossingPathsOf(this.inventory).flatMap((path) => levels.map((level) => ({ ...path, level })));
  }

  crossing(fault: PathChange, wanted: number): Target {
    const { clockOf } = this.inventory.logic;
    const burst = this.unrolled(crossingBurst(this.inventory, clockOf[fault.from], clockOf[fault.to]));
    return targetOf(burst, crossingGoal(burst, fault), wanted);
  }

  /** Two for each flip-flop, in their own bursts or in another. */
  transitions(within?: Unrolled): Target[] {
    return this.inventory.logic.clockOf.flatMap((clock, flipFlop) => {
      const burst = within ?? this.unrolled(transitionBurst(this.inventory, clock));
      return LEVELS.map((level) => targetOf(burst, transitionGoal(burst, flipFlop, clock, level)));
    });
  }

  /** What a late clock can break: the set-up of each path from a receiver, and the hold of each path to one. */
  guards(): Target[] {
    const { inventory } = this;
    const { logic } = inventory;
    const receivers = new Set(receiversOf(inventory));
    const both = (path: Path, pulses: readonly number[]): Target[] => {
      const burst = this.unrolled(pulses);
      return LEVELS.map((level) => targetOf(burst, pathGoal(burst, { ...path, level })));
    };
    return logic.clockOf.flatMap((clock, to) =>
      sourcesOf(logic, to)
        .filter((from) => from !== to)
        .flatMap((from) => [
          ...(receivers.has(from) ? both({ from, to }, transitionBurst(inventory, clock)) : []),
          ...(receivers.has(to) ? both({ from, to }, holdBurst(inventory)) : []),
        ]),
    );
  }

  private unrolled(pulses: readonly number[]): Unrolled {
    const { logic, clocks } = this.inventory;
    const periods = clocks.map(({ period }) => period);
    const burst = this.bursts.get(pulses.join()) ?? new Unrolled(logic, periods, pulses, this.holdsInputs);
    this.bursts.set(pulses.join(), burst);
    return burst;
  }
}
