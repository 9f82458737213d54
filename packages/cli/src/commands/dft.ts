import { join } from 'node:path';
import type { TestKitOptions, TestOptions, TuningOptions } from '@plesio/dft';
import { writeFiles } from '@plesio/hdl-core/internal';
import { blameCall, wholeNumberOf } from '../flags.js';
import type { DesignFlags, LoadedDesign } from '../load/design.js';
import { counted, type Output, placeAsJson } from '../output.js';
import { intentOf } from './check.js';
import { checkDestination } from './destination.js';
import { folderOf, type VerilogFlags } from './verilog.js';

export interface DftFlags
  extends DesignFlags, VerilogFlags, Pick<TestOptions, 'edges' | 'inputs'>, Pick<TuningOptions, 'load'> {
  readonly memoryBits?: string;
  readonly tuning: boolean;
  readonly taps?: string;
  readonly tapDelay?: string;
  readonly conflicts?: string;
  readonly seed?: string;
  readonly faultSimulation?: boolean;
}

const MOST_NOTES = 20;

const countOf = (flag: string, text: string | undefined): number | undefined =>
  text === undefined ? undefined : wholeNumberOf(flag, text);

export async function dft(design: LoadedDesign, flags: DftFlags, output: Output): Promise<void> {
  const { buildTestKit, filesOfTestKit, reportText } = await import('@plesio/dft');
  const { edges, inputs, load, faultSimulation } = flags;
  const folder = folderOf(flags);
  const options: TestKitOptions = {
    scan: { ...intentOf(design, flags), memoryBits: countOf('--memory-bits', flags.memoryBits) },
    tuning: flags.tuning && { taps: countOf('--taps', flags.taps), delay: flags.tapDelay, load },
    tests: { edges, inputs, conflicts: countOf('--conflicts', flags.conflicts), seed: countOf('--seed', flags.seed) },
    faultSimulation,
    onProgress: (message) => output.progress(message),
  };
  const kit = await buildTestKit(design.module, options).catch((error: unknown) => {
    throw blameCall(error);
  });
  const contents = filesOfTestKit(kit);
  for (const { name } of contents) checkDestination(join(folder, name), flags.intent);
  const files = writeFiles(folder, contents);
  const { report } = kit;
  const lines = [
    reportText(report, MOST_NOTES),
    '',
    `Wrote ${counted(files.length, 'file')}:`,
    ...files.map((path) => `  ${path}`),
  ];
  const notes = report.notes.map(({ kind, message, source }) => ({ kind, message, ...placeAsJson(source) }));
  output.result(lines.join('\n'), { ...report, notes, files });
}
