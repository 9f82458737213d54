// The delays and monitors of every run.
import { range } from 'plesio';
import type { GalsTiming } from 'plesio/lib';
import type { Sim } from 'plesio/sim';
import { monitorPulses } from 'plesio/testing';

/** The gates of the thesis. It gives no flip-flop. */
export const PUBLISHED: GalsTiming = {
  inverter: '10ps',
  gate: '40ps',
  and: '40ps',
  or: '30ps',
  xor: '50ps',
  cElement: '60ps',
  latch: '60ps',
  mutex: '100ps',
};

const around = (time: number): [string, string] => [`${0.75 * time}ps`, `${1.25 * time}ps`];

/** Every cell within a quarter of its usual delay. */
export const VARIED = {
  gate: around(50),
  cElement: around(100),
  mutex: around(100),
  latch: around(50),
  clockToOutput: around(100),
  hold: '20ps',
};
export const FLIP_FLOP = { clockToOutput: VARIED.clockToOutput, setup: '40ps', hold: VARIED.hold };

/** The period that a design under stress is built for, in picoseconds. Each run makes its rings slower than that. */
export const QUICKEST = 1000;

export function randomOf(seed: number): (bound: number) => number {
  let state = Math.imul(seed + 1, 0x9e3779b1) >>> 0;
  return (bound) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * bound);
}

/** Random gates, power-up states and periods, of which each half is up to `slowdown` longer. Set-up and hold are checked. */
export function stressOf(seed: number, clocks: readonly string[], slowdown = 2000) {
  const random = randomOf(seed);
  const lines = clocks.map((clock) => [`${clock}.lead`, `${200 + random(1000 * slowdown) / 1000 / 4 ** random(2)}ps`]);
  return {
    seed,
    delays: { '*': ['instance', 'edge', 'extreme'][seed % 3], ...Object.fromEntries(lines) } as Record<string, string>,
    flipFlops: { '*': FLIP_FLOP },
    startup: ([undefined, 'random', 'unknown'] as const)[Math.floor(seed / 3) % 3],
    timeout: '20us',
  };
}

function has(sim: Sim, path: string): boolean {
  try {
    sim.levels(path);
    return true;
  } catch {
    return false;
  }
}

/** Fails the run at a short phase of a clock, or at an edge under one of its grants. */
export function watchClock(sim: Sim, clock: string, period = QUICKEST): void {
  const grants: string[] = [];
  while (has(sim, `${clock}.pause_${grants.length}_grant`)) grants.push(`${clock}.pause_${grants.length}_grant`);
  if (grants.length === 0) throw new Error(`${clock} has no grant to watch`);
  sim.watch(`${clock}.ring`, (level) => {
    if (level === '1' && grants.some((grant) => sim.levels(grant) !== '0')) throw new Error(`${clock} rose in a pause`);
  });
  monitorPulses(sim, `${clock}.ring`, { high: { min: `${period / 2}ps` }, low: { min: `${period / 2}ps` } });
}

export const clocksOf = (islands: number, prefix = ''): string[] => range(islands).map((at) => `${prefix}clock${at}`);

/** Puts another function in the place of a gate with feedback. It gets the levels of some signals, and its own. */
export function replaceGate(
  sim: Sim,
  gate: string,
  inputs: readonly string[],
  logic: (levels: boolean[], self: boolean) => boolean,
  initial = false,
): void {
  let level = initial;
  const settle = (): void =>
    void sim.after('60ps', () => {
      level = logic(
        inputs.map((input) => sim.levels(input) === '1'),
        level,
      );
      sim.force(gate, level);
    });
  sim.force(gate, level);
  for (const input of inputs) sim.watch(input, settle);
}
