import { refuseOption } from '@plesio/hdl-core';
import { TO_SEE_IT_FAIL } from '../unchecked.js';

/** The least and the most, in picoseconds. */
export interface DelayInterval {
  readonly min: number;
  readonly max: number;
}

/** An inequality on which the guarantees of a self-timed clock rest. */
export interface TickConstraint {
  readonly name: string;
  readonly meaning: string;
  /** With its figures, such as `'930 ps ≤ 1200 ps'`. */
  readonly statement: string;
  /** The right side less the left, in the statement's unit. */
  readonly slack: number;
  readonly holds: boolean;
}

/** Sums of delays have rounding errors, which must not tip a comparison that is exact. */
export const rounded = (value: number): number => Math.round(value * 1e6) / 1e6 + 0;

export const sumOf = (...parts: readonly DelayInterval[]): DelayInterval => ({
  min: rounded(parts.reduce((sum, { min }) => sum + min, 0)),
  max: rounded(parts.reduce((sum, { max }) => sum + max, 0)),
});

export const hullOf = (parts: readonly DelayInterval[]): DelayInterval =>
  parts.reduce((all, { min, max }) => ({ min: Math.min(all.min, min), max: Math.max(all.max, max) }));

export const spreadOf = ({ min, max }: DelayInterval): number => rounded(max - min);

export function constraint(
  name: string,
  meaning: string,
  [left, relation, right]: readonly [number, '≤' | '<', number],
  unit = 'ps',
): TickConstraint {
  const slack = rounded(right - left);
  const statement = `${rounded(left)} ${unit} ${relation} ${rounded(right)} ${unit}`;
  return { name, meaning, statement, slack, holds: relation === '<' ? slack > 0 : slack >= 0 };
}

const lineOf = ({ name, meaning, statement, slack, holds }: TickConstraint): string =>
  `${name} (${meaning}) ${holds ? 'has' : 'needs'} ${statement}, slack ${slack}`;

/** A line for each constraint, with its figures and slack. Synthesis cannot check them, so this is what a layout must keep. */
export const reportTickConstraints = (constraints: readonly TickConstraint[]): string =>
  constraints.map((each) => `${each.holds ? 'met   ' : 'BROKEN'}  ${lineOf(each)}`).join('\n');

export function refuseBroken(owner: string, constraints: readonly TickConstraint[]): void {
  const broken = constraints.filter(({ holds }) => !holds);
  if (broken.length === 0) return;
  refuseOption(
    `${owner} breaks ${broken.length === 1 ? 'a constraint' : 'constraints'}: ${broken.map(lineOf).join('; ')}.`,
    `Change its sizes or delays. ${TO_SEE_IT_FAIL}`,
  );
}
