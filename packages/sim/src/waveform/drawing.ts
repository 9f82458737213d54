import { checkOptionNames, range, refuseOption } from '@plesio/hdl-core';
import { describeValue, parseTime } from '@plesio/hdl-core/internal';

export interface DrawingOptions {
  /** By path below the top, such as `'fifo.level'`. */
  readonly signals: readonly string[];
  /** The time of one character. */
  readonly column: string;
  readonly from?: string;
  /** By default the end of the run. */
  readonly to?: string;
}

interface Trace {
  readonly isBit: boolean;
  readonly changes: [time: bigint, value: string][];
}

const MOST_COLUMNS = 10_000;

/** Reads the files that `VcdRecorder` writes. */
function tracesIn(vcd: string): { traces: Map<string, Trace>; end: bigint } {
  const [traces, byCode] = [new Map<string, Trace>(), new Map<string, Trace>()];
  const path: string[] = [];
  let now = 0n;
  for (const line of vcd.split('\n')) {
    const words = line.split(' ');
    if (words[0] === '$scope') path.push(words[2]);
    else if (words[0] === '$upscope') path.pop();
    else if (words[0] === '$var') {
      const trace = byCode.get(words[3]) ?? { isBit: words[1] !== 'string' && words[2] === '1', changes: [] };
      byCode.set(words[3], trace);
      traces.set([...path.slice(1), words[4]].join('.'), trace);
    } else if (line.startsWith('#')) now = BigInt(line.slice(1));
    else if (/^[01]/.test(line)) byCode.get(line.slice(1))?.changes.push([now, line[0]]);
    else if (/^[bs]/.test(line))
      byCode
        .get(words[1])
        ?.changes.push([now, line[0] === 's' ? words[0].slice(1) : BigInt(`0${words[0]}`).toString(16)]);
  }
  return { traces, end: now };
}

function rowOf({ isBit, changes }: Trace, times: readonly bigint[]): string {
  const runs: { value: string; length: number }[] = [];
  let next = 0;
  for (const time of times) {
    while (next < changes.length && changes[next][0] <= time) next++;
    const value = changes.at(Math.max(0, next - 1))?.[1] ?? '';
    if (runs.at(-1)?.value === value) runs[runs.length - 1].length++;
    else runs.push({ value, length: 1 });
  }
  const drawn = runs.map(({ value, length }, index) => {
    const edge = index === 0 ? '' : !isBit ? '|' : value === '1' ? '/' : '\\';
    const room = length - edge.length;
    return (
      edge +
      (isBit ? (value === '1' ? '‾' : '_').repeat(room) : value.length > room ? '.'.repeat(room) : value.padEnd(room))
    );
  });
  return drawn.join('');
}

/** Some signals of a run's VCD as lines of text. Words are in hexadecimal, and dots stand for one that has no room. */
export function drawWaveform(vcd: string, options: DrawingOptions): string {
  checkOptionNames('drawWaveform', options, ['signals', 'column', 'from', 'to']);
  const { traces, end } = tracesIn(vcd);
  const [column, from] = [parseTime(options.column, 'A column'), parseTime(options.from ?? '0ns', 'from')];
  const span = (options.to === undefined ? end : parseTime(options.to, 'to')) - from;
  if (span < 0n || span >= column * BigInt(MOST_COLUMNS))
    refuseOption(`A drawing must have from 1 to ${MOST_COLUMNS} columns.`, 'Change column, from or to.');
  const times = range(Number(span / column) + 1).map((index) => from + BigInt(index) * column);
  const margin = Math.max(...options.signals.map((name) => name.length)) + 2;
  const rows = options.signals.map((name) => {
    const trace =
      traces.get(`${name}_name`) ??
      traces.get(name) ??
      refuseOption(`The waveform has no signal ${describeValue(name)}.`);
    return (name.padEnd(margin) + rowOf(trace, times)).trimEnd();
  });
  return rows.join('\n');
}
