import { spawn } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, expect, onTestFinished } from 'vitest';
import { type Outcome, runAsUser } from './checkout.js';
import { makeFolder } from './tools.js';

/** The arguments for Node. With the flag, V8 does not optimise the parts of Yosys that a short run hardly uses. */
export const COMMAND = ['--wasm-tiering-budget=20000000', process.env.PLESIO_COMMAND ?? ''];

/** The built command, in a folder that has no Plesio installed and whose package.json says CommonJS. */
export function workingFolder() {
  const folder = makeFolder();
  afterAll(() => rmSync(folder, { recursive: true }));

  function save(name: string, content: string | Uint8Array): string {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
    return name;
  }
  save('package.json', '{ "type": "commonjs" }');

  const plesio = (...args: string[]): Outcome => runAsUser(process.execPath, [...COMMAND, ...args], folder);

  function json(...args: string[]): Record<string, unknown> {
    const { status, stdout } = plesio(...args, '--json');
    return { status, ...(JSON.parse(stdout) as object) };
  }

  /** Leaves it running. `printed` waits for a text, and forgets all up to there. */
  function start(...args: string[]) {
    const child = spawn(process.execPath, [...COMMAND, ...args], { cwd: folder });
    onTestFinished(() => void child.kill());
    let text = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (bytes: Buffer) => (text += bytes.toString()));
    async function printed(wanted: string): Promise<void> {
      await expect.poll(() => text, { timeout: 60_000 }).toContain(wanted);
      text = text.slice(text.indexOf(wanted) + wanted.length);
    }
    return { child, printed, status: new Promise((resolve) => child.on('close', resolve)) };
  }
  return { folder, save, plesio, json, start };
}
