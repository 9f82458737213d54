import { type ChildProcess, fork } from 'node:child_process';
import { statSync } from 'node:fs';
import { relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Output } from './output.js';
import { sourceFiles } from './register-hooks.js';

const POLL_MS = 150;

/** Polling also sees a file that an editor replaces, or that does not exist yet. */
function stampOf(path: string): { text: string; changed: number } {
  try {
    const { mtimeMs, ctimeMs, size } = statSync(path);
    return { text: `${mtimeMs} ${ctimeMs} ${size}`, changed: ctimeMs };
  } catch {
    return { text: 'missing', changed: 0 };
  }
}

/** In a run that `watch` has started: tells it which files have been read. */
export function tellWatcher(): Promise<unknown> {
  if (!process.env.PLESIO_WATCHED || !process.connected) return Promise.resolve();
  return new Promise((resolve) => process.send?.(sourceFiles(), resolve));
}

/** Runs the command again whenever a file that it has read changes. Each run has a process of its own, so nothing is stale. */
export async function watch(args: readonly string[], output: Output): Promise<never> {
  const stamps = new Map<string, string>();
  let child: ChildProcess | undefined;
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.once(signal, () => {
      child?.kill();
      process.exit(0);
    });
  }

  for (;;) {
    const started = Date.now();
    for (const path of stamps.keys()) stamps.set(path, stampOf(path).text);
    const run = (child = fork(process.argv[1], args, { env: { ...process.env, PLESIO_WATCHED: '1' } }));
    run.on('message', (paths: string[]) => {
      for (const path of paths.filter((each) => !stamps.has(each))) {
        const { text, changed } = stampOf(path);
        stamps.set(path, changed > started ? 'changed during the run' : text);
      }
    });
    const ended = new Promise((resolve) => run.on('close', resolve)).then(() => {
      if (!run.killed) output.progress('Watching for changes. Ctrl+C ends it.');
    });

    let changed: string | undefined;
    while (changed === undefined) {
      await sleep(POLL_MS);
      changed = [...stamps].find(([path, stamp]) => stampOf(path).text !== stamp)?.[0];
    }
    run.kill();
    await ended;
    output.progress(`\n${relative('', changed)} has changed.`);
  }
}
