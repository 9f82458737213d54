import type { Module } from 'plesio';
import {
  buildTestKit,
  diagnoseCrossingFault,
  injectCrossingFault,
  type ScannedDesign,
  type TestKit,
  type TestReport,
  withTester,
} from 'plesio/dft';
import { HandshakePush, RemoteRegisterFile } from 'plesio/lib';
import { Acquisition } from '../../examples/acquisition.js';
import { Bridge } from '../../examples/bridge.js';
import { COMPARISON, compared, type Table } from '../support/study.js';
import { PAPER } from './circuits.js';

/** Each at frequencies with whole ratios. */
const DESIGNS: readonly (readonly [Module, Record<string, string>])[] = [
  [HandshakePush(), { talker: '100MHz', listener: '100MHz' }],
  [RemoteRegisterFile(), { talker: '100MHz', listener: '50MHz' }],
  [Bridge, { fast: '250MHz', slow: '125MHz' }],
  [Acquisition, { control: '50MHz', converter: '25MHz', memory: '100MHz' }],
];

/** For ac97_ctrl, mem_ctrl, usb_funct, ethernet and vga_lcd. */
const PUBLISHED = {
  testable: [897, 2613, 1116, 643, 3085],
  detected: [897, 1631, 1060, 529, 3085],
  baseline: [121, 167, 193, 391, 678],
};

const percent = (part: number): string => `${(100 * part).toFixed(1)}%`;
const meanCoverage = (detected: readonly number[]): number =>
  (100 * detected.reduce((sum, count, circuit) => sum + count / PUBLISHED.testable[circuit], 0)) / detected.length;

/** Whether some tests of the middle fault, shifted through the chain, pass on a good chip and fail on one that has it. */
async function isConfirmed({ design, dictionary }: TestKit): Promise<boolean> {
  const fault = dictionary.faults.length >> 1;
  const { from, to, edge } = dictionary.faults[fault];
  const entries = dictionary.entries.filter(({ faults }) => faults.includes(fault)).slice(0, 4);
  const fails = (chip: ScannedDesign): Promise<boolean> =>
    withTester(
      chip,
      { engine: 'cycle' },
      async (tester) => (await diagnoseCrossingFault({ ...dictionary, entries }, tester)).hasFailed,
    );
  return !(await fails(design)) && (await fails(injectCrossingFault(design, { from, to, edge })));
}

export async function* designTables(): AsyncIterable<Table> {
  const reports: TestReport[] = [];
  const confirmed: boolean[] = [];
  for (const [design, clocks] of DESIGNS) {
    const kit = await buildTestKit(design, { scan: { clocks } });
    reports.push(kit.report);
    confirmed.push(await isConfirmed(kit));
  }
  yield {
    title:
      'Coverage of slow rises and falls on our own designs (calculated; one fault of each also simulated through the chain)',
    columns: [
      'Design',
      'Flip-flops',
      'Faults',
      'Untestable',
      'Aborted',
      'Detected',
      'Coverage',
      'Baseline',
      'Patterns',
      'Top-off',
      "Baseline's",
    ],
    rows: reports.map(({ top, flipFlops, crossings, patterns, coverage: { crossings: own, baseline } }, index) => ({
      cells: [
        top,
        flipFlops,
        2 * crossings,
        own.untestable,
        own.aborted,
        own.detected,
        percent(own.coverage),
        percent(baseline.coverage),
        patterns.crossings,
        patterns.topOff,
        patterns.baseline,
      ].map(String),
      holds: confirmed[index] && own.aborted === 0 && own.coverage > baseline.coverage,
    })),
    notes: [
      'Coverage is of the faults that are not proved untestable. A word that a handshake holds still for cycles before it is taken',
      'cannot be launched at speed, and so is untestable. Flip-flops include the small memories that scan builds from them.',
    ],
  };
  yield {
    title: 'Diagnosis (simulated), and area in two-input gates (calculated)',
    columns: ['Design', 'Entries', 'Mean suspects', 'Most', 'Located exactly', 'Gates', 'Scan', 'Tuning, 4 taps'],
    rows: reports.map(({ top, patterns, diagnosis, area }) => ({
      cells: [
        top,
        patterns.dictionary,
        diagnosis.expectation.toFixed(2),
        diagnosis.largest,
        percent(diagnosis.exact),
        area.original,
        percent(area.scan / area.original),
        percent(area.tuning / area.original),
      ].map(String),
      holds: true,
    })),
  };
  yield {
    title: `For context: five IWLS benchmarks (${PAPER})`,
    columns: COMPARISON,
    rows: [
      compared('Mean coverage, % (from its counts)', {
        published: 88,
        measured: meanCoverage(PUBLISHED.detected),
        how: 'calculated',
        tolerance: 0.006,
      }),
      compared('That of the baseline, % (likewise)', {
        published: 24,
        measured: meanCoverage(PUBLISHED.baseline),
        how: 'calculated',
        tolerance: 0.021,
      }),
    ],
    notes: [
      'It also reports 2.8 to 5.9 mean suspects, 15% located exactly, and 0.6% to 31.1% more area for one tap.',
      'Not reproduced: those figures rest on the benchmark netlists, a commercial generator and a cell library.',
    ],
  };
}
