import { checkOptionNames, type Module } from '@plesio/hdl-core';
import type { Sim } from '@plesio/sim';
import { tickGeneratorBounds, type TickGeneratorBounds } from '@plesio/stdlib-cdc';
import {
  type ClockGuarantee,
  type ClockMonitor,
  type ClockMonitorOptions,
  countUpTo,
  GRAIN,
  guarantee,
  type Sample,
  TickRecord,
} from './tick-record.js';

export interface ClockNetworkMonitorOptions extends ClockMonitorOptions {
  /** By default those of `tickGeneratorBounds`. */
  readonly bounds?: TickGeneratorBounds;
}

/** In ticks. It keeps the work for a long run linear. */
const LONGEST_WINDOW = 64;

/** The fullest windows run from just before one tick to another, and the emptiest from one to just before another. */
function* windowsOf(record: TickRecord, bounds: TickGeneratorBounds, end: 'min' | 'max'): Generator<Sample> {
  for (const node of record.correct) {
    const times = end === 'max' ? record.ticks[node] : [...record.ticks[node], record.now];
    for (let from = end === 'max' ? 0 : bounds.settledAfter - 1; from < times.length; from++)
      for (let to = from + 1; to < Math.min(times.length, from + LONGEST_WINDOW); to++) {
        const side = end === 'max' ? 1 : -1;
        const bound = bounds.ticksWithin(times[to] - times[from] + side * GRAIN)[end];
        if (bound > 0) yield [to - from + side, bound];
      }
  }
}

function timingOf(record: TickRecord, bounds: TickGeneratorBounds): ClockGuarantee[] {
  const { numbers, ticks, correct } = record;
  const { ticksInFlight: ahead, faults } = bounds;
  const later = (tick: number): number => record.first(tick + ahead + 1);
  const over = (chosen: readonly number[], sample: (tick: number) => Sample): Sample[] => chosen.map(sample);
  const [running, overtaken] = [numbers.slice(ahead), numbers.slice(0, -(ahead + 1))];
  const progress = over(running, (tick) => [record.last(tick + 1) - record.last(tick), bounds.progress]);
  // Before that, the first ticks need no peer.
  const start = record.last(ahead + 1) - (bounds.bootSkew + ahead * bounds.localLoop);
  const leads = correct.flatMap((node) =>
    ticks[node].map((time, at): Sample => {
      const behind = Math.min(...correct.map((other) => countUpTo(ticks[other], time)));
      return [at + 1 - behind, bounds.precision];
    }),
  );
  const deliveries = record.deliveries();
  const unjustified = correct.flatMap((node) =>
    ticks[node].filter(
      (time, sent) => deliveries(node, sent - ahead, time) <= 2 * faults && deliveries(node, sent + 1, time) <= faults,
    ),
  );
  return [
    record.spacing(bounds.minSpacing),
    guarantee('progress', ['≤', 'ps'], [[start, bounds.progress], ...progress]),
    guarantee(
      'unforgeability',
      ['≥', 'ps'],
      over(overtaken, (tick) => [later(tick) - record.first(tick), bounds.remoteLoop]),
    ),
    guarantee(
      'quasi-simultaneity',
      ['≤', 'ps'],
      over(overtaken, (tick) => [record.last(tick) - later(tick), bounds.quasiSimultaneity]),
    ),
    guarantee(
      'boot simultaneity',
      ['≤', 'ps'],
      over(running, (tick) => [record.last(tick) - record.first(tick), bounds.bootSimultaneity(tick)]),
    ),
    guarantee('precision', ['≤', 'ticks'], leads),
    guarantee('upper accuracy', ['≤', 'ticks'], windowsOf(record, bounds, 'max')),
    guarantee('lower accuracy', ['≥', 'ticks'], windowsOf(record, bounds, 'min')),
    guarantee('justification', ['≤', 'ticks'], [[unjustified.length, 0]]),
  ];
}

/** A tick counts as in a pipeline once it could have reached the end of it. */
function fillsOf(record: TickRecord, { stages, delays, fill }: TickGeneratorBounds): () => ClockGuarantee[] {
  const pipelines = record.soundLinks.flatMap(({ wire, counters }) =>
    counters.map(({ path, prefill }) => ({
      removals: record.edgesOf(`${path}.removed`),
      local: { arrivals: record.edgesOf(`${path}.localTick`), held: 0, passed: stages - 1 },
      remote: { arrivals: record.edgesOf(wire), held: prefill, passed: stages },
    })),
  );
  return () =>
    (['local', 'remote'] as const).map((side) => {
      const fills = pipelines.flatMap(({ removals, [side]: { arrivals, held, passed } }) =>
        arrivals.flatMap((time, earlier): Sample[] => {
          const due = time + passed * delays.cElement.min;
          return due > record.now ? [] : [[held + earlier + 2 - countUpTo(removals, due), fill[side]]];
        }),
      );
      return guarantee(`${side} fill`, ['≤', 'ticks'], fills);
    });
}

/**
 * Holds the edges of a `FaultTolerantClockNetwork` to every bound of `tickGeneratorBounds`. It also checks that each tick
 * had enough peers behind it, and that no pipeline between correct nodes overflows. Start it as the first node leaves reset.
 */
export function monitorClockNetwork(sim: Sim, network: Module, options: ClockNetworkMonitorOptions = {}): ClockMonitor {
  checkOptionNames('monitorClockNetwork', options, ['faulty', 'path', 'bounds']);
  const bounds = options.bounds ?? tickGeneratorBounds(network);
  const record = new TickRecord(sim, network, bounds.nodes, options);
  const fills = fillsOf(record, bounds);
  return record.monitorOf(() => [...timingOf(record, bounds), ...fills(), record.overflow()]);
}
