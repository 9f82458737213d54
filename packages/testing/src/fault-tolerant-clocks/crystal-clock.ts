import { checkOptionNames, type Module } from '@plesio/hdl-core';
import type { Sim } from '@plesio/sim';
import { crystalClockBounds, type CrystalClockBounds } from '@plesio/stdlib-cdc';
import { type ClockMonitor, type ClockMonitorOptions, guarantee, type Sample, TickRecord } from './tick-record.js';

export interface CrystalClockMonitorOptions extends ClockMonitorOptions {
  /** By default those of `crystalClockBounds`. */
  readonly bounds?: CrystalClockBounds;
}

/**
 * Holds the edges of a `RedundantCrystalClock` to the bounds of `crystalClockBounds`. It also checks that the first node
 * to send a tick had a quorum, and that no counter between correct nodes overflows. A node whose crystal alone has failed
 * need not be listed as faulty. Start it as the first node leaves reset.
 */
export function monitorCrystalClock(sim: Sim, network: Module, options: CrystalClockMonitorOptions = {}): ClockMonitor {
  checkOptionNames('monitorCrystalClock', options, ['faulty', 'path', 'bounds']);
  const bounds = options.bounds ?? crystalClockBounds(network);
  const record = new TickRecord(sim, network, bounds.nodes, options);

  return record.monitorOf(() => {
    const { numbers, ticks, correct } = record;
    const over = (chosen: readonly number[], bound: number, measure: (tick: number) => number): Sample[] =>
      chosen.map((tick) => [measure(tick), bound]);
    const [first, last] = [record.first.bind(record), record.last.bind(record)];
    const overtaken = numbers.slice(0, -1);
    const deliveries = record.deliveries();
    // The relay rule cannot have made a tick that no more than the faulty nodes had delivered.
    const unjustified = numbers.filter((tick) =>
      correct.some(
        (node) =>
          ticks[node][tick - 1] === first(tick) &&
          (deliveries(node, tick - 1, first(tick)) <= 2 * bounds.faults ||
            deliveries(node, tick, first(tick)) > bounds.faults),
      ),
    );
    return [
      record.spacing(bounds.minSpacing),
      guarantee('justification', ['≤', 'ticks'], [[unjustified.length, 0]]),
      guarantee(
        'unforgeability',
        ['≥', 'ps'],
        over(overtaken, bounds.remote.min, (tick) => first(tick + 1) - first(tick)),
      ),
      guarantee(
        'quasi-simultaneity',
        ['≤', 'ps'],
        over(overtaken, bounds.quasiSimultaneity, (tick) => last(tick) - first(tick + 1)),
      ),
      guarantee(
        'progress',
        ['≤', 'ps'],
        over([0, ...numbers], bounds.progress, (tick) => last(tick + 1) - (tick === 0 ? 0 : last(tick))),
      ),
      guarantee(
        'skew',
        ['≤', 'ps'],
        over(numbers, bounds.skew, (tick) => last(tick) - first(tick)),
      ),
      record.overflow(),
    ];
  });
}
