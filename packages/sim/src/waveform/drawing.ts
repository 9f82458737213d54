import { checkInteger, checkOptionNames, range, refuseOption } from '@plesio/hdl-core';
import { describeValue, formatTime, grouped, parseTime } from '@plesio/hdl-core/internal';
import { parseVcd, type RecordedSignal, type Recording } from './vcd-reader.js';

export interface DrawingOptions {
  /** By path below the top, such as `'fifo.level'`. By default those of the top. */
  readonly signals?: readonly string[];
  /** The time of one character. By default half the shortest time for which a signal keeps a value. */
  readonly column?: string;
  readonly from?: string;
  /** By default the end of the run. */
  readonly to?: string;
  /** A longer drawing is broken into blocks of this many characters, each under its time. By default it never is. */
  readonly width?: number;
}

export const DRAWING_OPTIONS = ['signals', 'column', 'from', 'to', 'width'];
/** A period that is no whole number of femtoseconds can put an edge this part of a column behind its place. */
const HAIR = 1e-4;
const MOST_COLUMNS = 10_000;
/** No backslash and no quote, which a snapshot would escape. */
const LEVELS: Readonly<Record<string, string | undefined>> = { 0: '_', 1: '‾' };

function rowOf({ width, trace, states }: RecordedSignal, times: readonly number[]): string {
  const { times: changes, values } = states ?? trace;
  const runs: { value: string; length: number }[] = [];
  let next = 0;
  for (const time of times) {
    while (next < changes.length && changes[next] <= time) next++;
    const value = values.at(Math.max(0, next - 1)) ?? '';
    if (runs.at(-1)?.value === value) runs[runs.length - 1].length++;
    else runs.push({ value, length: 1 });
  }
  const drawn = runs.map(({ value, length }, index) => {
    if (width === 1 && !states) return (LEVELS[value] ?? value).repeat(length);
    const edge = index === 0 ? '' : '|';
    const room = length - edge.length;
    // Nothing follows the last word, so it always has room.
    return edge + (value.length > room && index < runs.length - 1 ? '.'.repeat(room) : value.padEnd(room));
  });
  return drawn.join('');
}

/** The first value of a signal may have begun at any time, so its length does not count. */
function defaultColumn(signals: readonly RecordedSignal[], span: number): number {
  let shortest = span;
  for (const { times } of signals.map(({ trace }) => trace))
    for (let index = 2; index < times.length; index++) shortest = Math.min(shortest, times[index] - times[index - 1]);
  return Math.max(1, shortest / 2);
}

function chosen({ signals }: Recording, names: readonly string[] | undefined): RecordedSignal[] {
  if (names === undefined) return signals.filter(({ isTopLevel }) => isTopLevel);
  if (!Array.isArray(names)) refuseOption(`signals must be a list of names, not ${describeValue(names)}.`);
  return names.map((name: unknown) => {
    // A port of the top may be written as the testbench has it.
    const found = [name, String(name).replaceAll('.', '_')].flatMap(
      (each) => signals.find(({ path }) => path === each) ?? [],
    );
    const known = signals.slice(0, 30).map(({ path }) => path);
    if (found.length === 0)
      refuseOption(`The waveform has no signal ${describeValue(name)}.`, `It has ${known.join(', ')}.`);
    return { ...found[0], path: String(name) };
  });
}

export function drawRecording(recording: Recording, options: DrawingOptions): string {
  const signals = chosen(recording, options.signals);
  const from = Number(parseTime(options.from ?? '0ns', 'from'));
  const span = (options.to === undefined ? recording.end : Number(parseTime(options.to, 'to'))) - from;
  const column =
    options.column === undefined ? defaultColumn(signals, span) : Number(parseTime(options.column, 'A column'));
  if (!(span >= 0 && span < column * MOST_COLUMNS))
    refuseOption(`A drawing must have from 1 to ${grouped(MOST_COLUMNS)} columns.`, 'Change column, from or to.');
  const times = range(Math.ceil(span / column - HAIR) + 1).map((index) => from + index * column);

  const margin = signals.reduce((most, { path }) => Math.max(most, path.length), 0) + 2;
  const block = (part: readonly number[]): string =>
    signals
      .map((signal) =>
        (
          signal.path.padEnd(margin) +
          rowOf(
            signal,
            part.map((time) => time + HAIR * column),
          )
        ).trimEnd(),
      )
      .join('\n');
  if (options.width === undefined) return block(times);
  const room = Math.max(8, checkInteger('width', options.width, { min: 1 }) - margin);
  return range(Math.ceil(times.length / room))
    .map((index) => times.slice(index * room, (index + 1) * room))
    .map((part) => `${' '.repeat(margin)}${formatTime(BigInt(Math.round(part[0])))}\n${block(part)}`)
    .join('\n\n');
}

/** Some signals of a run's VCD as lines of text. Words are in hexadecimal, and dots stand for one that has no room. */
export function drawWaveform(vcd: string, options: DrawingOptions = {}): string {
  checkOptionNames('drawWaveform', options, DRAWING_OPTIONS);
  return drawRecording(parseVcd(vcd), options);
}
