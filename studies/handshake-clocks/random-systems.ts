import fc from 'fast-check';
import type { HandshakeTiming } from 'plesio/lib';
import type { Step } from './sequencer.js';
import type { Kind, System } from './systems.js';

export interface Size {
  readonly kind: Kind;
  readonly processors: number;
  readonly memories: number;
}

const within = (min: number, max: number): fc.Arbitrary<number> => fc.noBias(fc.integer({ min, max }));
const listOf = <V>(value: fc.Arbitrary<V>, length: number): fc.Arbitrary<V[]> =>
  fc.array(value, { minLength: length, maxLength: length });

/** The default cells, all faster or slower, and each within a quarter of that. A mutex may resolve for many periods. */
const timings: fc.Arbitrary<HandshakeTiming> = fc
  .tuple(within(70, 130), within(0, 2000), within(0, 400), within(0, 400))
  .map(([percent, tau, outputLogic, inputLogic]) => {
    const around = (time: number) => [`${(time * percent * 3) / 400}ps`, `${(time * percent * 5) / 400}ps`] as const;
    return {
      gate: around(100),
      cElement: around(200),
      mutex: around(100),
      latch: around(30),
      mux: around(100),
      clockToOutput: around(50),
      tau: `${tau}ps`,
      outputLogic: `${outputLogic}ps`,
      inputLogic: `${inputLogic}ps`,
    };
  });

/** A third are skips, whose `write` and `address` are rubbish. */
const stepsOn = (memories: number): fc.Arbitrary<Step> =>
  fc
    .tuple(within(0, 2), within(0, memories - 1), within(0, 3), fc.boolean())
    .map(([kind, memory, address, write]) => ({ memory: kind === 0 ? undefined : memory, address, write }));

export function randomSystems({ kind, processors, memories }: Size, count: number, steps: number, seed = 1): System[] {
  const systems = fc.record({
    halfPeriods: listOf(within(500, 2500), processors),
    cycleTimes: listOf(fc.oneof(within(300, 1500), within(1500, 8000)), memories),
    programs: listOf(listOf(stepsOn(memories), steps), processors),
    timing: timings,
  });
  return fc.sample(systems, { seed, numRuns: count }).map((system) => ({ ...system, kind }));
}
