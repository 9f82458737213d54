import { UsageError } from '@plesio/hdl-core/internal';
import { CommanderError } from 'commander';
import { Output } from './output.js';
import { createProgram } from './program.js';
import { tellWatcher } from './watch.js';

/** Runs one command line, and returns the exit code. */
export async function run(args: readonly string[]): Promise<number> {
  const output = new Output();
  if (args.includes('--json')) output.use('json');
  // A failure outside the awaited path, such as a promise that a testbench dropped, still gets one clear message.
  const stray = new Promise<never>((_, reject) => process.on('uncaughtException', reject));
  try {
    await Promise.race([createProgram(args, output).parseAsync(args, { from: 'user' }), stray]);
    return output.finish();
  } catch (error) {
    if (!(error instanceof CommanderError))
      return output.finish(error ?? new Error('nothing was thrown but undefined'));
    if (error.exitCode === 0) return 0;
    return output.finish(
      new UsageError(error.code === 'commander.help' ? 'Name a command.' : error.message.replace(/^error: /, '')),
    );
  } finally {
    await tellWatcher();
  }
}
