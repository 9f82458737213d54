// What the tests of the GALS wrappers share.
import { Async, Bool, connect, Flipped, Input, instance, Module, range, Stream, UInt } from '@plesio/hdl-core';
import type { Sim } from '@plesio/sim';
import { GalsModule, type GalsPortStyle, joinChannels, type PausibleClockOptions } from '@plesio/stdlib-cdc';
import { monitorPulses, receive, send, type StreamInput, type StreamOutput } from '@plesio/testing';
import { expect } from 'vitest';

const around = (time: number): [string, string] => [`${0.75 * time}ps`, `${1.25 * time}ps`];

/** Every cell within a quarter of its usual delay. */
export const SPREAD = {
  gate: around(50),
  cElement: around(100),
  mutex: around(100),
  latch: around(50),
  clockToOutput: around(100),
  hold: '20ps',
};
/** A tie at a mutex then lasts for many periods. */
export const HESITANT = { ...SPREAD, tau: '5ns' };
const FASTEST = 900;

const randomOf = (seed: number) => {
  let state = Math.imul(seed + 1, 0x9e3779b1) >>> 0;
  return (bound: number): number =>
    Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * bound);
};

/** A violation of set-up or hold fails the run. Each of `lines` gets a random length, which makes its ring slower. */
export function conditions(seed: number, lines: readonly string[] = [], least = 400) {
  const random = randomOf(seed);
  const lengths = lines.map((line) => [line, `${least + random(2) * random(2000) + random(99_000) / 1000}ps`] as const);
  return {
    seed,
    delays: { '*': ['instance', 'edge', 'extreme'][seed % 3], ...Object.fromEntries(lengths) },
    flipFlops: { '*': { clockToOutput: SPREAD.clockToOutput, setup: '40ps', hold: SPREAD.hold } },
    startup: [undefined, 'random', 'unknown'][(seed >> 1) % 3],
    timeout: '20us',
  };
}

/** Fails the run at a short phase of a `PausibleClock`, or at an edge under one of its grants. */
export function watchClock(sim: Sim, path: string, ports = 1, period = FASTEST) {
  const phase = { min: `${period / 2}ps` };
  sim.watch(`${path}ring`, (level) => {
    if (level === '1' && range(ports).some((port) => sim.levels(`${path}pause_${port}_grant`) !== '0'))
      throw new Error(`${path}ring rose under a grant`);
  });
  return monitorPulses(sim, `${path}ring`, { high: phase, low: phase });
}

/** The OR of the requests for a shared mutex may dip, which only costs a turn. */
export function expectNoHazards(sim: Sim, harmless: readonly string[] = []): void {
  const isHarmless = (name: string): boolean => name.endsWith('anyRequest.out') || harmless.includes(name);
  expect(Object.keys(sim.hazards()).filter((name) => !isHarmless(name))).toEqual([]);
}

export const wordsOf = (count: number): number[] => range(count).map((index) => (37 * index + 11) % 256);

/** Streams words through with random stalls on both sides, and expects them back. */
export async function expectDelivery(
  { push, pop }: { push: StreamInput<number>; pop: StreamOutput<number> },
  seed: number,
  count = 20,
): Promise<void> {
  const random = randomOf(seed + 1000);
  const gaps = () => ({ gaps: range(7).map(() => random(2) * random(6)), limit: 3000 });
  const [, got] = await Promise.all([send(push, wordsOf(count), gaps()), receive(pop, count, gaps())]);
  expect(got).toEqual(wordsOf(count));
}

const Bytes = Stream(UInt(8));
export const Through = Module('Through', { push: Flipped(Bytes), pop: Bytes }, (io) => connect(io.push, io.pop));

/** Two islands, `a` and `b`, that pass a stream on. */
export function Pair(
  sending: GalsPortStyle,
  receiving: GalsPortStyle,
  stages: number,
  options: Pick<PausibleClockOptions, 'period' | 'variant' | 'timing' | 'unchecked'>,
) {
  const A = GalsModule({ module: Through, styles: { push: 'synchronous', pop: sending }, ...options });
  const B = GalsModule({ module: Through, styles: { push: receiving, pop: 'synchronous' }, ...options });
  return Module('Pair', { reset: Async(Input(Bool)), push: Async(Flipped(Bytes)), pop: Async(Bytes) }, (io) => {
    const [a, b] = [instance(A, { name: 'a' }), instance(B, { name: 'b' })];
    for (const island of [a, b]) island.reset.set(io.reset);
    connect(io.push, a.io.push);
    joinChannels(a.io.pop, b.io.push, { reset: io.reset, stages, timing: options.timing });
    connect(b.io.pop, io.pop);
  });
}
