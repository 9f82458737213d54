import { counted, formatLocation, grouped } from '@plesio/hdl-core/internal';
import type { Coverage, CrossingTests } from '../generate/generate.js';
import type { ScanNote } from '../scan/notes.js';

/** The figures of a test kit. Parts are from 0 to 1. */
export interface TestReport {
  readonly top: string;
  readonly clocks: readonly { readonly name: string; readonly frequency: string; readonly flipFlops: number }[];
  readonly flipFlops: number;
  /** Pairs of flip-flops. */
  readonly crossings: number;
  readonly coverage: CrossingTests['coverage'] & { readonly baseline: Pick<Coverage, 'detected' | 'coverage'> };
  /** `dictionary` counts the entries that tell faults apart. */
  readonly patterns: Readonly<Record<'crossings' | 'topOff' | 'guards' | 'baseline' | 'dictionary', number>>;
  /** The mean and the largest number of suspects that are left, and the part of the faults that are left alone. */
  readonly diagnosis: Readonly<Record<'expectation' | 'largest' | 'exact', number>>;
  /** In two-input gates: the design, and what scan and tuning each add. */
  readonly area: Readonly<Record<'original' | 'scan' | 'tuning', number>>;
  readonly notes: readonly ScanNote[];
}

const percent = (part: number): string => `${(100 * part).toFixed(1)}%`;

function aligned(rows: readonly (readonly (string | number)[])[]): string[] {
  const texts = rows.map((row) => row.map((cell) => (typeof cell === 'number' ? grouped(cell) : cell)));
  const widths = texts[0].map((_, column) => Math.max(...texts.map((row) => row[column].length)));
  return texts.map((row) =>
    `  ${row.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]))).join('  ')}`.trimEnd(),
  );
}

/** With at most so many notes. */
export function reportText(report: TestReport, mostNotes = Infinity): string {
  const { top, clocks, flipFlops, crossings, coverage, patterns, diagnosis, area, notes } = report;
  const shown = ({ detected, aborted }: Coverage, part: number): string =>
    detected + aborted > 0 ? percent(part) : '-';
  const row = (name: string, own: Coverage, count: number): (string | number)[] => [
    name,
    own.detected,
    own.untestable,
    own.aborted,
    shown(own, own.coverage),
    count,
  ];
  const added = (gates: number): string => `${grouped(gates)} (${percent(gates / area.original)})`;
  return [
    `${top}: ${counted(flipFlops, 'flip-flop')} in the chain, and ${counted(crossings, 'crossing pair')}.`,
    ...aligned([
      ['Clock', 'Tested at', 'Flip-flops'],
      ...clocks.map((clock) => [clock.name, clock.frequency, clock.flipFlops]),
    ]),
    '',
    ...aligned([
      ['Faults', 'Detected', 'Untestable', 'Aborted', 'Coverage', 'Patterns'],
      row('Crossings', coverage.crossings, patterns.crossings),
      [
        '  by transition patterns alone',
        coverage.baseline.detected,
        '',
        '',
        shown(coverage.crossings, coverage.baseline.coverage),
        patterns.baseline,
      ],
      row('Transitions, as top-off', coverage.transitions, patterns.topOff),
      row('Paths that a repair can break', coverage.guards, patterns.guards),
    ]),
    '',
    coverage.crossings.detected === 0
      ? 'Diagnosis: there is no crossing fault to locate.'
      : `Diagnosis: ${grouped(patterns.dictionary)} entries leave ${diagnosis.expectation.toFixed(2)} suspects on average and ${grouped(diagnosis.largest)} at most. ${percent(diagnosis.exact)} of the faults are located exactly.`,
    `Area, estimated in two-input gates: ${grouped(area.original)}. Scan adds ${added(area.scan)}, and clock tuning ${added(area.tuning)}.`,
    ...(notes.length > 0 ? [''] : []),
    ...notes.slice(0, mostNotes).map(({ source, message }) => `${formatLocation(source)}: note: ${message}`),
    ...(notes.length > mostNotes ? [`report.txt has ${grouped(notes.length - mostNotes)} more notes.`] : []),
  ].join('\n');
}
