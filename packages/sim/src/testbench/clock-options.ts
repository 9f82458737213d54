import { checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { describeValue, formatTime, parsePeriod, parseTime, ratio, type Ratio } from '@plesio/hdl-core/internal';
import { type ClockPlan, END_OF_TIME, type Pulse, type Stall } from '../engine/edge-planner.js';

export interface ClockShape {
  /** Such as `'100MHz'`. A period such as `'10ns'` works too. Only a clock with `edges` can do without. */
  readonly frequency?: string;
  /** Delays every edge: `'2.5ns'`, `'90deg'` or `'25%'`. */
  readonly phase?: string;
  /** The part of the period for which the clock is high: `0.5` or `'50%'`. */
  readonly duty?: number | string;
  /** Each edge is moved at random by up to this much: `'50ps'` or `'1%'`. */
  readonly jitter?: string;
  /** The period wanders slowly by up to this much: `0.0001`, `'100ppm'` or `'0.01%'`. */
  readonly drift?: number | string;
  /** Spans without a rising edge. One that would fall into a span comes at its end, and the clock goes on from there. */
  readonly stalls?: readonly { readonly at: string; readonly for: string }[];
  /** The times of its first rising edges, or of rising and falling ones in pairs. Then it has its `frequency`, or stops. */
  readonly edges?: readonly (string | readonly [rise: string, fall: string])[];
  /** In place of a `frequency`: the listed edges come again this much later, for ever. */
  readonly repeat?: string;
}

export type ClockOption = string | ClockShape;

const PARTS = new Map(Object.entries({ '%': 100, ppm: 1e6, deg: 360, '°': 360 }));

export function readFraction(value: unknown): number | undefined {
  if (typeof value === 'number') return value;
  const match = typeof value === 'string' ? /^\s*(\d+\.?\d*|\.\d+)\s*(%|ppm|deg|°)\s*$/i.exec(value) : null;
  return match ? Number(match[1]) / (PARTS.get(match[2].toLowerCase()) ?? 1) : undefined;
}

const partOf = ({ numerator, denominator }: Ratio, fraction: number): bigint =>
  (2n * numerator * BigInt(Math.round(fraction * 1e15)) + denominator * 10n ** 15n) / (2n * denominator * 10n ** 15n);

/** Property tests give the same few clocks to thousands of runs. */
const knownPlans = new Map<string, ClockPlan>();
const MOST_KNOWN_PLANS = 256;

export function planClock(name: string, option: unknown): ClockPlan {
  if (typeof option !== 'string') return readClock(name, option);
  let plan = knownPlans.get(option);
  if (!plan) {
    if (knownPlans.size >= MOST_KNOWN_PLANS) knownPlans.clear();
    knownPlans.set(option, (plan = readClock(name, option)));
  }
  return plan;
}

function readClock(name: string, option: unknown): ClockPlan {
  const what = `The clock ${name}`;
  if (typeof option === 'object' && option !== null)
    checkOptionNames(what, option, ['frequency', 'phase', 'duty', 'jitter', 'drift', 'stalls', 'edges', 'repeat']);
  const shape = (typeof option === 'object' && option !== null ? option : { frequency: option }) as Record<
    keyof ClockShape,
    unknown
  >;
  const listed = readEdges(name, shape.edges);
  const isListed = listed.length > 0 && shape.frequency === undefined;
  const repeat = shape.repeat === undefined ? undefined : readRepeat(name, shape.repeat, isListed ? listed : []);
  const followed = repeat === undefined ? listed : [...listed, { rise: listed[0].rise + repeat }];
  if (listed.length > 0 && shape.phase !== undefined)
    refuseOption(`${what} has its edges listed, so it takes no phase.`);
  if (isListed && (shape.stalls ?? shape.jitter ?? shape.drift) !== undefined)
    refuseOption(`${what} has only its listed edges, so it takes no jitter, drift or stalls.`);
  let period = isListed ? ratio(shortestGapIn(followed), 1n) : parsePeriod(shape.frequency, what);
  // The machine carries the fraction in 64 bits.
  if (period.denominator >= 1n << 62n) period = ratio((period.numerator << 60n) / period.denominator, 1n << 60n);
  const whole = period.numerator / period.denominator;
  if (whole < 2n || whole > END_OF_TIME >> 4n)
    refuseOption(`${what} must have a period from 2 fs to 500 s, not ${describeValue(shape.frequency)}.`);

  const time = (field: 'phase' | 'jitter'): bigint => {
    const given = shape[field] === undefined || shape[field] === 0 ? '0fs' : shape[field];
    const fraction = typeof given === 'string' ? readFraction(given) : undefined;
    return fraction === undefined ? parseTime(given, `The ${field} of ${name}`) : partOf(period, fraction);
  };
  const fraction = (field: 'duty' | 'drift', fallback: number, below: number): number => {
    const value = shape[field] === undefined ? fallback : readFraction(shape[field]);
    if (value !== undefined && value < below && (field === 'duty' ? value > 0 : value >= 0)) return value;
    return refuseOption(
      `The ${field} of ${name} must be a fraction between 0 and ${below}, not ${describeValue(shape[field])}.`,
    );
  };

  const [phase, jitter, drift] = [time('phase'), time('jitter'), fraction('drift', 0, 0.5)];
  const wanted = partOf(period, fraction('duty', 0.5, 1));
  const high = wanted < 1n ? 1n : wanted >= whole ? whole - 1n : wanted;
  if (phase > END_OF_TIME >> 1n) refuseOption(`The phase of ${name} is longer than any simulation.`);
  if ((jitter > 0n || drift > 0) && 2n * jitter + partOf(period, drift) + 1n >= whole - high) {
    refuseOption(
      `The jitter and drift of ${name} could use up its low phase of ${formatTime(whole - high)}.`,
      'Lower them, or the duty.',
    );
  }
  const pulses = listed.map(({ rise, fall }, index): Pulse => {
    const gap = (followed.at(index + 1)?.rise ?? rise + whole) - rise;
    const usual = (gap * high) / whole;
    return { rise, high: fall === undefined ? (usual < 1n ? 1n : usual) : fall - rise };
  });
  if (!isListed && (pulses.at(-1)?.high ?? 0n) + jitter + partOf(period, drift) >= whole)
    refuseOption(`The last listed pulse of ${name} lasts into the period that follows it.`);
  const stops = isListed && repeat === undefined;
  return { period, phase, high, jitter, drift, stalls: readStalls(name, shape.stalls), pulses, stops, repeat };
}

function listOf(what: string, given: unknown): readonly unknown[] {
  if (given === undefined || Array.isArray(given)) return (given as unknown[] | undefined) ?? [];
  return refuseOption(`${what} must be a list, not ${describeValue(given)}.`);
}

interface ListedEdge {
  readonly rise: bigint;
  readonly fall?: bigint;
}

function readEdges(name: string, given: unknown): ListedEdge[] {
  let free = 0n;
  return listOf(`The edges of ${name}`, given).map((entry) => {
    const texts: readonly unknown[] = Array.isArray(entry) && entry.length === 2 ? entry : [entry];
    const times = texts.map((text) => {
      const time = parseTime(text, `An edge of ${name}`);
      if (time <= free || time > END_OF_TIME >> 1n)
        refuseOption(
          `The edges of ${name} must come one after the other, from above time 0, unlike ${describeValue(text)}.`,
        );
      // A lone rising edge needs room for its falling one.
      free = texts.length === 1 ? time + 1n : time;
      return time;
    });
    return { rise: times[0], fall: times.at(1) };
  });
}

function readRepeat(name: string, given: unknown, edges: readonly ListedEdge[]): bigint {
  const last = edges.at(-1);
  if (!last) refuseOption(`The clock ${name} repeats its listed edges, so it needs edges and takes no frequency.`);
  const repeat = parseTime(given, `The repeat of ${name}`);
  const span = (last.fall ?? last.rise + 1n) - edges[0].rise;
  if (repeat <= span || repeat > END_OF_TIME >> 4n)
    refuseOption(`The repeat of ${name} must be above the ${formatTime(span)} that its edges take, and at most 500 s.`);
  return repeat;
}

const shortestGapIn = (edges: readonly ListedEdge[]): bigint =>
  edges
    .map(({ rise }, index) => (index > 0 ? rise - edges[index - 1].rise : edges.length > 1 ? END_OF_TIME : rise + 1n))
    .reduce((a, b) => (a < b ? a : b));

function readStalls(name: string, given: unknown): Stall[] {
  const stalls = listOf(`The stalls of ${name}`, given).map((stall) => {
    checkOptionNames(`A stall of ${name}`, stall, ['at', 'for']);
    const { at, for: length } = stall as Record<'at' | 'for', unknown>;
    const from = parseTime(at, `The start of a stall of ${name}`);
    const until = from + parseTime(length, `The length of a stall of ${name}`);
    if (until > END_OF_TIME >> 1n) refuseOption(`A stall of ${name} is longer than any simulation.`);
    return { from, until };
  });
  return stalls.sort((a, b) => Number(a.from - b.from));
}
