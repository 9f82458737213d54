import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { checkOptionNames, elaborate, type Module } from '@plesio/hdl-core';
import { topOf } from '@plesio/hdl-core/internal';
import { type OptionsFor, simulate, type Testbench } from '../simulate.js';
import { DRAWING_OPTIONS, type DrawingOptions, drawRecording } from './drawing.js';
import { readVcd } from './vcd-reader.js';

/** Gives `use` the path for a waveform that nobody wants to keep, unless `kept` is one. */
export async function withVcdFile<T>(kept: string | undefined, use: (vcd: string) => Promise<T>): Promise<T> {
  if (kept !== undefined) return use(kept);
  const folder = mkdtempSync(join(tmpdir(), 'plesio-'));
  try {
    return await use(join(folder, 'run.vcd'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export const portNamesOf = (design: Module): string[] => topOf(elaborate(design)).ports.map(({ name }) => name);

/**
 * Runs a testbench, and draws the ports from its start to its end. The text begins and ends with a line break, so that
 * its rows line up in an inline snapshot.
 */
export async function waveformOf<M extends Module>(
  design: M,
  options: OptionsFor<NoInfer<M>>,
  testbench: Testbench<M, unknown>,
  drawing: DrawingOptions = {},
): Promise<string> {
  checkOptionNames('waveformOf', drawing, DRAWING_OPTIONS);
  return withVcdFile(options.vcd, async (vcd) => {
    const start = await simulate(design, { ...options, vcd }, async (dut, sim) => {
      const { now } = sim;
      await testbench(dut, sim);
      return now;
    });
    const recording = readVcd(vcd);
    const ports = portNamesOf(design).filter((name) => recording.signals.some(({ path }) => path === name));
    return `\n${drawRecording(recording, { signals: ports, from: `${start}fs`, ...drawing })}\n`;
  });
}
