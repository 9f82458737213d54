import { checkInteger, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { TO_SEE_IT_FAIL } from '../unchecked.js';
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
  const parameters: Record<string, number | undefined> = {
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
    const name = NAMES.find((each) => SYMBOLS[each] === symbol);
    const whole = name ? (timeouts[name] ?? 0) : parameters[symbol];
    if (whole === undefined) throw new Error(`${formula} has the unknown symbol ${symbol}.`);
    return fraction(BigInt(whole));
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

/** Each as short as its constraints allow, and rounded up before the next is worked out. */
function assign(system: System, chosen: Values, shortestT2: number): Values {
  const timeouts: Values = {};
  for (const name of NAMES) {
    const own = constraintsOf(system).filter(([, subject]) => subject === name);
    if (own.length === 0) continue;
    const needs = own.map(([, , , formula]) => roundedUp(valueIn(system, timeouts, formula)));
    timeouts[name] = chosen[name] ?? Math.max(name === 't2' ? shortestT2 : 1, ...needs);
  }
  return checkValues(timeouts);
}

/** In the 2011 revision T2 must cover T5, which follows from T2. The least that does is found by bisection. */
function leastT2(system: System, chosen: Values): number {
  const isEnough = (t2: number): boolean =>
    brokenIn(system, assign(system, chosen, t2)).every(({ subject }) => subject !== 't2');
  let [tooShort, enough] = [0, assign(system, chosen, 1).t2 ?? 1];
  while (!isEnough(enough)) [tooShort, enough] = [enough, 2 * enough];
  while (tooShort > 0 && enough - tooShort > 1) {
    const middle = Math.floor((tooShort + enough) / 2);
    if (isEnough(middle)) enough = middle;
    else tooShort = middle;
  }
  return enough;
}

export function timeoutsFor(system: System, chosen: Values = {}): PulseTimeouts {
  checkValues(chosen);
  const isCircular = system.revision === '2011' && chosen.t2 === undefined;
  const timeouts = assign(system, chosen, isCircular ? leastT2(system, chosen) : 1);
  const broken = system.unchecked ? [] : brokenIn(system, timeouts);
  if (broken.length > 0) refuseOption(broken.map(({ message }) => message).join(' '), TO_SEE_IT_FAIL);
  return timeouts as PulseTimeouts;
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
