import { readFileSync } from 'node:fs';
import { UsageError } from '@plesio/hdl-core/internal';
import { TARGETS } from '@plesio/toolchain';
import { Command, CommanderError, Option } from 'commander';
import { build } from './commands/build.js';
import { check } from './commands/check.js';
import { constraints } from './commands/constraints.js';
import { list } from './commands/list.js';
import { prove } from './commands/prove.js';
import { sim } from './commands/sim.js';
import { synth } from './commands/synth.js';
import { types, type TypesFlags } from './commands/types.js';
import { verilog } from './commands/verilog.js';
import { type DesignFlags, loadDesign, type LoadedDesign } from './load/design.js';
import { type Format, FORMATS, Output } from './output.js';

const collect = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

const withSourceFlags = (command: Command): Command =>
  command
    .option('--top <name>', 'the Verilog module, or the export to use in place of the default one')
    .option('-p, --param <key=value>', 'an option for the generator, or a Verilog parameter', collect)
    .option('-I, --include <folder>', 'where to look for Verilog includes', collect)
    .option('-D, --define <name[=value]>', 'a Verilog macro', collect);

function version(): string {
  const manifest = readFileSync(new URL('../../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

function createProgram(output: Output): Command {
  const program = new Command('plesio')
    .description('Check, simulate, export and synthesise circuits written in TypeScript.')
    .version(version())
    .exitOverride()
    .configureOutput({ outputError: () => undefined });

  const command = (name: string, description: string, example: string): Command =>
    program
      .command(name)
      .description(description)
      .option('--json', 'print the result as JSON')
      .addHelpText('after', `\nExample:\n  plesio ${name} ${example}`);

  const designCommand = (
    name: string,
    description: string,
    example: string,
    action: (design: LoadedDesign, flags: never, output: Output) => unknown,
  ): Command =>
    withSourceFlags(command(name, description, example))
      .argument('<design...>', 'a .ts or .js file, Verilog files, or lib:Name')
      .option('--intent <file>', 'clocks, port domains and waivers, in JSON')
      .action(async (paths: string[], flags: DesignFlags & { format?: Format }) => {
        if (flags.format) output.use(flags.format);
        await action(await loadDesign(paths, { ...flags, isFormal: name === 'prove' }), flags as never, output);
      });

  const target = (): Option => new Option('--target <family>', 'the FPGA family').choices(TARGETS).default('ice40');
  const folder = (): Option => new Option('-o, --output <folder>', 'where the files go').default('build');
  const frequency = (): Option =>
    new Option('--clock <name=frequency>', 'a clock, by domain or pin').argParser(collect);

  designCommand(
    'build',
    'check, run the testbench, write Verilog and constraints, and synthesise',
    'design.ts -o build',
    build,
  )
    .addOption(folder())
    .addOption(frequency())
    .addOption(target());
  designCommand('check', 'report errors, and judge every clock crossing', 'top.v --intent top.json', check)
    .addOption(frequency())
    .addOption(new Option('--format <format>', 'how to print the findings').choices(FORMATS).conflicts('json'));
  designCommand(
    'sim',
    "run the file's testbench, or let the design run freely",
    'design.ts --clock clk=100MHz --cycles 1000 --set enable=1',
    sim,
  )
    .addOption(frequency())
    .option('--cycles <count>', 'run for this many rising edges of the first clock')
    .option('--for <time>', 'run for a time, such as 2us')
    .option('--reset <port=edges[:low]>', 'hold a port active for the first edges of the first clock', collect)
    .option('--set <port=value>', 'hold an input at a value', collect)
    .option('--seed <number>', 'for metastability, and to start state without a power-up value at random')
    .option('--no-metastability', 'let every flip-flop be ideal')
    .option('--vcd <file>', 'write the waveform')
    .addOption(new Option('--engine <name>', 'the simulation engine').choices(['cycle']));
  designCommand(
    'verilog',
    'write one Verilog file for each module',
    'lib:DualClockFifo -p depth=512 -o rtl',
    verilog,
  ).addOption(folder());
  designCommand(
    'constraints',
    'write the clocks and crossings as XDC and SDC',
    'top.v --clock clk_a=125MHz -o build',
    constraints,
  )
    .addOption(folder())
    .addOption(frequency());
  designCommand('synth', 'synthesise with Yosys and count the cells', 'design.ts --target ecp5', synth).addOption(
    target(),
  );
  designCommand(
    'prove',
    'check the assertions under every interleaving of the clocks',
    'lib:DualClockFifo -p depth=4',
    prove,
  )
    .option('--depth <steps>', 'how far to search; a clock cycle takes two steps (default: 30)')
    .option('--timeout <time>', 'when to give up (default: 300s)')
    .option('--reset <port=edges[:low]>', 'hold a port active for the first edges of every clock', collect)
    .option('--free-resets', 'let each reset become active again at any time')
    .option('--vcd <file>', 'where a counter-example goes (default: build/<top>-counterexample.vcd)');
  withSourceFlags(
    command('types', 'write a TypeScript file that imports Verilog with typed ports', 'uart.v --top uart -o uart.ts'),
  )
    .argument('<verilog...>', 'Verilog files')
    .option('--clock <port>', 'an input that is a clock', collect)
    .option('-o, --output <file>', 'where the file goes, in place of standard output')
    .action((paths: string[], flags: TypesFlags) => types(paths, flags, output));
  command('list', 'show the library, or the options and ports of one block', 'DualClockFifo')
    .argument('[name]', 'a block')
    .action((name: string | undefined) => list(name, output));
  return program;
}

/** Runs one command line, and returns the exit code. */
export async function run(args: readonly string[]): Promise<number> {
  const output = new Output();
  if (args.includes('--json')) output.use('json');
  // A failure outside the awaited path, such as a promise that a testbench dropped, still gets one clear message.
  const stray = new Promise<never>((_, reject) => process.on('uncaughtException', reject));
  try {
    await Promise.race([createProgram(output).parseAsync(args, { from: 'user' }), stray]);
    return output.finish();
  } catch (error) {
    if (!(error instanceof CommanderError))
      return output.finish(error ?? new Error('nothing was thrown but undefined'));
    if (error.exitCode === 0) return 0;
    return output.finish(
      new UsageError(error.code === 'commander.help' ? 'Name a command.' : error.message.replace(/^error: /, '')),
    );
  }
}
