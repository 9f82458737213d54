import { DEVICES, NETLIST_FORMATS, TARGETS } from '@plesio/toolchain';
import { Command, Option } from 'commander';
import { bitstream } from './commands/bitstream.js';
import { build } from './commands/build.js';
import { check } from './commands/check.js';
import type { CampaignFlags } from './commands/campaign.js';
import { constraints } from './commands/constraints.js';
import { dft } from './commands/dft.js';
import { init } from './commands/init.js';
import { prove } from './commands/prove.js';
import { report } from './commands/report.js';
import { sim } from './commands/sim.js';
import { synth } from './commands/synth.js';
import { types, type TypesFlags } from './commands/types.js';
import { verilog } from './commands/verilog.js';
import { type DesignFlags, loadDesign, type LoadedDesign } from './load/design.js';
import { isVerilog } from './load/verilog.js';
import { manifest } from './manifest.js';
import { type Format, FORMATS, type Output } from './output.js';
import { tellWatcher, watch } from './watch.js';

const collect = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

const withSourceFlags = (command: Command): Command =>
  command
    .option('--top <name>', 'the Verilog module, or the export to use in place of the default one')
    .option('-p, --param <key=value>', 'an option for the generator, or a Verilog parameter', collect)
    .option('-I, --include <folder>', 'where to look for Verilog includes', collect)
    .option('-D, --define <name[=value]>', 'a Verilog macro', collect);

const withRunFlags = (command: Command): Command =>
  command
    .option('--cycles <count>', 'run for this many rising edges of the first clock')
    .option('--for <time>', 'run for a time, such as 2us')
    .option('--reset <port=edges[:low]>', 'hold a port active for the first edges of the first clock', collect)
    .option('--set <port=value>', 'hold an input at a value', collect)
    .option('--seed <number>', 'for metastability, and to start state without a power-up value at random')
    .option('--no-metastability', 'let every flip-flop be ideal');

const withMtbfFlags = (command: Command): Command =>
  command
    .option('--tau <time>', "for the MTBF: the time constant of the device's flip-flops")
    .option('--window <time>', 'the whole span around an edge in which a change upsets one')
    .option('--setup <time>', 'what each stage loses of a period, before routing')
    .option('--worst-tau <time>', 'tau in a second, worst-case corner')
    .option('--change-rate <name=frequency>', 'how often a pin or register changes', collect)
    .option('--mtbf-years <number>', 'the MTBF that each synchronizer must reach');

const target = (): Option =>
  new Option('--target <family>', 'the FPGA family, or generic gates').choices(TARGETS).default('ice40');
const folder = (): Option => new Option('-o, --output <folder>', 'where the files go').default('build');
const frequency = (): Option => new Option('--clock <name=frequency>', 'a clock, by domain or pin').argParser(collect);
const tightening = (): Option =>
  new Option('--tighten <part>', 'limit the delay between synchronizer stages to this part of the period');
const watching = (): Option => new Option('--watch', 'run again whenever a source file changes');

/** The commands that need the library or fast-check load them when they run, so that the others start sooner. */
export function createProgram(args: readonly string[], output: Output): Command {
  const program = new Command('plesio')
    .description('Check, simulate, export and synthesise circuits written in TypeScript.')
    .version(manifest().version)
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
      .action(async (paths: string[], flags: DesignFlags & { format?: Format; watch?: boolean }) => {
        if (flags.watch && !process.env.PLESIO_WATCHED) await watch(args, output);
        if (flags.format) output.use(flags.format);
        if (paths.every(isVerilog) && process.stderr.isTTY) output.progress('Reading Verilog …');
        const design = await loadDesign(paths, { ...flags, isFormal: name === 'prove' });
        await tellWatcher();
        await action(design, flags as never, output);
      });

  command('init', 'write a new project with two clocks, a test and a pin file', 'meter')
    .argument('<folder>', 'where it goes; no file there is replaced')
    .action((path: string) => init(path, output));
  designCommand(
    'build',
    'check, run the testbench, write Verilog and constraints, and synthesise a netlist',
    'design.ts -o build',
    build,
  )
    .addOption(folder())
    .addOption(frequency())
    .addOption(tightening())
    .addOption(target())
    .addOption(
      new Option('--netlist <format>', "how to write Yosys's netlist").choices(NETLIST_FORMATS).default('json'),
    )
    .addOption(watching());
  designCommand(
    'check',
    'report errors, judge every clock crossing, and give the MTBF',
    'top.v --intent top.json',
    check,
  )
    .addOption(frequency())
    .addOption(new Option('--format <format>', 'how to print the findings').choices(FORMATS).conflicts('json'))
    .addOption(watching());
  withRunFlags(
    designCommand(
      'sim',
      "run the file's testbench, or let the design run freely",
      'design.ts --clock clk=100MHz --cycles 1000 --set enable=1',
      sim,
    ),
  )
    .addOption(frequency())
    .option('--wave [signals]', 'draw the ports, or these signals with commas between, as text')
    .addOption(watching())
    .option('--vcd <file>', 'write the waveform')
    .addOption(new Option('--engine <name>', 'the simulation engine').choices(['cycle', 'timed']));
  designCommand('verilog', 'write one Verilog file for each module', 'lib:DualClockFifo -p depth=512 -o rtl', verilog)
    .addOption(folder())
    .option('--timed', 'with delays and models of analog cells, for another simulator');
  designCommand(
    'constraints',
    'write the clocks and crossings as XDC and SDC',
    'top.v --clock clk_a=125MHz -o build',
    constraints,
  )
    .addOption(folder())
    .addOption(frequency())
    .addOption(tightening());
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
  designCommand(
    'bitstream',
    'place and route for an iCE40',
    'design.ts --device up5k --package sg48 --pins pins.pcf -o top.bin',
    bitstream,
  )
    .addOption(new Option('--device <name>', 'the FPGA').choices(DEVICES).default('up5k'))
    .option('--package <name>', "its package (default: the device's most common)")
    .option('--pins <file>', "a PCF file, or TypeScript that exports pins (default: the design's own file)")
    .addOption(frequency())
    .option('--seed <number>', 'for another placement')
    .option('-o, --output <file>', 'where the bitstream goes (default: build/<top>.bin)');
  withRunFlags(
    designCommand(
      'report',
      'write one HTML page with the crossings, a waveform and the cells',
      'design.ts -o report.html',
      report,
    ),
  )
    .addOption(frequency())
    .addOption(target())
    .option('--no-synth', 'leave out the cells, and the time for Yosys')
    .option('-o, --output <file>', 'where the page goes (default: build/<top>.html)');
  designCommand(
    'dft',
    'insert scan and clock tuning, and write the tests for slow crossings',
    'design.ts --clock fast=200MHz --clock slow=50MHz -o dft',
    dft,
  )
    .addOption(folder())
    .addOption(frequency())
    .option('--memory-bits <count>', 'scan a memory of up to so many bits as flip-flops (default: 1024)')
    .option('--taps <count>', "buffers that can be switched into a receiver's clock (default: 4)")
    .option('--tap-delay <time>', 'of one buffer (default: 20ps)')
    .addOption(new Option('--load <way>', 'how a repair gets into the chip (default: pins)').choices(['pins', 'scan']))
    .addOption(new Option('--no-tuning', 'insert scan alone').conflicts(['taps', 'tapDelay', 'load']))
    .addOption(
      new Option('--edges <kind>', 'which edges may be slow (default: both)').choices(['both', 'rise', 'fall']),
    )
    .addOption(
      new Option('--inputs <way>', 'whether a tester may change inputs at speed (default: held)').choices([
        'held',
        'perFrame',
      ]),
    )
    .option('--conflicts <count>', 'after which the solver gives a fault up (default: 100000)')
    .option('--seed <number>', 'for other patterns')
    .option('--fault-simulation', 'list in the dictionary every fault that fails an entry');

  for (const each of program.commands)
    if (['build', 'check', 'bitstream', 'report'].includes(each.name())) withMtbfFlags(each);

  const campaigns = () => import('./commands/campaign.js');
  command('campaign', 'run a property over a range of seeds, on all cores', 'property.ts --seeds 1..10000 --shard 2/8')
    .argument('<file>', 'a file that exports a fast-check property')
    .option('--property <name>', 'the export to run')
    .option('--seeds <range>', 'a count, or first..last', '100')
    .option('--runs <count>', 'for each seed', '100')
    .option('--shard <i/n>', 'run only the i-th of every n seeds')
    .option('--jobs <count>', 'processes (default: one for each core)')
    .option('--timeout <time>', 'after which a seed counts as crashed')
    .option('-o, --output <file>', 'where the results go (default: in build/campaigns)')
    .action(async (file: string, flags: CampaignFlags) => (await campaigns()).campaign(file, flags, output));
  command('merge', "join the results of a campaign's shards", 'shards/*.jsonl -o all.jsonl')
    .argument('<results...>', 'a file from each shard')
    .option('-o, --output <file>', 'where they go (default: build/campaigns/merged.jsonl)')
    .action(async (paths: string[], flags: { output?: string }) => (await campaigns()).merge(paths, flags, output));

  withSourceFlags(
    command('types', 'write a TypeScript file that imports Verilog with typed ports', 'uart.v --top uart -o uart.ts'),
  )
    .argument('<verilog...>', 'Verilog files')
    .option('--clock <port>', 'an input that is a clock', collect)
    .option('-o, --output <file>', 'where the file goes, in place of standard output')
    .action((paths: string[], flags: TypesFlags) => types(paths, flags, output));
  command('list', 'show the library, or the options and ports of one block', 'DualClockFifo')
    .argument('[name]', 'a block')
    .action(async (name: string | undefined) => (await import('./commands/list.js')).list(name, output));
  return program;
}
