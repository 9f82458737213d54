import fc from 'fast-check';
import { elaborate, type Module, range } from 'plesio';
import { type InputPort, type OutputPort, simulate, type SimulationOptions } from 'plesio/sim';
import { isActiveLow, topOf, widthOfPort } from '@plesio/hdl-core/internal';
import { Reference } from '../support/reference.js';
import { runIcarus } from '../support/tools.js';
import { OUTPUTS } from './circuit.js';
import type { Recipe } from './recipe.js';

/** The outputs after each round of stimulus, and the printed lines, sorted since modules print in no fixed order. */
export interface Trace {
  readonly outputs: readonly string[];
  readonly printed: readonly string[];
}

/** Pins that change, one after the other. A reset is given as active or not. */
type Round = readonly { readonly pin: string; readonly value: bigint; readonly domain?: number }[];

const ROUNDS = 30;
/** Rounds fall half-way between whole nanoseconds, where no clock has an edge. */
const SPACING = 5;
/** A third of the rounds change nothing, so that parts of the circuit fall idle. */
const isQuiet = (round: number): boolean => round % 9 >= 6;
const OUTPUT_PINS = [...range(OUTPUTS).map((index) => `io_out_${index}`), 'io_pin'];

const resetPinOf = ({ clocks }: Recipe, domain: number): string =>
  `c${domain}_rst${isActiveLow(clocks[domain].reset) ? '_n' : ''}`;
const resetLevel = ({ clocks }: Recipe, domain: number, active: bigint): bigint =>
  active ^ BigInt(isActiveLow(clocks[domain].reset));
const withReset = ({ clocks }: Recipe): number[] =>
  range(clocks.length).filter((domain) => clocks[domain].reset !== 'none');

export function stimulusOf(recipe: Recipe): Round[] {
  const inputs = recipe.inputWidths.flatMap((width, index) => {
    const max = (1n << BigInt(width)) - 1n;
    const value = fc.oneof(
      { arbitrary: fc.noBias(fc.bigInt({ min: 0n, max })), weight: 4 },
      fc.constantFrom(0n, 1n, max, max >> 1n, (max + 1n) >> 1n),
    );
    return width === 0 ? [] : [value.map((bits) => ({ pin: `io_in_i${index}`, value: bits }))];
  });
  const resets = withReset(recipe).map((domain) =>
    fc.nat({ max: 9 }).map((roll) => ({ pin: resetPinOf(recipe, domain), value: BigInt(roll === 5), domain })),
  );
  return fc
    .sample(fc.noBias(fc.tuple(...inputs, ...resets)), { seed: recipe.stimulusSeed, numRuns: ROUNDS })
    .map((round, index) => (isQuiet(index) ? [] : round));
}

const line = (values: readonly bigint[]): string => values.map((value) => value.toString(16)).join(' ');

export function referenceTrace(design: Module, recipe: Recipe, stimulus: readonly Round[]): Trace {
  const idle = withReset(recipe).map((domain) => [resetPinOf(recipe, domain), resetLevel(recipe, domain, 0n)] as const);
  const reference = new Reference(elaborate(design), Object.fromEntries(idle));
  const outputs: string[] = [];
  for (let time = 0; time <= ROUNDS * SPACING; time++) {
    const levels = recipe.clocks.map(
      ({ period, phase }, index) =>
        [`c${index}_clk`, BigInt(time >= phase + period && (time - phase) % period < period / 2)] as const,
    );
    if (levels.some(([pin, level]) => reference.get(pin) !== level)) reference.set(Object.fromEntries(levels));
    if (time % SPACING !== 0) continue;
    outputs.push(line(OUTPUT_PINS.map((pin) => reference.get(pin))));
    for (const { pin, value, domain } of stimulus.at(time / SPACING) ?? []) {
      reference.set({ [pin]: domain === undefined ? value : resetLevel(recipe, domain, value) });
    }
  }
  return { outputs, printed: reference.printed.sort() };
}

interface RandomDut {
  readonly io: { in: Record<string, InputPort<bigint>>; out: OutputPort<bigint>[]; pin: OutputPort<bigint> };
}

export async function engineTrace(
  design: Module,
  recipe: Recipe,
  stimulus: readonly Round[],
  options: Pick<SimulationOptions, 'skipIdle' | 'engine'> = { skipIdle: false },
): Promise<Trace> {
  const clocks = Object.fromEntries(
    recipe.clocks.map(({ period, phase }, index) => [`c${index}`, { frequency: `${period}ns`, phase: `${phase}ns` }]),
  );
  const [outputs, printed]: string[][] = [[], []];
  await simulate(
    design,
    { clocks, ...options, reset: 'manual', metastability: false, print: (text) => printed.push(text) },
    async (dut, sim) => {
      const { io } = dut as unknown as RandomDut;
      await sim.wait('0.5ns');
      for (let round = 0; round <= ROUNDS; round++) {
        outputs.push(line([...io.out, io.pin].map((port) => port.getBig())));
        for (const { pin, value, domain } of stimulus.at(round) ?? []) {
          if (domain === undefined) io.in[pin.slice('io_in_'.length)].set(value);
          else sim.setReset(value === 1n, `c${domain}`);
        }
        if (round < ROUNDS) await sim.wait(`${SPACING}ns`);
      }
    },
  );
  return { outputs, printed: printed.sort() };
}

export function icarusTrace(design: Module, recipe: Recipe, stimulus: readonly Round[]): Trace {
  const top = topOf(elaborate(design));
  const declarations = top.ports.map((port) => {
    const subject = `[${widthOfPort(top, port) - 1}:0] ${port.name}`;
    return port.direction === 'input'
      ? `reg ${subject} = ${Number(port.name.endsWith('_rst_n'))};`
      : `wire ${subject};`;
  });
  const clocks = recipe.clocks.map(
    ({ period, phase }, index) =>
      `initial begin #${(phase + period) * 1000}; forever begin c${index}_clk = !c${index}_clk; #${period * 500}; end end`,
  );
  const show = `$display("> ${OUTPUT_PINS.map(() => '%0h').join(' ')}", ${OUTPUT_PINS.join(', ')});`;
  const rounds = stimulus.map((round) => {
    const changes = round.map(
      ({ pin, value, domain }) =>
        `#1 ${pin} = 200'h${(domain === undefined ? value : resetLevel(recipe, domain, value)).toString(16)};`,
    );
    return `${show} ${changes.join(' ')} #${SPACING * 1000 - round.length};`;
  });
  const testbench = [
    'module testbench;',
    ...declarations,
    `Random dut (${top.ports.map(({ name }) => `.${name}(${name})`).join(', ')});`,
    ...clocks,
    `initial begin #500;\n${rounds.join('\n')}\n${show} $finish; end`,
    'endmodule',
  ];
  // SystemVerilog sets initial values before time 0, so that they make no edges.
  const lines = runIcarus(design, testbench.join('\n'), '2012');
  return {
    outputs: lines.filter((text) => text.startsWith('> ')).map((text) => text.slice(2)),
    printed: lines.filter((text) => !text.startsWith('> ')).sort(),
  };
}
