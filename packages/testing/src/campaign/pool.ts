import { pathToFileURL } from 'node:url';
import { range } from '@plesio/hdl-core';
import type { SeedResult } from './results.js';

export interface SeedTask {
  readonly file: string;
  readonly property: string;
  readonly seed: number;
  readonly runs: number;
}

export interface PoolOptions {
  /** A file whose default export turns a task into its result. */
  readonly worker: string;
  readonly jobs: number;
  /** Milliseconds after which a seed's process is ended. */
  readonly timeout?: number;
  /** Ends the campaign. Seeds that are under way get no result. */
  readonly signal: AbortSignal;
}

/** A process may die of something other than its seed, so the seed gets another chance. */
const ATTEMPTS = 2;

/** Processes and not threads, since a thread that runs out of memory or aborts takes all others with it. */
export async function runSeeds(
  tasks: readonly SeedTask[],
  { worker, jobs, timeout, signal }: PoolOptions,
  onResult: (result: SeedResult) => void,
): Promise<void> {
  const { Tinypool } = await import('tinypool');
  const queue = tasks.values();

  // A pool for each job, so that a death is known to be that of one seed.
  async function job(): Promise<void> {
    const start = (): InstanceType<typeof Tinypool> =>
      new Tinypool({
        filename: pathToFileURL(worker).href,
        runtime: 'child_process',
        minThreads: 1,
        maxThreads: 1,
        execArgv: process.execArgv,
      }).on('error', () => undefined);
    let pool = start();
    async function resultOf(task: SeedTask, attempt: number): Promise<SeedResult | undefined> {
      const late = timeout === undefined ? [] : [AbortSignal.timeout(timeout)];
      const ended = new AbortController();
      const end = (): void => ended.abort();
      for (const cause of [signal, ...late]) cause.addEventListener('abort', end);
      try {
        return (await pool.run(task, { signal: ended.signal })) as SeedResult;
      } catch (error) {
        const isLate = late.some(({ aborted }) => aborted);
        await pool.destroy();
        if (signal.aborted) return undefined;
        pool = start();
        if (!isLate && attempt < ATTEMPTS) return await resultOf(task, attempt + 1);
        const cause = error instanceof Error ? error.message : String(error);
        return {
          seed: task.seed,
          outcome: 'crashed',
          message: isLate ? 'It ran out of time.' : `Its process died twice: ${cause}`,
        };
      } finally {
        for (const cause of [signal, ...late]) cause.removeEventListener('abort', end);
      }
    }

    try {
      for (const task of queue) {
        const result = signal.aborted ? undefined : await resultOf(task, 1);
        if (!result) return;
        onResult(result);
      }
    } finally {
      await pool.destroy();
    }
  }
  await Promise.all(range(Math.min(jobs, tasks.length)).map(job));
}
