import { checkChoice, type Delay, refuseOption } from '@plesio/hdl-core';
import {
  type DelayRange,
  describeValue,
  type Draw,
  DRAWS,
  type EdgeDelays,
  readDelay,
} from '@plesio/hdl-core/internal';
import type { Random } from '../engine/random.js';

const CORNERS = { min: 0, typical: 0.5, max: 1 } as const;

/** `'instance'`, `'edge'` and `'extreme'` draw by the seed. The others take one point of every range. */
export type DelayChoice = Draw | keyof typeof CORNERS;

/** One for the whole design, or by path, where the longest that fits wins and `'*'` stands for the rest. A path has a `DelayChoice`, or a delay of its own. */
export type DelaysOption = DelayChoice | Readonly<Record<string, Delay>>;

export type DelayRule = DelayChoice | EdgeDelays;

const CHOICES: readonly DelayChoice[] = [...DRAWS, 'min', 'typical', 'max'];

export function readDelayRules(option: unknown): Map<string, DelayRule> {
  if (typeof option === 'string') return new Map([['*', checkChoice('delays', option as DelayChoice, CHOICES)]]);
  if (typeof option !== 'object' || option === null)
    refuseOption(`delays must be text or an object, not ${describeValue(option)}.`);
  return new Map(
    Object.entries(option).map(([path, rule]) => [
      path,
      CHOICES.find((each) => each === rule) ?? readDelay(rule, `The delay of ${path}`),
    ]),
  );
}

/** Where in its range a delay lies, from 0 to 1, or NaN if that is drawn for each edge. */
export function placeOf(choice: DelayChoice, random: Random): number {
  if (choice === 'edge') return NaN;
  if (choice === 'instance') return random.unit();
  return choice === 'extreme' ? random.uint32() & 1 : CORNERS[choice];
}

export const within = ({ min, max }: DelayRange, place: number, random: Random): number =>
  min === max ? min : min + (max - min) * (Number.isNaN(place) ? random.unit() : place);
