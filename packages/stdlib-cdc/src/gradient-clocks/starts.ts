import { type Bool, delay, range, refuseOption } from '@plesio/hdl-core';
import type { ClockGraph } from './graph.js';
import { picosecondsOf, timeOf } from './quantities.js';

/** How long `enable` takes to reach the nodes. */
export interface StartOptions {
  /** For each node. */
  readonly startDelays?: readonly string[];
  /** Each node starts up to so much later still, by the seed. With `startDelays` it is 0 by default. */
  readonly startSkew?: string;
}

/** In picoseconds. */
export interface Starts {
  readonly delays: readonly number[];
  readonly skew: number;
}

export const START_OPTIONS = ['startDelays', 'startSkew'];

export function startsOf({ startDelays, startSkew }: StartOptions, nodes: number, defaultSkew: number): Starts {
  const skew = startSkew === undefined ? undefined : picosecondsOf('startSkew', startSkew);
  if (startDelays === undefined) return { delays: range(nodes).map(() => 0), skew: skew ?? defaultSkew };
  if (!Array.isArray(startDelays) || startDelays.length !== nodes)
    refuseOption(`startDelays must list a time for each of the ${nodes} nodes.`);
  return { delays: startDelays.map((time: string) => picosecondsOf('A time in startDelays', time)), skew: skew ?? 0 };
}

export function initialSkewOf(
  { delays, skew }: Starts,
  links: ClockGraph['links'],
): Record<'local' | 'global', number> {
  const local = links.reduce((most, [a, b]) => Math.max(most, Math.abs(delays[a] - delays[b])), 0);
  const global = delays.length === 0 ? 0 : Math.max(...delays) - Math.min(...delays);
  return { local: local + skew, global: global + skew };
}

/** `enable` as each node sees it. */
export const startSignals = (enable: Bool, { delays, skew }: Starts): Bool[] =>
  delays.map((time, node) => delay(enable, [timeOf(time), timeOf(time + skew)], { name: `start${node}` }));
