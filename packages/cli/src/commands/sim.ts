import { performance } from 'node:perf_hooks';
import { DesignError, elaborate, type Module } from '@plesio/hdl-core';
import { formatTime, topOf, UsageError } from '@plesio/hdl-core/internal';
import type { Sim, SimulationOptions } from '@plesio/sim';
import {
  clockNamesOf,
  drawRecording,
  type FreeRun,
  freeRun,
  portNamesOf,
  readVcd,
  type RunSummary,
  summarize,
  withVcdFile,
} from '@plesio/sim/internal';
import { blameCall, pairsOf, resetOf, wholeNumberOf } from '../flags.js';
import type { LoadedDesign } from '../load/design.js';
import { diagnosticOf, type Output, table } from '../output.js';
import { withFlags } from './check.js';

export interface SimFlags {
  readonly clock?: readonly string[];
  readonly cycles?: string;
  readonly for?: string;
  readonly reset?: readonly string[];
  readonly set?: readonly string[];
  readonly seed?: string;
  readonly vcd?: string;
  readonly metastability?: boolean;
  readonly engine?: SimulationOptions['engine'];
  /** `true` for the ports, or names with commas. */
  readonly wave?: boolean | string;
}

/** No two are in a simple ratio, so their edges meet in every way. */
const defaultFrequency = (index: number): string => `${index === 0 ? 100 : (100 / (1 + 0.37 * index)).toFixed(3)}MHz`;

function clocksOf(
  module: Module,
  own: SimulationOptions,
  flags: SimFlags,
  output: Output,
): Pick<SimulationOptions, 'clocks'> {
  const top = topOf(elaborate(module));
  const names = clockNamesOf(top);
  const pins = top.domains.flatMap(({ clock }) => (clock === undefined ? [] : [top.ports[clock].name]));
  const clocks = new Map(Object.entries(own.clocks ?? {}));
  if (own.clock !== undefined && names.length > 0) clocks.set(names[0][0], own.clock);

  const texts = flags.clock?.map((text) =>
    text.includes('=') || pins.length > 1 ? text : `${pins.at(0) ?? 'clk'}=${text}`,
  );
  const given = pairsOf('--clock', texts, 'clk=100MHz');
  for (const [name] of given) {
    const aliases = names.find((each) => each.includes(name));
    if (!aliases)
      throw new UsageError(
        `The design has no clock '${name}'. ${pins.length > 0 ? `It has ${pins.join(', ')}` : 'It has none'}.`,
      );
    for (const alias of aliases) clocks.delete(alias);
  }
  for (const [name, frequency] of given) clocks.set(name, frequency);

  const declared = top.domains.flatMap(({ clock, period }) =>
    clock === undefined || !period ? [] : [top.ports[clock].name],
  );
  const missing = pins.filter(
    (pin) =>
      !declared.includes(pin) &&
      !names.some((aliases) => aliases.includes(pin) && aliases.some((alias) => clocks.has(alias))),
  );
  if (missing.length > 0 && clocks.size > 0)
    throw new UsageError(`Nothing drives the clock ${missing[0]}. Add --clock ${missing[0]}=100MHz.`);
  missing.forEach((pin, index) => clocks.set(pin, defaultFrequency(index)));
  if (missing.length > 0)
    output.progress(
      `No clock is given, so ${missing.map((pin, index) => `${pin} runs at ${defaultFrequency(index)}`).join(' and ')}.`,
    );
  return { clocks: Object.fromEntries(clocks) };
}

function freeRunOf(flags: SimFlags): FreeRun {
  if (flags.cycles !== undefined && flags.for !== undefined) throw new UsageError('Give --cycles or --for, not both.');
  if (flags.cycles === undefined && flags.for === undefined)
    throw new UsageError('Say how long to run with --cycles or --for, or export a testbench.');
  const [first] = flags.clock ?? [''];
  return {
    firstClock: first.includes('=') ? first.slice(0, first.indexOf('=')).trim() : undefined,
    length: flags.for === undefined ? { cycles: wholeNumberOf('--cycles', flags.cycles ?? '') } : { time: flags.for },
    resets: pairsOf('--reset', flags.reset, 'rst=4').map(resetOf),
    values: pairsOf('--set', flags.set, 'enable=1'),
  };
}

async function asTestbench<T>(run: () => T | Promise<T>): Promise<T> {
  try {
    return await run();
  } catch (error) {
    throw error instanceof DesignError || error instanceof UsageError
      ? error
      : new DesignError([diagnosticOf('testbench', 'The testbench failed', error)]);
  }
}

/** Whether the flags ask for a free run. */
export const isFree = (flags: SimFlags): boolean =>
  [flags.cycles, flags.for, flags.reset, flags.set].some((flag) => flag !== undefined);

async function simulateOnce(
  { module, testbench, simulation = {} }: LoadedDesign,
  flags: SimFlags,
  output: Output,
): Promise<void> {
  const bench = isFree(flags) ? undefined : testbench;
  const hasOptions =
    [flags.clock, flags.seed, flags.vcd].some((flag) => flag !== undefined) || flags.metastability === false;

  if (bench?.length === 0) {
    if (hasOptions)
      throw new UsageError(
        'This testbench takes no dut and calls simulate itself, so --clock, --seed, --vcd, --wave and --no-metastability cannot reach it.',
      );
    const started = performance.now();
    await asTestbench(bench);
    output.result('The testbench passed.', {
      testbench: 'passed',
      outputs: {},
      seconds: (performance.now() - started) / 1000,
    });
    return;
  }

  const plan = bench ? undefined : freeRunOf(flags);
  const seed = flags.seed === undefined ? simulation.seed : wholeNumberOf('--seed', flags.seed);
  const options = {
    ...simulation,
    clock: undefined,
    ...clocksOf(module, simulation, flags, output),
    seed,
    engine: flags.engine ?? simulation.engine,
    metastability: flags.metastability === false ? false : simulation.metastability,
    vcd: flags.vcd ?? simulation.vcd,
  };
  let running: Sim | undefined;
  const onStart = (started: Sim): unknown => (running = started);
  const watched = (dut: unknown, started: Sim): unknown => bench?.(dut, (running = started));
  let summary: RunSummary;
  try {
    summary = await output.meanwhile(
      () => `Simulated ${formatTime(running?.now ?? 0n)} so far …`,
      () =>
        plan ? freeRun(module, options, { ...plan, onStart }) : asTestbench(() => summarize(module, options, watched)),
    );
  } catch (error) {
    throw plan || hasOptions ? blameCall(error) : error;
  }

  const { outputs, seconds, time } = summary;
  const fields = { top: module.name, outputs, seconds, femtoseconds: String(time) };
  if (plan)
    output.result(
      `Simulated ${formatTime(time)} in ${seconds.toFixed(3)} s.\n${table(Object.entries(outputs))}`.trimEnd(),
      fields,
    );
  else
    output.result(`The testbench passed after ${formatTime(time)} of simulated time.`, {
      ...fields,
      testbench: 'passed',
    });
}

export async function sim(design: LoadedDesign, flags: SimFlags, output: Output): Promise<void> {
  const { wave = false } = flags;
  if (wave === false) return simulateOnce(design, flags, output);
  await withVcdFile(flags.vcd, async (vcd) => {
    await simulateOnce(design, { ...flags, vcd }, output);
    const signals = wave === true ? portNamesOf(design.module) : wave.split(',').map((name) => name.trim());
    const width = process.stdout.isTTY ? process.stdout.columns : 120;
    const drawing = withFlags(() => drawRecording(readVcd(vcd), { signals, width }));
    output.result(`\n${drawing}`, { wave: drawing });
  });
}
