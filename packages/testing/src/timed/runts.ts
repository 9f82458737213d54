import { checkOptionNames } from '@plesio/hdl-core';
import { parseFineTime } from '@plesio/hdl-core/internal';
import type { Sim } from '@plesio/sim';

/** It follows the simulation. */
export interface RuntCounts {
  /** How often the inputs agreed on a new level too briefly for the output to follow. */
  readonly runts: number;
  /** How many of those changed the output all the same. */
  readonly upsets: number;
}

/**
 * Makes a `cElement` of two inputs metastable. An ideal one ignores a runt. This one takes every second, by the seed,
 * after a wait that is exponential with the mean `tau`.
 */
export function upsetOnRunts(sim: Sim, path: string, options: { readonly tau: string }): RuntCounts {
  checkOptionNames('upsetOnRunts', options, ['tau']);
  const tau = parseFineTime(options.tau, 'tau');
  const random = sim.random(`runts ${path}`);
  const counts = { runts: 0, upsets: 0 };
  const pins = ['in0', 'in1', 'out'].map((pin) => `${path}.${pin}`);
  let wanted: string | undefined;
  const look = (): void => {
    const [first, second, out] = pins.map((pin) => sim.levels(pin));
    const missed = wanted;
    wanted = first === second && first !== out ? first : undefined;
    if (missed === undefined || missed === wanted || missed === out) return;
    counts.runts++;
    if (random() < 0.5) return;
    sim.after(BigInt(Math.ceil(-tau * Math.log(1 - random()))), () => {
      if (sim.levels(pins[2]) === missed) return;
      counts.upsets++;
      sim.upset(path);
    });
  };
  for (const pin of pins) sim.watch(pin, look);
  return counts;
}
