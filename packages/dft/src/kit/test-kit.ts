import { toVerilog, type VerilogFile } from '@plesio/backend-verilog';
import { checkOptionNames, type Module } from '@plesio/hdl-core';
import { formatFrequency } from '@plesio/hdl-core/internal';
import {
  buildFaultDictionary,
  type DictionaryOptions,
  type FaultDictionary,
  simulatePatterns,
} from '../diagnosis/dictionary.js';
import { dictionaryText, jsonText } from '../diagnosis/file.js';
import { diagnosticResolution } from '../diagnosis/resolution.js';
import { listCrossings } from '../faults/crossings.js';
import { type CrossingTests, generateCrossingTests, type TestOptions } from '../generate/generate.js';
import type { Pattern } from '../logic/burst.js';
import type { ScanOptions } from '../netlist/inventory.js';
import { insertClockTuning, type TuningOptions } from '../scan/insert-clock-tuning.js';
import { insertScan } from '../scan/insert-scan.js';
import { partsOf, type ScannedDesign } from '../scan/scanned-design.js';
import { toTestbench } from '../tester/verilog-testbench.js';
import { estimateArea } from './area.js';
import { reportText, type TestReport } from './report.js';

export interface TestKitOptions extends DictionaryOptions {
  readonly scan?: ScanOptions;
  /** `false` for scan alone. */
  readonly tuning?: TuningOptions | false;
  readonly tests?: Omit<TestOptions, 'onProgress'>;
}

export interface TestKit {
  readonly design: ScannedDesign;
  readonly tests: CrossingTests;
  readonly dictionary: FaultDictionary;
  readonly report: TestReport;
}

/** Inserts scan and, if the design has crossings, clock tuning. Then makes its tests, its dictionary and their figures. */
export async function buildTestKit(original: Module, options: TestKitOptions = {}): Promise<TestKit> {
  checkOptionNames('buildTestKit', options, ['scan', 'tuning', 'tests', 'faultSimulation', 'onProgress']);
  const { scan, tuning, faultSimulation, onProgress } = options;
  onProgress?.('Inserting scan …');
  const scanned = insertScan(original, scan);
  const crossings = listCrossings(scanned).length;
  const design = tuning === false || crossings === 0 ? scanned : insertClockTuning(scanned, tuning);
  const tests = await generateCrossingTests(design, { ...options.tests, onProgress });
  const dictionary = buildFaultDictionary(tests, { faultSimulation, onProgress });
  onProgress?.('Simulating each fault on the dictionary …');
  const { classes, expectation } = diagnosticResolution(design, dictionary);
  const { original: size, total } = estimateArea(scanned);

  const { patterns, topOff, guards, baseline } = tests;
  const report: TestReport = {
    top: original.name,
    clocks: design.clocks.map(({ name, period }, index) => ({
      name,
      frequency: formatFrequency(period),
      flipFlops: design.chain.filter(({ clock }) => clock === index).length,
    })),
    flipFlops: design.chain.length,
    crossings,
    coverage: { ...tests.coverage, baseline: { detected: baseline.detected, coverage: baseline.coverage } },
    patterns: {
      crossings: patterns.length,
      topOff: topOff.length,
      guards: guards.length,
      baseline: baseline.patterns.length,
      dictionary: dictionary.entries.length - topOff.length - guards.length,
    },
    diagnosis: {
      expectation,
      largest: classes.reduce((most, each) => Math.max(most, each), 0),
      exact: classes.filter((each) => each === 1).length / Math.max(1, classes.length),
    },
    area: { original: size, scan: total - size, tuning: design === scanned ? 0 : estimateArea(design).total - total },
    notes: design.notes,
  };
  return { design, tests, dictionary, report };
}

/** The last has no pulses, and so tests the chain itself, with both edges and both levels. */
function allPatternsOf({ design, tests }: TestKit): (Pattern & { readonly kind: string })[] {
  const flush = {
    pulses: design.clocks.map(() => 0),
    state: design.chain.map((_, place) => '1001'[place % 4]).join(''),
    inputs: ['0'.repeat(partsOf(design).inventory.logic.resting.length)],
  };
  const kinds = { crossing: tests.patterns, transition: tests.topOff, guard: tests.guards, chain: [flush] };
  return Object.entries(kinds).flatMap(([kind, own]) => own.map((pattern) => ({ kind, ...pattern })));
}

function patternsText(kit: TestKit): string {
  const { design, tests, report } = kit;
  const { inputPins, outputPins } = partsOf(design).inventory.logic;
  const patterns = allPatternsOf(kit);
  const results = simulatePatterns(design, patterns);
  return jsonText({
    format: 'plesio-scan-patterns',
    version: 1,
    design: report.top,
    pins: design.pins,
    tuning: design.tuning,
    clocks: report.clocks,
    chain: design.chain.map(({ name }) => name),
    inputs: inputPins,
    outputs: outputPins,
    faults: tests.faults,
    patterns: patterns.map((pattern, index) => ({ ...pattern, response: results[index].response })),
  });
}

/** The scanned Verilog, its testbench, the patterns, the dictionary and the report. The stubs of black boxes are in `stubs/`. */
export function filesOfTestKit(kit: TestKit): VerilogFile[] {
  const { design } = kit;
  const { top, files, stubs } = toVerilog(design.module);
  return [
    ...files,
    ...stubs.map(({ name, text }) => ({ name: `stubs/${name}`, text })),
    { name: `${top}_testbench.v`, text: toTestbench(design, allPatternsOf(kit)) },
    { name: 'patterns.json', text: patternsText(kit) },
    { name: 'dictionary.json', text: dictionaryText(kit.dictionary) },
    { name: 'report.txt', text: `${reportText(kit.report)}\n` },
  ];
}
