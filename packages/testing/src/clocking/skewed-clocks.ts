import {
  checkInteger,
  checkOptionNames,
  elaborate,
  type Module,
  parsePeriod,
  range,
  refuseOption,
} from '@plesio/hdl-core';
import { declaredSkewsOf, describeValue, flatten, pinOfClock, SKEW_TICKS } from '@plesio/hdl-core/internal';
import type { ClockShape } from '@plesio/sim';
import fc from 'fast-check';
import { BASE, type ClockScenario } from './scenario.js';

export interface SkewedClocksOptions {
  /** The most by which the counts of edges of two clocks differ. */
  readonly ticks: number;
  /** The highest. No high or low phase is shorter than half its period. By default 250 MHz. */
  readonly frequency?: string;
}

/** For a while, one clock is slow. The others wait for it only when they are as far ahead as they may be. Times are in picoseconds. */
interface Lag {
  readonly clock: number;
  /** Each of `ticks` periods is longer by this. */
  readonly by: number;
  readonly ticks: number;
  readonly isHigh: boolean;
  /** Ticks at full speed that follow. */
  readonly then: number;
}

interface Ensemble {
  readonly names: readonly string[];
  readonly ticks: number;
  readonly period: number;
}

/** The edges for which `simulate` holds reset. They come in step, so that every clock starts its count at one instant. */
const RESET_EDGES = 4;
const MOST_LAGS = 6;

function lagOf({ names, ticks, period }: Ensemble): fc.Arbitrary<Lag> {
  const periods = fc.integer({ min: 1, max: 2 * ticks + 2 }).map((count) => count * period);
  const nearly = fc.tuple(periods, fc.integer({ min: -20, max: 20 })).map(([time, off]) => Math.max(1, time + off));
  // The first is enough to go from the full lead to the full lag.
  const by = fc.oneof(fc.constant(2 * ticks * period), periods, nearly, fc.integer({ min: 1, max: period }));
  return fc.record({
    clock: fc.nat(names.length - 1),
    by,
    ticks: fc.oneof(fc.constant(1), fc.integer({ min: 1, max: ticks + 2 })),
    isHigh: fc.boolean(),
    then: fc.nat(4 * ticks + 4),
  });
}

/** With their first edges at `start`. They are legal by construction, so whatever the lags shrink to is legal too. */
export function shapesOf(
  { names, ticks, period }: Ensemble,
  lags: readonly Lag[],
  start = period,
): Record<string, ClockShape> {
  const time = (picoseconds: number): string => `${picoseconds}ps`;
  if (lags.length === 0) {
    const shape = { frequency: time(period), ...(start > period && { phase: time(start - period) }) };
    return Object.fromEntries(names.map((name) => [name, shape]));
  }

  const plain = (count: number): undefined[] => range(count).map(() => undefined);
  // The first lag begins behind the last edge of reset. The lead that the last one leaves is given time to build up.
  const byTick = [
    ...plain(RESET_EDGES - 1),
    ...lags.flatMap((lag) => [...range(lag.ticks).map(() => lag), ...plain(lag.then)]),
    ...plain(ticks + 1),
  ];
  const edges = names.map(() => new Array<readonly [string, string]>());
  const latest: number[] = [];
  let free = names.map(() => start);
  byTick.forEach((lag, tick) => {
    const allowed = tick - ticks >= RESET_EDGES ? latest[tick - ticks] : 0;
    const rises = free.map((earliest) => Math.max(earliest, allowed));
    latest.push(Math.max(...rises));
    free = rises.map((rise, clock) => {
      const longer = lag?.clock === clock ? lag.by : 0;
      edges[clock].push([time(rise), time(rise + Math.floor(period / 2) + (lag?.isHigh ? longer : 0))]);
      return rise + period + longer;
    });
  });
  const repeat = time(Math.max(...free) - start);
  return Object.fromEntries(names.map((name, clock) => [name, { edges: edges[clock], repeat }]));
}

export const lagsOf = (ensemble: Ensemble): fc.Arbitrary<Lag[]> => fc.array(lagOf(ensemble), { maxLength: MOST_LAGS });

/** The clock pins of a design that are declared to keep a skew. Declarations that share one are joined, at the tighter bound. */
export function ensemblesOf(design: Module): Ensemble[] {
  const netlist = elaborate(design);
  if (!netlist.modules.some(({ claims }) => claims.some(({ kind }) => kind === 'skew'))) return [];
  const flat = flatten(netlist);
  return declaredSkewsOf(flat).reduce<Ensemble[]>((ensembles, skew) => {
    const pins = skew.clocks.flatMap((clock) => pinOfClock(flat, clock) ?? []);
    const own = pins.flatMap(({ role, domain }) =>
      role === 'clock' && domain !== undefined ? flat.domains[domain].name : [],
    );
    if (new Set(own).size < 2) return ensembles;
    const joined = ensembles.filter(({ names }) => names.some((name) => own.includes(name)));
    const names = [...new Set([...joined.flatMap((each) => each.names), ...own])];
    const ticks = Math.min(skew.ticks, ...joined.map((each) => each.ticks));
    return [...ensembles.filter((each) => !joined.includes(each)), { names, ticks, period: BASE }];
  }, []);
}

/** When an ensemble must start, so that its own edges end the reset and not those of some slower clock. */
export function startAfter(others: readonly ClockScenario[]): number {
  const ends = others.map(({ period, phase, stalls }) =>
    stalls.reduce((end, [, length]) => end + length, phase + (RESET_EDGES + 1) * period),
  );
  return Math.max(1, Math.ceil(Math.max(0, ...ends) / BASE)) * BASE;
}

/**
 * The option `clocks` of `simulate`, for clocks that stay within `ticks` edges of each other from the end of the default
 * reset on. They stall, creep, overtake each other and hold the full lead, for ever. They shrink towards equal clocks.
 */
export function skewedClocks<const Name extends string>(
  names: readonly Name[],
  options: SkewedClocksOptions,
): fc.Arbitrary<Record<Name, ClockShape>> {
  const given: unknown = names;
  if (!Array.isArray(given) || new Set(given).size < Math.max(2, given.length))
    refuseOption(`skewedClocks takes the names of at least two different clocks, not ${describeValue(given)}.`);
  checkOptionNames('skewedClocks', options, ['ticks', 'frequency']);
  const ticks = checkInteger('ticks', options.ticks, SKEW_TICKS);
  const { numerator, denominator } = parsePeriod(options.frequency ?? `${BASE}ps`, 'The frequency');
  const period = Math.max(2, Math.ceil(Number(numerator) / Number(denominator) / 1000));
  const ensemble = { names, ticks, period };
  return lagsOf(ensemble).map((lags) => shapesOf(ensemble, lags));
}
