import type { Type } from '@plesio/hdl-core';
import { describeValue, grouped } from '@plesio/hdl-core/internal';
import { hashOf, Random } from '../engine/random.js';
import type { MetastableEvent } from '../metastability/injector.js';
import { netNamed } from './directory.js';
import type { InDomain } from './dut-types.js';
import { homeOf } from './dut.js';
import { TestbenchError } from './errors.js';
import { type CoverCount, type MemoryAccess, memoryAccess } from './internals.js';
import { clockNamesOf } from './options.js';
import type { Run, RunClock } from './run.js';
import { bitsFor, type Duration, durationOf, type Level, type TimedSim, TimedSimObject } from './timed-sim.js';

/** A group of the dut's ports, a port in one, or a domain's name. */
export type DomainRef = InDomain | string;

/** The testbench's hold on time, clocks and resets. Where a domain can be left out, the first is meant. */
export interface Sim extends TimedSim {
  /** In femtoseconds. */
  readonly now: bigint;
  /** Waits until just after the `count`-th rising edge from now. */
  tick(count?: number, domain?: DomainRef): Promise<void>;
  /** Waits for a duration such as `'25ns'`, or so many femtoseconds. */
  wait(time: Duration): Promise<void>;
  /** Waits from edge to edge until the condition holds, which may be at once. Fails after `limit` edges. */
  until(condition: () => boolean, options?: { readonly domain?: DomainRef; readonly limit?: number }): Promise<void>;
  /** Starts a task beside this one. If it throws, the run fails; when the testbench ends, it is dropped. */
  fork<T>(task: () => T | PromiseLike<T>): Promise<T>;
  /** Rising edges since time 0, those during reset included. */
  cycles(domain?: DomainRef): number;
  /** Like `Math.random`, but the numbers follow from the run's seed and the name alone. */
  random(name: string): () => number;

  /** Puts one domain, or all, into reset or takes it out, now. */
  setReset(active: boolean, domain?: DomainRef): void;
  /** Holds the reset of one domain, or of all, for `count` edges of each clock concerned. */
  reset(count?: number, domain?: DomainRef): Promise<void>;
  /** Whether the reset of one domain, or of any, is active. */
  isInReset(domain?: DomainRef): boolean;
  /** The clock stays low from the end of its high phase. */
  stopClock(domain?: DomainRef): void;
  /** The next rising edge comes one period from now. */
  startClock(domain?: DomainRef): void;

  /** The bits of a signal inside the design, by its path, such as `'fifo.level'`. */
  peek(path: string): bigint;
  /** Gives a register or a latch a value, once. The circuit goes on from there. */
  deposit(path: string, value: Level): void;
  /** Gives every register, latch, memory and gate of an instance, or of the design, a random state. */
  scramble(path?: string): void;
  memory(path: string): MemoryAccess;
  /** How often each `cover` has been hit. */
  coverage(): CoverCount[];
  /** The latest thousand edges at which a register has missed a change. */
  metastableEvents(): MetastableEvent[];
}

/** Edges after which a wait for the design gives up. */
export const DEFAULT_PATIENCE = 100_000;

function checkCycles(method: 'tick' | 'reset', count: number): void {
  if (Number.isSafeInteger(count) && count >= 0) return;
  const hint = homeOf(count) ? ` Write sim.${method}(1, domain).` : '';
  throw new TestbenchError(`${method} takes a whole number of cycles, not ${describeValue(count)}.${hint}`);
}

export class SimObject extends TimedSimObject implements Sim {
  get now(): bigint {
    return this.run.now;
  }

  tick(count = 1, domain?: DomainRef): Promise<void> {
    checkCycles('tick', count);
    return this.scheduler.waitForEdges(this.generatedClockOf(domain) ?? this.clockOf(domain), count);
  }

  wait(time: Duration): Promise<void> {
    this.run.checkLive();
    return this.scheduler.waitUntil(this.now + durationOf(time));
  }

  async until(
    condition: () => boolean,
    { domain, limit = DEFAULT_PATIENCE }: Parameters<Sim['until']>[1] = {},
  ): Promise<void> {
    for (let edges = 0; ; edges++) {
      const holds: unknown = condition();
      if (typeof holds !== 'boolean')
        throw new TestbenchError(`The condition of until must give true or false, not ${describeValue(holds)}.`);
      if (holds) return;
      if (edges >= limit)
        throw new TestbenchError(`Timeout: ${String(condition)} is still false after ${grouped(limit)} cycles.`);
      await this.tick(1, domain);
    }
  }

  fork<T>(task: () => T | PromiseLike<T>): Promise<T> {
    if (typeof task !== 'function')
      throw new TestbenchError(`fork takes a function, not ${describeValue(task)}. Write sim.fork(() => …).`);
    return this.scheduler.fork(task);
  }

  cycles(domain?: DomainRef): number {
    return (this.generatedClockOf(domain) ?? this.clockOf(domain)).edges;
  }

  random(name: string): () => number {
    if (typeof name !== 'string')
      throw new TestbenchError(`random takes a name for the sequence, not ${describeValue(name)}.`);
    const random = new Random(this.run.seed, hashOf(`testbench ${name}`));
    return () => random.unit();
  }

  setReset(active: boolean, domain?: DomainRef): void {
    if (typeof active !== 'boolean')
      throw new TestbenchError(`setReset takes true or false first, not ${describeValue(active)}.`);
    this.run.setResets(this.resettable(domain), active, domain === undefined);
  }

  async reset(count = 4, domain?: DomainRef): Promise<void> {
    checkCycles('reset', count);
    await this.resetAll(count, [], domain);
  }

  /** `skew` has, for each domain, the edges of its own for which it stays in reset after the others. */
  async resetAll(count: number, skew: readonly number[], only?: DomainRef): Promise<void> {
    const { run, scheduler } = this;
    const domains = this.resettable(only);
    const hold = only === undefined ? run.resetHold : undefined;
    run.setResets(domains, true, hold !== undefined);
    const waits = domains.map((index) => scheduler.waitForEdges(run.clocks[index], count));
    await Promise.all(hold === undefined ? waits : [...waits, scheduler.waitUntil(run.now + hold)]);
    run.setResets(
      domains.filter((index) => !skew[index]),
      false,
      hold !== undefined,
    );
    if (skew.length === 0) return;
    const release = (index: number): Promise<void> =>
      scheduler.waitForEdges(run.clocks[index], skew[index]).then(() => run.setResets([index], false));
    await Promise.all(domains.filter((index) => skew[index]).map(release));
  }

  isInReset(domain?: DomainRef): boolean {
    const domains = domain === undefined ? [...this.run.clocks.keys()] : [this.indexOf(domain)];
    return domains.some((index) => this.run.isInReset(index));
  }

  stopClock(domain?: DomainRef): void {
    this.clockOf(domain).stop();
  }

  startClock(domain?: DomainRef): void {
    const clock = this.clockOf(domain);
    if (clock.isStopped) clock.start(this.now);
  }

  peek(path: string): bigint {
    return this.run.peek(path);
  }

  deposit(path: string, value: Level): void {
    const { design } = this.run.program;
    const net = netNamed(design, path, 'signal');
    if (!this.run.holdsState(net)) throw new TestbenchError(`'${path}' is no register or latch, so it keeps no value.`);
    this.run.deposit(net, bitsFor(value, design.cells[net]));
  }

  scramble(path = ''): void {
    this.run.scramble(path);
  }

  memory(path: string): MemoryAccess {
    return memoryAccess(this.run.memory(path), path);
  }

  coverage(): CoverCount[] {
    return this.run.coverage();
  }

  metastableEvents(): MetastableEvent[] {
    return this.run.missed?.events ?? [];
  }

  private indexOf(domain: DomainRef | undefined): number {
    this.run.checkLive();
    if (domain === undefined) return 0;
    const home = homeOf(domain);
    if (home?.run === this.run) return home.domain ?? 0;
    const names = clockNamesOf(this.run.program.design);
    const index = names.findIndex((aliases) => aliases.some((alias) => alias === domain));
    if (index >= 0) return index;
    const known = names.map(([name]) => name).join(', ');
    throw new TestbenchError(
      `${home ? `'${home.name}' of another run` : describeValue(domain)} is no domain of this dut. It has ${known}.`,
    );
  }

  private clockOf(domain: DomainRef | undefined): RunClock {
    return this.run.clocks[this.indexOf(domain)];
  }

  private resettable(domain: DomainRef | undefined): number[] {
    if (domain === undefined) return [...this.run.clocks.keys()].filter((index) => this.run.hasReset(index));
    const index = this.indexOf(domain);
    if (!this.run.hasReset(index))
      throw new TestbenchError(`The domain '${this.run.clocks[index].name}' has no reset.`);
    return [index];
  }
}

/** The simulation that a port belongs to, its name and its type, for drivers that are handed only the port. A group has no type. */
export function contextOf(port: InDomain): { readonly sim: Sim; readonly name: string; readonly type?: Type } {
  const home = homeOf(port);
  if (!home) throw new TestbenchError(`Expected a port of the dut, but got ${describeValue(port)}.`);
  return { sim: home.sim, name: home.name, type: home.type };
}

export function runOf(sim: Sim): Run {
  if (sim instanceof SimObject) return sim.run;
  throw new TestbenchError('Expected the sim of a testbench.');
}
