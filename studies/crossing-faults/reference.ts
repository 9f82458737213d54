import { range } from 'plesio';
import {
  buildFaultDictionary,
  diagnoseCrossingFault,
  diagnosticResolution,
  generateCrossingTests,
  injectCrossingFault,
  insertScan,
  type Pattern,
  type ScannedDesign,
  withTester,
} from 'plesio/dft';
import type { Row, Table } from '../support/study.js';
import { EQUAL, Reference } from './circuits.js';

const statesOf = (chip: ScannedDesign, patterns: readonly Pattern[]): Promise<string[]> =>
  withTester(chip, {}, async (tester) => {
    const states: string[] = [];
    for (const pattern of patterns) states.push((await tester.apply(pattern)).state);
    return states;
  });

function row(quantity: string, expected: string, measured: readonly (string | number)[], how: string): Row {
  return { cells: [quantity, expected, measured.join(' '), how], holds: measured.join(' ') === expected };
}

/** All 512 patterns go through the chain, of a good chip and of one with each fault. */
export async function referenceTable(): Promise<Table> {
  const rows: Row[] = [];
  for (const [name, clocks] of Object.entries({ 'equal clocks': EQUAL, 'receiver × 2': { a: '2ns', b: '1ns' } })) {
    const design = insertScan(Reference(clocks));
    const tests = await generateCrossingTests(design, { edges: 'rise' });
    const chips = tests.faults.map(({ from, to, edge }) => injectCrossingFault(design, { from, to, edge }));
    const texts = range(512).map((value) => value.toString(2).padStart(9, '0'));
    const patterns = texts.map((bits) => ({
      pulses: tests.patterns[0].pulses,
      state: bits.slice(0, 8),
      inputs: [bits[8]],
    }));
    const [good, ...faulty] = await Promise.all([design, ...chips].map((chip) => statesOf(chip, patterns)));
    const found = range(4).map((fault) =>
      tests
        .patternsOf(fault)
        .map(({ state, inputs }) => state + inputs[0])
        .sort(),
    );
    const lowest = found.map(([first]) => parseInt(first, 2));
    rows.push(
      row(
        `Triple-capture patterns, ${name}`,
        '32 32 32 32',
        found.map(({ length }) => length),
        'calculated',
      ),
      row(
        '  patterns that fail',
        '96 192 96 96',
        faulty.map((states) => states.filter((state, place) => state !== good[place]).length),
        'simulated',
      ),
      row(
        '  lowest test',
        '001000001 000000001 000000001 000000001',
        lowest.map((place) => texts[place]),
        'calculated',
      ),
    );
    if (clocks !== EQUAL) continue;
    const dictionary = buildFaultDictionary(tests);
    const diagnoses = await Promise.all(
      chips.map((chip) => withTester(chip, {}, (tester) => diagnoseCrossingFault(dictionary, tester))),
    );
    rows.push(
      row(
        '  good response',
        '11110001 01111110 01111110 01111110',
        lowest.map((place) => good[place]),
        'simulated',
      ),
      row(
        '  faulty response',
        '11100001 01110110 01111010 01111100',
        lowest.map((place, fault) => faulty[fault][place]),
        'simulated',
      ),
      row(
        '  suspects',
        'r0 r1 r2,r3 r2,r3',
        diagnoses.map(({ suspects }) => suspects.map(({ to }) => to).join()),
        'simulated',
      ),
      row('  patterns after compaction', '2', [tests.patterns.length], 'calculated'),
      row('  diagnostic expectation', '1.5', [diagnosticResolution(design, dictionary).expectation], 'simulated'),
    );
  }
  const { coverage } = await generateCrossingTests(insertScan(Reference({ a: '1ns', b: '4ns' })), { edges: 'rise' });
  rows.push(row('Proved untestable, sender × 4', '4', [coverage.crossings.untestable], 'calculated'));
  return {
    title: 'A circuit of eight flip-flops, with a slow rise at each of its four receivers',
    columns: ['Quantity', 'By enumeration', 'Measured', 'How'],
    rows,
  };
}
