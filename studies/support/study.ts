import type { Plot } from './plot.js';

export interface Row {
  readonly cells: readonly string[];
  /** It is within its tolerance. */
  readonly holds: boolean;
}

export interface Table {
  /** With the publication, by author and title. */
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly Row[];
  /** What could not be reproduced, and other remarks. */
  readonly notes?: readonly string[];
  /** They are written to `build/studies`. */
  readonly plots?: readonly Plot[];
}

/** The default export of a study. Its tables are printed as they come. */
export type Study = () => AsyncIterable<Table>;

/** The columns of the rows that `compared` makes. */
export const COMPARISON = ['Quantity', 'Published', 'Measured', 'How'];

export interface Comparison {
  /** A figure, or the least and the most of a range. */
  readonly published: number | readonly [least: number, most: number];
  readonly measured: number;
  readonly how: 'simulated' | 'calculated' | 'calibrated';
  /** As a part of the published figure. By default none. */
  readonly tolerance?: number;
}

const figure = (value: number): string => String(Number.isInteger(value) ? value : Number(value.toPrecision(4)));

export function compared(quantity: string, { published, measured, how, tolerance = 0 }: Comparison): Row {
  const [least, most] = typeof published === 'number' ? [published, published] : published;
  const stated =
    least === most
      ? figure(least)
      : least === -Infinity
        ? `at most ${figure(most)}`
        : `${figure(least)} to ${figure(most)}`;
  const slack = (bound: number): number => (Number.isFinite(bound) ? tolerance * Math.abs(bound) : 0);
  return {
    cells: [quantity, tolerance > 0 ? `${stated} ± ${figure(100 * tolerance)}%` : stated, figure(measured), how],
    holds: measured >= least - slack(least) && measured <= most + slack(most),
  };
}

export function textOf({ title, columns, rows, notes = [] }: Table): string {
  const lines = [[...columns, ''], ...rows.map(({ cells, holds }) => [...cells, holds ? '' : 'OUT OF TOLERANCE'])];
  const widths = lines[0].map((_, column) => Math.max(...lines.map((line) => line[column].length)));
  const aligned = lines.map((line) =>
    `  ${line.map((cell, column) => cell.padEnd(widths[column])).join('  ')}`.trimEnd(),
  );
  return [title, '', ...aligned, ...(notes.length > 0 ? ['', ...notes] : []), ''].join('\n');
}
