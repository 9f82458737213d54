import assert from 'node:assert/strict';
import fc from 'fast-check';
import { type Module, range } from 'plesio';
import type * as library from 'plesio/lib';
import { type Dut, type InDomain, type InputPort, type OutputPort, type Sim, simulate } from 'plesio/sim';
import { clocking, type ClockingOptions } from 'plesio/testing';

export type Library = typeof library;

/** A block, and traffic with which it is held to what its reference promises. */
export interface Bench {
  readonly design: Module;
  /** Runs until the first failure. */
  run(runs: number, options?: { readonly metastability: false }): Promise<Outcome>;
}

export interface Outcome {
  readonly runs: number;
  /** Injected in all runs that passed. */
  readonly events: number;
  readonly failure?: string;
}

/** The seeded choices of a run. */
export interface Dice {
  below(limit: number): number;
  bytes(count: number): number[];
  /** Mostly none, since back-to-back traffic is the hardest. */
  gaps(): number[];
}

function diceOf(sim: Sim): Dice {
  const random = sim.random('traffic');
  const below = (limit: number): number => Math.floor(random() * limit);
  return {
    below,
    bytes: (count) => range(count).map(() => below(256)),
    gaps: () => range(1 + below(4)).map(() => (below(2) === 0 ? 0 : below(8))),
  };
}

const SEED = 2026;

export function bench<M extends Module>(
  design: M,
  traffic: (dut: Dut<M>, sim: Sim, dice: Dice) => Promise<void>,
  clocks: ClockingOptions = { stalls: true },
): Bench {
  async function run(runs: number, options: object = {}): Promise<Outcome> {
    let events = 0;
    const property = fc.asyncProperty(clocking(design, { ...clocks, waveforms: false }), (drawn) =>
      simulate(design, { ...drawn, ...options }, async (dut, sim) => {
        await traffic(dut, sim, diceOf(sim));
        events += sim.metastableEvents().at(-1)?.number ?? 0;
      }),
    );
    const { numRuns, failed, errorInstance } = await fc.check(property, {
      numRuns: runs,
      seed: SEED,
      endOnFailure: true,
    });
    return { runs: numRuns, events, failure: failed ? String(errorInstance) : undefined };
  }
  return { design, run };
}

/** Long enough for whatever is on its way between these domains to arrive, and for the answer to come back. */
export async function settle(sim: Sim, ...domains: InDomain[]): Promise<void> {
  for (const domain of [...domains, ...domains]) await sim.tick(8, domain);
}

/** What `value` gives at each edge before which `valid` is high, from now on. */
export function collect<V>(sim: Sim, valid: OutputPort<boolean>, value: () => V): V[] {
  const seen: V[] = [];
  void sim.fork(async () => {
    for (;;) {
      await sim.tick(1, valid);
      if (valid.sampled()) seen.push(value());
    }
  });
  return seen;
}

/** High for the next whole cycle. */
export async function pulse(sim: Sim, port: InputPort<boolean>): Promise<void> {
  await sim.tick(1, port);
  port.set(true);
  await sim.tick(1, port);
  port.set(false);
}

/** High until an edge at which `ready` is. */
export async function request(sim: Sim, start: InputPort<boolean>, ready: OutputPort<boolean>): Promise<void> {
  start.set(true);
  for (let waited = 0; waited === 0 || !ready.sampled(); waited++) {
    assert(waited < PATIENCE, 'the block never becomes ready');
    await sim.tick(1, start);
  }
  start.set(false);
}

export const PATIENCE = 5000;

/** Traffic, a reset of one side alone while all is quiet, and traffic again. */
export async function aroundReset(
  sim: Sim,
  dice: Dice,
  sides: InDomain[],
  traffic: () => Promise<void>,
): Promise<void> {
  await traffic();
  const side = sides[dice.below(sides.length)];
  await sim.tick(1, side);
  await sim.reset(1 + dice.below(3), side);
  await traffic();
}
