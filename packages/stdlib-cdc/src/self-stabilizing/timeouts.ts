import { checkInteger, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import {
  type Constraint,
  CONSTRAINTS,
  QUICK_CONSTRAINTS,
  SLEEP_FREE,
  SYMBOLS,
  type TimeoutName,
} from './constraints.js';
import { decimal, evaluate, type Exact, fraction, rootOf, roundedUp } from './exact.js';
import { type PulseParameters, QUICK_PARAMETERS, SLOW_PARAMETERS, type System, systemOf } from './parameters.js';

type Sometimes = 'tSuspect' | 't1Quick' | 't2Quick' | 't3Quick';

/** In cycles of a node's own clock. Only the 2011 revision has `tSuspect`, and only a quick cycle the three of its name. */
export type PulseTimeouts = Readonly<
  Record<Exclude<TimeoutName, Sometimes>, number> & Partial<Record<Sometimes, number>>
>;

/** The parameters of a system, with any timeouts that are already chosen. */
export interface PulseTimeoutOptions extends PulseParameters {
  /** They are kept, and the others are worked out around them. */
  readonly timeouts?: Partial<PulseTimeouts>;
}

/** An inequality that some timeouts break. */
export interface BrokenTimeoutConstraint {
  /** Such as `'C1'`. */
  readonly constraint: string;
  readonly subject: keyof PulseTimeouts | 'modulus';
  readonly needed: number;
  readonly actual: number;
  /** With the inequality and its figures. */
  readonly message: string;
}

type Values = Partial<Record<TimeoutName, number>>;

const NAMES = Object.keys(SYMBOLS) as TimeoutName[];
const PARAMETERS = [...SLOW_PARAMETERS, ...QUICK_PARAMETERS];
export const SOLVER_OPTIONS = [...PARAMETERS, 'timeouts'] as const;
export const LONGEST_TIMEOUT = 2 ** 48;

/** A formula in the symbols of the papers. A timeout that has no value yet counts as 0. */
export function valueIn(system: System, timeouts: Values, formula: string): Exact {
  const whole: Record<string, number | undefined> = {
    ...Object.fromEntries(NAMES.map((name) => [SYMBOLS[name], timeouts[name]])),
    n: system.nodes,
    f: system.faults,
    d: system.maxDelay,
    M: system.modulus,
    'd⁺max': system.maxQuickDelay,
    'Σ⁺': 2 * system.maxQuickDelay - system.minQuickDelay,
  };
  function valueOf(symbol: string): Exact {
    if (symbol === 'ϑ') return decimal(system.driftRatio);
    if (symbol === 'λ') return rootOf(evaluate('(25ϑ − 9) / (25ϑ)', valueOf));
    if (symbol === 'Δg') return evaluate(SLEEP_FREE[system.revision], valueOf);
    if (!(symbol in whole)) throw new Error(`${formula} has the unknown symbol ${symbol}.`);
    return fraction(BigInt(whole[symbol] ?? 0));
  }
  return evaluate(formula, valueOf);
}

const constraintsOf = ({ revision, modulus }: System): Constraint[] => [
  ...CONSTRAINTS[revision],
  ...(modulus === undefined ? [] : QUICK_CONSTRAINTS),
];

function brokenIn(system: System, timeouts: Values): BrokenTimeoutConstraint[] {
  return constraintsOf(system).flatMap(([constraint, subject, relation, formula]) => {
    const needed = roundedUp(valueIn(system, timeouts, formula));
    const actual = (subject === 'modulus' ? system.modulus : timeouts[subject]) ?? 0;
    if (relation === '=' ? actual === needed : actual >= needed) return [];
    const inequality = `${subject === 'modulus' ? 'M' : SYMBOLS[subject]} ${relation} ${formula}`;
    const message = `${constraint}, ${inequality}, is broken: ${subject} must be ${relation === '=' ? '' : 'at least '}${needed}, not ${actual}.`;
    return [{ constraint, subject, needed, actual, message }];
  });
}

function checkValues(timeouts: Values): Values {
  checkOptionNames('timeouts', timeouts, NAMES);
  for (const name of NAMES.filter((each) => timeouts[each] !== undefined))
    checkInteger(`The timeout ${name}`, timeouts[name], { min: 1, max: LONGEST_TIMEOUT });
  return timeouts;
}

/** Each as short as its constraints and its entry in `least` allow, and rounded up before the next is worked out. */
function assign(system: System, chosen: Values, least: Values): Values {
  const timeouts: Values = {};
  for (const name of NAMES) {
    const own = constraintsOf(system).filter(([, subject]) => subject === name);
    if (own.length === 0) continue;
    const needs = own.map(([, , , formula]) => roundedUp(valueIn(system, timeouts, formula)));
    timeouts[name] = chosen[name] ?? Math.max(least[name] ?? 1, ...needs);
  }
  return checkValues(timeouts);
}

export function timeoutsFor(system: System, chosen: Values = {}): PulseTimeouts {
  checkValues(chosen);
  // In the 2011 revision, T2 and T5 depend on each other.
  for (let t2 = 1; ;) {
    const timeouts = assign(system, chosen, { t2 });
    const broken = brokenIn(system, timeouts);
    const short = chosen.t2 === undefined ? broken.find(({ subject }) => subject === 't2') : undefined;
    if (short) t2 = short.needed;
    else if (broken.length === 0 || system.unchecked) return timeouts as PulseTimeouts;
    else refuseOption(broken.map(({ message }) => message).join(' '), 'For a negative control, add unchecked: true.');
  }
}

/**
 * The shortest timeouts of FATAL, in cycles, and with a `modulus` those of FATAL+. The arithmetic is exact. Parameters
 * or chosen timeouts that break an inequality are refused, with its name.
 */
export function solvePulseTimeouts(options: PulseTimeoutOptions = {}): PulseTimeouts {
  checkOptionNames('solvePulseTimeouts', options, SOLVER_OPTIONS);
  return timeoutsFor(systemOf(options), options.timeouts);
}

/** Each inequality that these timeouts break. */
export function checkPulseTimeouts(
  timeouts: PulseTimeouts,
  parameters: PulseParameters = {},
): BrokenTimeoutConstraint[] {
  checkOptionNames('checkPulseTimeouts', parameters, PARAMETERS);
  const system = systemOf(parameters);
  const missing = constraintsOf(system).find(([, name]) => name !== 'modulus' && !checkValues(timeouts)[name]);
  if (missing) refuseOption(`The timeouts have no ${missing[1]}.`, 'Start from those of solvePulseTimeouts.');
  return brokenIn(system, timeouts);
}
