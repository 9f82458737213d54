import { performance } from 'node:perf_hooks';
import { nextTick } from 'node:process';
import { setImmediate } from 'node:timers';
import { formatTime, grouped } from '@plesio/hdl-core/internal';
import { END_OF_TIME } from '../engine/edge-planner.js';
import { TestbenchError } from './errors.js';
import type { Run, Ticker } from './run.js';

interface Task {
  isDone: boolean;
}

/** Waits for an edge of a clock or a signal or, without one, for a time. */
interface Waiter {
  readonly task: Task;
  readonly clock: Ticker | undefined;
  readonly edge: number;
  readonly time: bigint;
  readonly resolve: () => void;
}

const MOST_WAITS = 10_000_000;
/** Short runs at first, because V8 swaps in its optimised code only between calls. */
const FIRST_BATCH = 256;
const LONGEST_BATCH_MS = 4;
/** How long the event loop may be kept waiting, so that timers and signals still work. */
const LONGEST_TURN_MS = 50;
const SETTLED = Promise.resolve();

/** Schedulers whose tasks have not ended. If Node runs out of work, those tasks wait for what cannot happen. */
const unfinished = new Set<Scheduler>();
let watchesExit = false;

/** Lets time pass whenever every task is waiting, and wakes the tasks whose moment has come. */
export class Scheduler {
  private readonly main: Task = { isDone: false };
  /** The task whose code is running. Tasks are woken one at a time, so that each wait can be put down to one. */
  private current = this.main;
  private waiters: Waiter[] = [];
  private due: Waiter[] = [];
  private isScheduled = false;
  private isEnding = false;
  private waits = 0;
  private turns = 0;
  private batch = FIRST_BATCH;
  private turnStarted = performance.now();
  private limit = END_OF_TIME;
  private readonly queueTurn = (): void => nextTick(this.turn);

  constructor(
    private readonly run: Run,
    private readonly timeout: bigint | undefined,
    private readonly onFailure: (error: unknown) => void,
  ) {
    unfinished.add(this);
    if (!watchesExit) {
      process.on('beforeExit', () => {
        const message =
          'Deadlock: the testbench awaits a promise that nothing can settle, and no task waits for a clock.';
        for (const scheduler of unfinished) scheduler.onFailure(new TestbenchError(message));
      });
    }
    watchesExit = true;
  }

  /** Whether the testbench itself, and not a forked task, has a wait pending. */
  get hasForgottenWait(): boolean {
    return [...this.waiters, ...this.due].some(({ task }) => task === this.main || task.isDone);
  }

  /** Waits until every task is blocked. No more time passes from here on. */
  quiet(): Promise<void> {
    this.isEnding = true;
    return SETTLED.then(() => new Promise(nextTick));
  }

  close(): void {
    this.isEnding = true;
    unfinished.delete(this);
    this.waiters = [];
    this.due = [];
  }

  fork<T>(body: () => T | PromiseLike<T>): Promise<T> {
    const [parent, task] = [this.current, { isDone: false }];
    this.current = task;
    const outcome = (async () => {
      try {
        return await body();
      } catch (error) {
        this.onFailure(error);
        throw error;
      } finally {
        task.isDone = true;
      }
    })();
    this.current = parent;
    // The run has failed already, so nobody need await this.
    outcome.catch(() => undefined);
    return outcome;
  }

  waitForEdges(clock: Ticker, count: number): Promise<void> {
    return count === 0 ? SETTLED : this.wait(clock, clock.edges + count, 0n);
  }

  waitUntil(time: bigint): Promise<void> {
    if (time >= END_OF_TIME) throw new TestbenchError(`Simulated time cannot pass ${formatTime(END_OF_TIME)}.`);
    return time <= this.run.now ? SETTLED : this.wait(undefined, 0, time);
  }

  private wait(clock: Ticker | undefined, edge: number, time: bigint): Promise<void> {
    // Thrown from here, the error's stack names the waiter.
    if (++this.waits > MOST_WAITS && this.timeout === undefined) {
      throw new TestbenchError(
        `Timeout: still waiting after ${grouped(MOST_WAITS)} waits. If that is intended, set the option timeout.`,
      );
    }
    this.schedule();
    return new Promise((resolve) => this.waiters.push({ task: this.current, clock, edge, time, resolve }));
  }

  /** A tick that is queued from a microtask runs once all microtasks have, which is when every task is blocked. */
  private schedule(): void {
    if (this.isScheduled) return;
    this.isScheduled = true;
    void SETTLED.then(this.queueTurn);
  }

  private readonly turn = (): void => {
    this.isScheduled = false;
    if (this.isEnding || this.waiters.length + this.due.length === 0) return;
    try {
      const keepsGoing = (++this.turns & 0xff) !== 0 || !this.isOverdue();
      if (keepsGoing && (this.due.length > 0 || this.advance())) this.wakeNextTask();
      else this.giveWay();
    } catch (error) {
      this.onFailure(error);
    }
  };

  private isOverdue(): boolean {
    return performance.now() - this.turnStarted > LONGEST_TURN_MS;
  }

  private giveWay(): void {
    this.isScheduled = true;
    setImmediate(() => {
      this.turnStarted = performance.now();
      this.turn();
    });
  }

  private wakeNextTask(): void {
    const { due } = this;
    const { task } = due[0];
    this.current = task;
    this.due = [];
    for (const waiter of due) {
      if (waiter.task === task) waiter.resolve();
      else this.due.push(waiter);
    }
    this.schedule();
  }

  /** Returns whether a waiter is due, as opposed to the turn being over. */
  private advance(): boolean {
    const { run } = this;
    this.setTargets();
    if (!run.advance(FIRST_BATCH) && !this.advanceInBatches()) return false;

    const { waiters } = this;
    this.waiters = [];
    for (const waiter of waiters) {
      const isDue = waiter.clock ? waiter.clock.edges >= waiter.edge : run.now >= waiter.time;
      (isDue ? this.due : this.waiters).push(waiter);
    }
    if (this.due.length > 0) return true;
    if (run.isAtRest) throw new TestbenchError(`Deadlock: ${this.describeWaiters()}, but the design has come to rest.`);
    const hint = this.timeout === undefined ? ' If so long a wait is intended, set the option timeout.' : '';
    throw new TestbenchError(`Timeout: ${this.describeWaiters()} when time ran out.${hint}`);
  }

  private advanceInBatches(): boolean {
    for (;;) {
      const started = performance.now();
      if (this.run.advance(this.batch)) return true;
      if (performance.now() - started < LONGEST_BATCH_MS) this.batch = Math.min(2 * this.batch, 2 ** 24);
      if (this.isOverdue()) return false;
    }
  }

  private setTargets(): void {
    let limit = this.timeout !== undefined && this.timeout < END_OF_TIME ? this.timeout : END_OF_TIME;
    let canWake = false;
    for (const clock of this.run.tickers) {
      let target = Infinity;
      for (const waiter of this.waiters) if (waiter.clock === clock && waiter.edge < target) target = waiter.edge;
      clock.target = target;
      canWake ||= target < Infinity && !clock.isStopped;
    }
    for (const { clock, time } of this.waiters) {
      if (clock) continue;
      canWake = true;
      if (time < limit) limit = time;
    }
    if (!canWake)
      throw new TestbenchError(`Deadlock: ${this.describeWaiters()}, but no task is left to start a stopped clock.`);
    if (limit !== this.limit) this.run.limit = this.limit = limit;
  }

  private describeWaiters(): string {
    const described = this.waiters.map(({ task, clock, edge, time }) => {
      const who = task === this.main || task.isDone ? 'the testbench' : 'a forked task';
      return `${who} was waiting for ${clock ? clock.describe(edge) : `the time ${formatTime(time)}`}`;
    });
    return [...new Set(described)].join(', and ');
  }
}
