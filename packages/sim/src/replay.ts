import { type Diagnostic, elaborate, type Module } from '@plesio/hdl-core';
import type { NetId } from '@plesio/hdl-core/internal';
import { CycleRun, type Preset } from './engine/cycle-run.js';
import { programOf } from './engine/program.js';
import { entryOf } from './lower/layout.js';
import { readMetastability } from './metastability/options.js';
import { simulateOn } from './simulate.js';
import type { ClockShape } from './testbench/clock-options.js';
import { SimulationError } from './testbench/errors.js';

/** A run, step by step, in the nets of the prepared design. */
export interface Trace {
  /** The inputs. That of a clock has the name of its domain. */
  readonly pins: readonly { readonly net: NetId; readonly clockOf?: string }[];
  /** For each step, the level of each pin. */
  readonly steps: readonly (readonly bigint[])[];
  /** The power-up values of registers, latches and words of memories. */
  readonly state: readonly { readonly net: NetId; readonly address?: number; readonly bits: bigint }[];
}

const STEP_NANOSECONDS = 5;
/** The assertions that the crossing check adds, with ideal flip-flops. */
const IDEAL = { window: '0fs' };

function clockOf(levels: readonly bigint[]): ClockShape {
  const timeOf = (step: number): string => `${step * STEP_NANOSECONDS}ns`;
  // It ends low, and has one more pulse after the end so that it has any.
  const padded = [...levels, 0n, 1n, 0n];
  const rises = [...padded.keys()].filter((step) => step > 0 && padded[step] > padded[step - 1]);
  return { edges: rises.map((step) => [timeOf(step), timeOf(padded.indexOf(0n, step))]) };
}

/** Simulates a trace. Gives the failure that ends it, if one does. */
export async function replay(
  design: Module,
  { pins, steps, state }: Trace,
  vcd?: string,
): Promise<Diagnostic | undefined> {
  const program = programOf(elaborate(design), readMetastability(IDEAL));
  const { lowering, shadows } = program;
  const clocks = pins.flatMap(({ clockOf: name }, pin) =>
    name === undefined ? [] : [[name, clockOf(steps.map((step) => step[pin]))] as const],
  );
  const levelsIn = (step: readonly bigint[]): Preset[] =>
    pins.flatMap(({ net, clockOf: name }, pin) =>
      name === undefined ? [{ input: { driven: lowering.slotsOf(net) }, bits: step[pin] }] : [],
    );
  const powerUp = state.flatMap(({ net, address, bits }): Preset[] => {
    const slots =
      address === undefined ? lowering.slotsOf(net) : lowering.columnsOf(net).map((column) => entryOf(column, address));
    return [slots, slots.map((slot) => (address === undefined && shadows.get(slot.address)) || slot)].map((driven) => ({
      input: { driven },
      bits,
    }));
  });

  const options = {
    clocks: Object.fromEntries(clocks),
    reset: 'manual',
    engine: 'cycle',
    metastability: IDEAL,
    vcd,
    print: () => undefined,
  } as const;
  try {
    const presets = [...powerUp, ...levelsIn(steps[0])];
    let run: CycleRun;
    await simulateOn(
      (_, settings) => (run = new CycleRun(program, settings, presets)),
      design,
      options,
      async (_, sim) => {
        for (const step of steps.slice(1)) {
          await sim.wait(`${STEP_NANOSECONDS}ns`);
          for (const level of levelsIn(step)) run.drive(level);
          run.written();
          run.monitor();
        }
      },
    );
    return undefined;
  } catch (error) {
    if (error instanceof SimulationError) return error.diagnostics[0];
    throw error;
  }
}
