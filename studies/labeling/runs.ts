// Random starts of a whole bench, judged by its own monitor.
import { range } from 'plesio';
import { LabelingBench, type LabelingBenchOptions } from 'plesio/lib';
import { simulate } from 'plesio/sim';

export const PROTOTYPE = { nodes: 8, faults: 2, width: 17, modulus: 132 };
const DIVISOR = 8;
/** From a wrap to the monitor's verdict on it. */
const VERDICT = 3 * DIVISOR;

type Options = LabelingBenchOptions & { readonly modulus: number };

/** The number of the first verdict from which all are good, if those are at least two. */
function goodFrom(verdicts: readonly boolean[]): number {
  const bad = verdicts.lastIndexOf(false) + 1;
  return bad <= verdicts.length - 2 ? bad + 1 : Infinity;
}

/**
 * For each run, the full wraps after which the labels agreed and went on counting, or infinity. As in the publication,
 * two wraps are taken off the monitor's figure: the first is no full one, and the monitor needs one more to see a step.
 */
export async function wrapsToStabilize(options: Options, runs: number, wraps = 6): Promise<number[]> {
  const bench = LabelingBench(options);
  const results: number[] = [];
  for (const seed of range(runs)) {
    const settings = { clock: '100MHz', seed, reset: 'manual', assertions: options.unchecked !== true } as const;
    const verdicts = await simulate(bench, settings, async (dut, sim) => {
      const first = Math.floor(options.modulus * sim.random('first')());
      dut.first.set(first);
      await sim.reset(1);
      const seen: boolean[] = [];
      for (const wrap of range(wraps)) {
        await sim.tick(wrap === 0 ? (options.modulus - first) * DIVISOR + VERDICT : options.modulus * DIVISOR);
        seen.push(dut.correct.get());
      }
      return seen;
    });
    results.push(Math.max(1, goodFrom(verdicts) - 2));
  }
  return results;
}

/** The same after some nodes of a running system were scrambled. It is infinity if another node was disturbed. */
export async function wrapsToRejoin(runs: number): Promise<number[]> {
  const { nodes, faults, width, modulus } = PROTOTYPE;
  const bench = LabelingBench({ ...PROTOTYPE, faulty: 0 });
  const period = modulus * DIVISOR;
  const results: number[] = [];
  for (const seed of range(runs)) {
    const wraps = await simulate(bench, { clock: '100MHz', seed }, async (dut, sim) => {
      const random = sim.random('victims');
      const victims = range(faults).map(() => Math.floor(nodes * random()));
      // Up to the rising edge in the last round, by which a node learns of the wrap.
      const moment = Math.floor((period - VERDICT - DIVISOR) * random());
      await sim.tick(2 * period + VERDICT + moment);
      const running = dut.labels[0].get();
      for (const victim of victims) sim.scramble(`node${victim}`);
      const verdicts: boolean[] = [];
      for (const wrap of range(4)) {
        await sim.tick(wrap === 0 ? period - moment : period);
        const areRight = dut.labels.get().map((label) => label === (running + wrap + 1) % 2 ** width);
        if (areRight.some((isRight, node) => !isRight && !victims.includes(node))) return Infinity;
        verdicts.push(areRight.every(Boolean));
      }
      return Math.max(1, goodFrom(verdicts) - 1);
    });
    results.push(wraps);
  }
  return results;
}
