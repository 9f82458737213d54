import { spawnSync } from 'node:child_process';
import { range } from 'plesio';
import { buildFaultDictionary, generateCrossingTests, insertClockTuning, insertScan, withTester } from 'plesio/dft';
import type { Pattern, Response, ScannedDesign, TesterOptions, TestOptions } from 'plesio/dft';
import { writeFiles } from '@plesio/hdl-core/internal';
import { type Clocks, EQUAL, Reference } from '../../studies/crossing-faults/circuits.js';
import { inFolder, runTool } from './tools.js';

export const allBits = (width: number): string[] =>
  range(2 ** width).map((value) => value.toString(2).padStart(width, '0'));

export const responsesOf = (
  design: ScannedDesign,
  patterns: readonly Pattern[],
  options: TesterOptions = {},
): Promise<Response[]> =>
  withTester(design, options, async (tester) => {
    const responses: Response[] = [];
    for (const pattern of patterns) responses.push(await tester.apply(pattern));
    return responses;
  });

async function prepare(clocks: Clocks, edges: TestOptions['edges']) {
  const scanned = insertScan(Reference(clocks));
  const tuned = insertClockTuning(scanned);
  const tests = await generateCrossingTests(tuned, { edges });
  return { scanned, tuned, tests, dictionary: buildFaultDictionary(tests) };
}

const prepared = new Map<string, ReturnType<typeof prepare>>();

/** Made once, since each takes a run of the solver. */
export function referenceKit(clocks = EQUAL, edges: TestOptions['edges'] = 'rise'): ReturnType<typeof prepare> {
  const key = JSON.stringify([clocks, edges]);
  const kit = prepared.get(key) ?? prepare(clocks, edges);
  prepared.set(key, kit);
  return kit;
}

/** Compiles all the Verilog among some files. */
export const runInIcarus = (
  files: readonly { name: string; text: string }[],
): { status: number | null; stdout: string } =>
  inFolder((folder) => {
    const paths = writeFiles(folder, files).filter((path) => path.endsWith('.v'));
    runTool('iverilog', ['-g2005', '-o', 'run.vvp', ...paths], folder);
    const { status, stdout } = spawnSync('vvp', ['-n', 'run.vvp'], { cwd: folder, encoding: 'utf8' });
    return { status, stdout };
  });
