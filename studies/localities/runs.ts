// Runs a design on one clock, and without it.
import { elaborate, type Module, range } from 'plesio';
import {
  type Dataflow,
  desynchronize,
  type DesynchronizeOptions,
  type Desynchronized,
  singleClock,
} from 'plesio/petri';
import { simulate } from 'plesio/sim';
import {
  type FourPhaseInput,
  type FourPhaseOutput,
  monitorPulses,
  receiveFourPhase,
  sendFourPhase,
} from 'plesio/testing';
import { synthesize } from 'plesio/toolchain';
import { randomOf } from './nets.js';

export type Words = Record<string, number[]>;

const around = (time: number) => [`${0.5 * time}ps`, `${1.5 * time}ps`] as const;

/** Every cell may be half as slow or half again as slow. */
export const TIMING = {
  gate: around(50),
  cElement: around(100),
  latch: around(50),
  clockToOutput: around(100),
  setup: '40ps',
  hold: '20ps',
};
const ANY_PACE = { delay: ['1ps', '3ns'] } as const;

export function wordsFor({ inputs }: Dataflow, count: number, seed: number): Words {
  const random = randomOf(seed);
  return Object.fromEntries(Object.keys(inputs).map((name) => [name, range(count).map(() => random(256))]));
}

export function onOneClock(design: Dataflow, words: Words): Promise<Words> {
  return simulate(singleClock(design) as Module, { clock: '100MHz' }, async (dut, sim) => {
    const inputs = dut as unknown as Record<string, { set(word: number): void }>;
    const outputs = dut as unknown as Record<string, { get(): { valid: boolean; data: number } }>;
    const results: Words = Object.fromEntries(Object.keys(design.outputs).map((name) => [name, []]));
    for (const cycle of Object.values(words)[0].keys()) {
      for (const [name, own] of Object.entries(words)) inputs[name].set(own[cycle]);
      for (const [name, own] of Object.entries(results))
        if (outputs[name].get().valid) own.push(outputs[name].get().data);
      await sim.tick();
    }
    return results;
  });
}

/** With a FIFO of up to four stages on each channel, by the seed. */
export function withRandomFifos(design: Dataflow, seed: number, options: DesynchronizeOptions = {}): Desynchronized {
  const random = randomOf(seed);
  const stages = Object.fromEntries(desynchronize(design, { limit: 1 }).channels.map((name) => [name, random(5)]));
  return desynchronize(design, { timing: TIMING, stages, ...options });
}

export interface FreeRun {
  readonly outputs: Words;
  /** For each locality. */
  readonly pulses: readonly number[];
  readonly hazards: number;
}

/** Takes as many words as `expected` has. A violation of set-up or hold fails the run, and so does a deadlock. */
export function withoutClock(
  { circuit, localities }: Desynchronized,
  words: Words,
  expected: Words,
  seed: number,
): Promise<FreeRun> {
  const { clockToOutput, setup, hold } = TIMING;
  const delays = (['instance', 'edge', 'extreme'] as const)[seed % 3];
  const options = { seed, delays, flipFlops: { '*': { clockToOutput, setup, hold } }, timeout: '100us' };
  return simulate(circuit as Module, options, async (dut, sim) => {
    const channels = dut as unknown as Record<string, FourPhaseInput<number> & FourPhaseOutput<number>>;
    const clocks = localities.map(({ number }) => monitorPulses(sim, `L${number}.wrapper.island_clock`));
    const sending = Promise.all(
      Object.entries(words).map(([name, own]) => sendFourPhase(channels[name], own, ANY_PACE)),
    );
    const receiving = Object.entries(expected).map(
      async ([name, { length }]) => [name, await receiveFourPhase(channels[name], length, ANY_PACE)] as const,
    );
    const [received] = await Promise.all([Promise.all(receiving), sending]);
    await sim.wait('50ns');
    const hazards = Object.values(sim.hazards()).reduce((sum, count) => sum + count, 0);
    return { outputs: Object.fromEntries(received), pulses: clocks.map(({ rises }) => rises), hazards };
  });
}

/** How many gates, delay lines and mutexes a circuit has, and how many of them still have cells of their own after synthesis. */
export async function keptCellsOf(circuit: Module): Promise<{ designed: number; synthesised: number }> {
  const paths: string[][] = [];
  for (const { cells, isKept, external } of elaborate(circuit).modules) {
    const below = cells.flatMap((cell) =>
      cell.kind === 'instance' ? paths[cell.module].map((path) => `${cell.name ?? ''}.${path}`) : [],
    );
    paths.push(isKept || external ? [''] : below);
  }
  const designed = paths[paths.length - 1];

  // Logic that is mapped together with its neighbours loses the path of its instance.
  const { netlists } = await synthesize(circuit, { target: 'generic', netlists: ['json'] });
  const { modules } = JSON.parse(netlists.json ?? '') as { modules: Record<string, { cells: object }> };
  const names = Object.keys(modules[circuit.name].cells).map((name) => `${name.replace(/\$flatten|\\/g, '')}.`);
  const kept = designed.filter((path) => names.some((name) => name.startsWith(path)));
  return { designed: designed.length, synthesised: kept.length };
}
