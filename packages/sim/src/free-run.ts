import { performance } from 'node:perf_hooks';
import { elaborate, type Module, SInt, UInt } from '@plesio/hdl-core';
import { encodeScalar, integerOf, isActiveLow, parseTime, UsageError, ValueError } from '@plesio/hdl-core/internal';
import { compiledFor, startRun } from './engines.js';
import { readMetastability } from './metastability/options.js';
import { simulateOn } from './simulate.js';
import { engineFor, type SimulationOptions } from './testbench/options.js';
import { type Compiled, type PortHandle, type PortLevel, setPorts } from './testbench/run.js';
import { runOf, type Sim } from './testbench/sim.js';
import { TimedRun } from './timed/run.js';

/** Holds a port active for the first edges of the first clock. */
export interface ResetPulse {
  readonly port: string;
  readonly edges: number;
  /** By default the level of the domain's reset for such a pin, and high for any other. */
  readonly activeLow?: boolean;
}

/** A run without a testbench. Ports go by their Verilog names. */
export interface FreeRun {
  /** The name of the clock whose edges are counted. */
  readonly firstClock?: string;
  readonly length: { readonly cycles: number } | { readonly time: string };
  readonly resets: readonly ResetPulse[];
  /** A number in decimal, `0x` or `0b`, `true` or `false`, or a state's name. */
  readonly values: readonly (readonly [port: string, value: string])[];
  readonly onStart?: (sim: Sim) => void;
}

export interface RunSummary {
  /** The final value of each output, in decimal, or `'x'` if a bit of it is unknown. */
  readonly outputs: Record<string, string>;
  /** Simulated time, in femtoseconds. */
  readonly time: bigint;
  /** Spent simulating; compiling is not counted. */
  readonly seconds: number;
}

const typeOfPort = ({ port }: PortHandle, width: number) => (port.signed ? SInt(width) : UInt(width));

function compile(design: Module, options: SimulationOptions): Compiled {
  const netlist = elaborate(design);
  return compiledFor(netlist, {
    engine: engineFor(netlist, options),
    metastability: readMetastability(options.metastability),
  });
}

function inputNamed({ ports }: Compiled, name: string): PortHandle {
  const settable = [...ports.values()].filter(({ port }) => port.direction !== 'output' && port.role !== 'clock');
  const found = settable.find(({ port }) => port.name === name);
  if (found) return found;
  const known = settable.map(({ port }) => port.name).join(', ');
  const other = ports.get(name)?.port;
  const problem = other
    ? `'${name}' is ${other.role === 'clock' ? 'a clock' : 'an output'}`
    : `The design has no port '${name}'`;
  throw new UsageError(`${problem}. ${known ? `These can be set: ${known}` : 'It has no inputs'}.`);
}

function parseValue({ design }: Compiled, input: PortHandle, text: string): bigint {
  const { width, states } = design.cells[input.port.net];
  const code = (states ?? ['false', 'true']).indexOf(text.trim());
  if (code >= 0) return BigInt(code);
  const match = /^([+-]?)(\d+|0x[\da-f]+|0b[01]+)$/i.exec(text.trim().replaceAll('_', ''));
  try {
    if (!match) throw new ValueError(`'${text}' is not ${states ? `one of ${states.join(', ')}` : 'a whole number'}.`);
    // A pattern of bits has no sign.
    const isPattern = match[1] === '' && /^0[xb]/i.test(match[2]);
    return encodeScalar(
      isPattern ? UInt(width) : typeOfPort(input, width),
      match[1] === '-' ? -BigInt(match[2]) : BigInt(match[2]),
    );
  } catch (error) {
    throw error instanceof ValueError ? new UsageError(`Bad value for ${input.port.name}: ${error.message}`) : error;
  }
}

/** Runs a testbench, and sums up where it ended. */
export function summarize(
  design: Module,
  options: SimulationOptions,
  testbench: (dut: never, sim: Sim) => unknown,
  presets: readonly PortLevel[] = [],
): Promise<RunSummary> {
  const { ports, design: flat } = compile(design, options);
  const started = performance.now();
  return simulateOn(
    (netlist, settings) => startRun(netlist, settings, presets),
    design,
    options,
    async (dut, sim) => {
      await testbench(dut as never, sim);
      const seconds = (performance.now() - started) / 1000;
      const run = runOf(sim);
      const textOf = (handle: PortHandle): string => {
        const { net } = handle.port;
        if (run instanceof TimedRun && run.levelsOf(run.wholeOf(net)).unknown !== 0n) return 'x';
        return String(integerOf(typeOfPort(handle, flat.cells[net].width), run.read(handle, 'settled')));
      };
      const outputs = [...ports.values()]
        .filter(({ port }) => port.direction !== 'input')
        .map((each) => [each.port.name, textOf(each)] as const);
      return { outputs: Object.fromEntries(outputs), time: sim.now, seconds };
    },
  );
}

/** Without reset pulses, the usual reset comes first and is not counted. With them, counting starts at time 0. */
export function freeRun(
  design: Module,
  options: SimulationOptions,
  { firstClock, length, resets, values, onStart }: FreeRun,
): Promise<RunSummary> {
  const program = compile(design, options);
  if ('time' in length) parseTime(length.time);
  const settings = values.map(([name, text]) => {
    const input = inputNamed(program, name);
    return { name, bits: parseValue(program, input, text) };
  });
  const pulses = resets.map(({ port: name, edges, activeLow }) => {
    const input = inputNamed(program, name);
    const { role, domain } = input.port;
    const isLow =
      activeLow ?? (role === 'reset' && domain !== undefined && isActiveLow(program.design.domains[domain].resetStyle));
    return { name, edges, active: isLow ? 0n : 1n };
  });

  const resetsFirst =
    pulses.length === 0 &&
    options.reset !== 'manual' &&
    (program.design.domains.some(({ reset }) => reset !== undefined) ||
      program.design.claims.some(({ claim }) => claim.kind === 'reset'));
  const presets = resetsFirst
    ? []
    : [...settings, ...pulses.map(({ name, edges, active }) => ({ name, bits: edges > 0 ? active : active ^ 1n }))];
  const testbench = async (_: unknown, sim: Sim): Promise<void> => {
    onStart?.(sim);
    const run = runOf(sim);
    if (resetsFirst) setPorts(run, settings);
    for (const { name, edges, active } of pulses)
      void sim.fork(() => sim.tick(edges, firstClock).then(() => setPorts(run, [{ name, bits: active ^ 1n }])));
    await ('cycles' in length ? sim.tick(length.cycles, firstClock) : sim.wait(length.time));
  };
  return summarize(design, resetsFirst ? options : { ...options, reset: 'manual' }, testbench, presets);
}
