import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { DesignError } from '@plesio/hdl-core';
import { writeFile } from '@plesio/hdl-core/internal';
import { SimulationError } from '@plesio/sim';
import { withVcdFile } from '@plesio/sim/internal';
import { YosysError } from '@plesio/toolchain';
import type { DesignFlags, LoadedDesign } from '../load/design.js';
import { type Output, Verdict } from '../output.js';
import { check, mtbfOptionsOf } from './check.js';
import { checkDestination } from './destination.js';
import { isFree, sim, type SimFlags } from './sim.js';
import { synth, type SynthFlags } from './synth.js';

export interface ReportFlags extends DesignFlags, SimFlags, SynthFlags {
  readonly output?: string;
  readonly synth: boolean;
}

/** A design that is at fault needs its page most, so each step's verdict waits until that is written. */
export async function report(design: LoadedDesign, flags: ReportFlags, output: Output): Promise<void> {
  const { module, testbench } = design;
  const { output: path = join('build', `${module.name}.html`) } = flags;
  checkDestination(path);
  const faults: Error[] = [];
  async function attempt<T>(step: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof Verdict || error instanceof DesignError || error instanceof YosysError)) throw error;
      faults.push(error);
      return undefined;
    }
  }

  const options = mtbfOptionsOf(design, flags);
  await attempt(() => check(design, flags, output, { brief: true }));
  await withVcdFile(undefined, async (vcd) => {
    if (isFree(flags) || testbench?.length) await attempt(() => sim(design, { ...flags, vcd }, output));
    else if (testbench) await attempt(() => sim(design, {}, output));
    const failed = faults.find((fault) => fault instanceof DesignError);
    const failure = failed && {
      message: failed.message,
      time: failed instanceof SimulationError ? failed.time : undefined,
    };
    const resources = flags.synth ? await attempt(() => synth(design, flags, output)) : undefined;
    const { toReport } = await import('@plesio/report');
    writeFile(path, toReport(module, { ...options, vcd: existsSync(vcd) ? vcd : undefined, resources, failure }));
  });
  output.result(`Wrote ${path}.`, { report: path });
  if (faults.length > 0) throw faults[faults.length - 1];
}
