import { checkOptionNames } from '@plesio/hdl-core';
import { formatTime } from '@plesio/hdl-core/internal';
import { type Duration, type SignalRef, type Sim, TestbenchError } from '@plesio/sim';
import { durationOf, nameOf } from '@plesio/sim/internal';

/** In femtoseconds. Until something has been measured, `min` is Infinity and `max` is 0. */
export interface Extremes {
  readonly min: number;
  readonly max: number;
}

const MEASURES = { period: 'a period', high: 'a high phase', low: 'a low phase' } as const;
type Measure = keyof typeof MEASURES;

export type PulseLimits = Readonly<Partial<Record<Measure, { readonly min?: Duration; readonly max?: Duration }>>>;

/** It follows the simulation. A period runs from one rising edge to the next. */
export interface PulseMonitor extends Readonly<Record<Measure, Extremes>> {
  readonly rises: number;
  /** Of all its periods, in femtoseconds. */
  readonly meanPeriod: number;
}

export function checkOneBit(sim: Sim, signal: SignalRef): void {
  const { length } = sim.levels(signal);
  if (length !== 1) throw new TestbenchError(`'${nameOf(signal)}' has ${length} bits. Name one, as in 'clocks[0]'.`);
}

/** Measures the periods and pulse widths of a bit from now on. It fails the run at one outside its limits, or if the bit goes unknown. */
export function monitorPulses(sim: Sim, signal: SignalRef, limits: PulseLimits = {}): PulseMonitor {
  checkOptionNames('monitorPulses', limits, Object.keys(MEASURES));
  checkOneBit(sim, signal);
  const meterOf = (measure: Measure) => {
    checkOptionNames(`The limits of ${measure}`, limits[measure] ?? {}, ['min', 'max']);
    const [least, most] = [limits[measure]?.min, limits[measure]?.max].map((time) =>
      time === undefined ? undefined : durationOf(time),
    );
    const seen = { min: Infinity, max: 0 };
    const take = (span: bigint): void => {
      [seen.min, seen.max] = [Math.min(seen.min, Number(span)), Math.max(seen.max, Number(span))];
      const broken = least !== undefined && span < least ? least : most !== undefined && span > most ? most : undefined;
      if (broken === undefined) return;
      throw new TestbenchError(
        `'${nameOf(signal)}' had ${MEASURES[measure]} of ${formatTime(span)}, and ${span < broken ? 'needs at least' : 'may have at most'} ${formatTime(broken)}.`,
      );
    };
    return { seen, take };
  };
  const [period, high, low] = [meterOf('period'), meterOf('high'), meterOf('low')];
  const monitor = { period: period.seen, high: high.seen, low: low.seen, rises: 0, meanPeriod: NaN };

  let [firstRise, lastRise, lastEdge]: (bigint | undefined)[] = [];
  sim.watch(signal, (level, now) => {
    if (level !== '0' && level !== '1') throw new TestbenchError(`'${nameOf(signal)}' has become ${level}.`);
    if (lastEdge !== undefined) (level === '1' ? low : high).take(now - lastEdge);
    lastEdge = now;
    if (level === '0') return;
    if (lastRise !== undefined) period.take(now - lastRise);
    [firstRise, lastRise] = [firstRise ?? now, now];
    monitor.meanPeriod = Number(now - firstRise) / monitor.rises++;
  });
  return monitor;
}

export interface GlitchMonitor {
  readonly count: number;
  /** The first thousand, each with the time of its start and its width, in femtoseconds. */
  readonly glitches: readonly { readonly time: bigint; readonly width: bigint; readonly levels: string }[];
}

/** Notes each value of a bit or a word that lasts less than `shorterThan`. */
export function monitorGlitches(sim: Sim, signal: SignalRef, shorterThan: Duration): GlitchMonitor {
  const least = durationOf(shorterThan);
  const monitor = { count: 0, glitches: new Array<GlitchMonitor['glitches'][number]>() };
  let last: { time: bigint; levels: string } | undefined;
  sim.watch(signal, (levels, time) => {
    if (last && time - last.time < least && monitor.count++ < 1000)
      monitor.glitches.push({ ...last, width: time - last.time });
    last = { time, levels };
  });
  return monitor;
}
