import { fileURLToPath } from 'node:url';
import { runTool } from './peers/tools.js';

export const COMMAND = fileURLToPath(new URL('../dist/cli/src/main.js', import.meta.url));

export const designFile = (name: string): string => fileURLToPath(new URL(`designs/${name}.ts`, import.meta.url));

/** Runs the built command in a new process, as a user would, and gives its JSON. */
export function runPlesioCommand(args: readonly string[], cwd: string): unknown {
  return JSON.parse(runTool(process.execPath, [COMMAND, ...args, '--json'], cwd));
}
