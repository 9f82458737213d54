import type { MtbfClaim, StatedConstants } from '../netlist/claims.js';
import { describeValue } from './describe.js';
import { checkOptionNames, refuseOption } from './options.js';
import { parseFineTime, parsePeriod } from './units.js';

// What a design can state about its MTBF. It is read here so that a mistake is shown at its line; the analysis has the formulas.

/** The constants of a device's flip-flops, as times such as `'50ps'`. */
export interface DeviceConstants {
  /** The time in which the chance that a flip-flop is still undecided falls by a factor of e. */
  readonly tau?: string;
  /** The whole span around an edge in which a change can upset it. */
  readonly window?: string;
  /** In place of `window`: the part of it on one side of the edge. */
  readonly halfWindow?: string;
  /** What each stage loses of a period: its set-up time, and the output and wire before it. */
  readonly setup?: string;
}

export interface MtbfSettings extends DeviceConstants {
  /** The MTBF that each synchronizer must reach, in the worst case if one is stated. */
  readonly years?: number;
  /** The constants that differ in a second corner: a slow part, a low supply, cold. */
  readonly worstCase?: DeviceConstants;
  /** How often the input of each chain changes, such as `'5MHz'`. By default in each cycle of its sender. */
  readonly changeRate?: string;
  /** The same for single pins and registers, by their paths. */
  readonly changeRates?: Readonly<Record<string, string>>;
}

export interface MtbfGoal extends MtbfSettings {
  readonly years: number;
}

const CONSTANTS = ['tau', 'window', 'halfWindow', 'setup'] as const;
export const MTBF_SETTINGS = ['years', ...CONSTANTS, 'worstCase', 'changeRate', 'changeRates'] as const;

export function readConstants(constants: DeviceConstants): StatedConstants {
  const [tau, window, halfWindow, setup] = CONSTANTS.map((name) => {
    const seconds = constants[name] === undefined ? undefined : parseFineTime(constants[name], name) / 1e15;
    if (seconds === 0 && name !== 'setup') refuseOption(`${name} must be above 0.`);
    return seconds;
  });
  if (window && halfWindow) refuseOption('Give window or halfWindow, not both.');
  return { tau, window: halfWindow ? 2 * halfWindow : window, setup };
}

export function readYears(years: unknown): number {
  if (typeof years === 'number' && Number.isFinite(years) && years > 0) return years;
  return refuseOption(`years must be a number above 0, not ${describeValue(years)}.`);
}

/** In hertz, of a frequency or a period. */
export function readRate(text: unknown, what: string): number {
  const { numerator, denominator } = parsePeriod(text, what);
  return (1e15 * Number(denominator)) / Number(numerator);
}

export function readMtbfSettings(owner: string, settings: MtbfSettings): MtbfClaim {
  checkOptionNames(owner, settings, MTBF_SETTINGS);
  const { years, worstCase, changeRate, changeRates = {} } = settings;
  if (worstCase !== undefined) checkOptionNames('worstCase', worstCase, CONSTANTS);
  const rates: unknown = changeRates;
  if (typeof rates !== 'object' || rates === null || Array.isArray(rates))
    refuseOption(`changeRates must be an object, as in { button: '10Hz' }, not ${describeValue(rates)}.`);
  return {
    kind: 'mtbf',
    ...readConstants(settings),
    years: years === undefined ? undefined : readYears(years),
    worstCase: worstCase && readConstants(worstCase),
    changeRate: changeRate === undefined ? undefined : readRate(changeRate, 'changeRate'),
    changeRates: Object.entries(changeRates).map(([name, rate]) => [
      name,
      readRate(rate, `The change rate of ${name}`),
    ]),
  };
}
