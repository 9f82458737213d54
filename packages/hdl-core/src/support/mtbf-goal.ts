import type { MtbfClaim } from '../netlist/claims.js';
import { describeValue } from './describe.js';
import { checkOptionNames, refuseOption } from './options.js';
import { parseTime } from './units.js';

/** The three constants are those of the device's flip-flops, as times such as `'50ps'`. */
export interface MtbfGoal {
  readonly years: number;
  /** The time in which the chance that a flip-flop is still undecided falls by a factor of e. */
  readonly tau: string;
  /** The span around an edge in which a change can upset it. */
  readonly window: string;
  /** What each stage loses of a period: its set-up time and the wire before it. */
  readonly setup: string;
}

export const SECONDS_PER_YEAR = 365 * 24 * 3600;

export function readMtbfGoal(goal: MtbfGoal): MtbfClaim {
  checkOptionNames('An MTBF goal', goal, ['years', 'tau', 'window', 'setup']);
  if (!(Number.isFinite(goal.years) && goal.years > 0))
    refuseOption(`years must be a number above 0, not ${describeValue(goal.years)}.`);
  const [tau, window, setup] = (['tau', 'window', 'setup'] as const).map((name) => {
    const seconds = Number(parseTime(goal[name], name)) / 1e15;
    if (seconds === 0 && name !== 'setup') refuseOption(`${name} must be above 0.`);
    return seconds;
  });
  return { kind: 'mtbf', target: goal.years * SECONDS_PER_YEAR, tau, window, setup };
}
