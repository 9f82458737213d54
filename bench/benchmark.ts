import type { Module } from 'plesio';

export type Outputs = Readonly<Record<string, bigint>>;

/** A design without inputs that checks itself. */
export interface Benchmark {
  readonly name: string;
  readonly design: Module;
  /** In picoseconds, one for each domain. Cycles are those of the first. */
  readonly periods: readonly number[];
  /** Enough for a few tenths of a second in the fast simulators, and in Icarus. */
  readonly cycles: number;
  readonly slowCycles: number;
  /** Throws unless the outputs are right after that many cycles. */
  check(outputs: Outputs, cycles: number): void;
}

export interface Measurement {
  readonly outputs: Outputs;
  readonly seconds: number;
}

/** Every simulator holds all resets until each clock has had this many edges, and then starts counting. */
export const RESET_EDGES = 4;

export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function timed<T>(action: () => T | Promise<T>): Promise<[result: T, seconds: number]> {
  const started = performance.now();
  const result = await action();
  return [result, (performance.now() - started) / 1000];
}

/** Rows with their columns aligned, in Markdown. */
export function printTable(rows: readonly (readonly string[])[]): void {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const line = (row: readonly string[]): string =>
    `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  console.log(
    [line(rows[0]), line(widths.map((width) => '-'.repeat(width))), ...rows.slice(1).map(line), ''].join('\n'),
  );
}
