import { checkOptionNames, range, refuseOption } from '@plesio/hdl-core';
import { type Duration, type Sim, TestbenchError } from '@plesio/sim';
import type { GradientSkewBounds } from '@plesio/stdlib-cdc';
import { type LocalSkewMonitor, monitorLocalSkew, type TickSkews } from './local-skew.js';
import { monitorPulses } from './pulses.js';

export interface GradientMonitorOptions {
  /** The path of the network, if it is not the dut. */
  readonly instance?: string;
  /** When the bounds on the skew begin to count. By default after their `settlingTime`. */
  readonly after?: Duration;
  readonly onTick?: (tick: TickSkews) => void;
}

/** It follows the simulation. */
export interface GradientMonitor {
  readonly skews: LocalSkewMonitor;
  /** How often a node had to run fast or slow, and how often its mode was unknown where it was free. */
  readonly decisions: Readonly<Record<'fast' | 'slow' | 'unknown', number>>;
}

/** What a node has made of one edge. */
interface Reading {
  /** By neighbour, the highest bit first. */
  readonly codes: readonly string[];
  readonly mode: string;
}

/** In picoseconds. Edges fall on whole femtoseconds, at each of the few delays between a ring and a flip-flop. */
const ROUNDING = 0.005;

const durationOf = (picoseconds: number): bigint => BigInt(Math.round(1000 * picoseconds));

/** What the algorithm demands of a node whose neighbours lead by these offsets. */
function demandOn(offsets: readonly number[], { threshold, pairs }: GradientSkewBounds): 'fast' | 'slow' | undefined {
  const [ahead, behind] = [Math.max(0, ...offsets) / threshold, -Math.min(0, ...offsets) / threshold];
  if (range(pairs).some((level) => behind <= 2 * level + 1 && 2 * level + 1 <= ahead)) return 'fast';
  return 2 * Math.ceil(ahead / 2) <= behind ? 'slow' : undefined;
}

function agrees(code: string, offset: number, { thresholds, error, window }: GradientSkewBounds): boolean {
  const bitAgrees = (threshold: number, bit: number): boolean => {
    const level = code[code.length - 1 - bit];
    const [mayBeHigh, mayBeLow] = [
      offset + error + ROUNDING >= threshold - window,
      offset - error - ROUNDING <= threshold,
    ];
    return (level === '0' || mayBeHigh) && (level === '1' || mayBeLow);
  };
  return /^0*x?1*$/.test(code) && thresholds.every(bitAgrees);
}

/** Gives the level that a signal has now, faster than asking for it. */
function follow(sim: Sim, path: string): () => string {
  let levels = sim.levels(path);
  sim.watch(path, (changed) => (levels = changed));
  return () => levels;
}

/**
 * Holds a `GradientClockNetwork` to its `gradientSkewBounds` at every edge, and fails the run otherwise: both skews, each
 * period, each code against the true offset, and each mode against what the true offsets demand. Start it before the first edge.
 */
export function monitorGradientClocks(
  sim: Sim,
  bounds: GradientSkewBounds,
  options: GradientMonitorOptions = {},
): GradientMonitor {
  checkOptionNames('monitorGradientClocks', options, ['instance', 'after', 'onTick']);
  if (!bounds.graph || !Number.isFinite(bounds.localSkew))
    refuseOption('monitorGradientClocks needs finite bounds, from the options of the network and not from a diameter.');
  const { neighbours, links } = bounds.graph;
  const paths = neighbours.map(
    (_, node) => `${options.instance === undefined ? '' : `${options.instance}.`}node${node}`,
  );
  const clocks = paths.map((path) => `${path}.clock`);
  const period = {
    min: durationOf(bounds.shortestPeriod - ROUNDING),
    max: durationOf(bounds.longestPeriod + ROUNDING),
  };

  // At an edge, a node still shows what it has made of the one before.
  const readings = paths.map((path, node) => {
    monitorPulses(sim, clocks[node], { period });
    const codes = neighbours[node].map((_, place) => follow(sim, `${path}.meter${place}.code`));
    const mode = follow(sim, `${path}.mode`);
    const queue: Reading[] = [];
    sim.watch(
      clocks[node],
      (level) => level === '1' && queue.push({ codes: codes.map((code) => code()), mode: mode() }),
    );
    return queue;
  });

  const decisions = { fast: 0, slow: 0, unknown: 0 };
  function judge(node: number, { codes, mode }: Reading, measured: TickSkews, next: TickSkews): void {
    const offsetsAt = ({ times }: TickSkews): number[] =>
      neighbours[node].map((other) => (times[node] - times[other]) / 1000);
    offsetsAt(measured).forEach((offset, place) => {
      if (agrees(codes[place], offset, bounds)) return;
      throw new TestbenchError(
        `At tick ${measured.number}, node ${neighbours[node][place]} led node ${node} by ${offset} ps, but the meter read ${codes[place]}.`,
      );
    });
    // A mode stays in force beyond the next edge, so it must be right for that too.
    const [demand, later] = [measured, next].map((tick) => {
      const own = demandOn(offsetsAt(tick), bounds);
      if (own === undefined || mode === (own === 'fast' ? '1' : '0')) return own;
      throw new TestbenchError(
        `At tick ${tick.number}, node ${node} had to run ${own}, since its neighbours led by ${offsetsAt(tick).join(', ')} ps, but its mode was ${mode}.`,
      );
    });
    const kind = demand ?? later ?? (mode === 'x' ? 'unknown' : undefined);
    if (kind) decisions[kind]++;
  }

  let previous: TickSkews | undefined;
  const skews = monitorLocalSkew(sim, clocks, links, {
    maxLocal: durationOf(bounds.localSkew),
    maxGlobal: durationOf(bounds.globalSkew),
    after: options.after ?? durationOf(bounds.settlingTime),
    onTick: (tick) => {
      readings.forEach((queue, node) => {
        const reading = queue.shift();
        if (reading && previous) judge(node, reading, previous, tick);
      });
      previous = tick;
      options.onTick?.(tick);
    },
  });
  return { skews, decisions };
}
