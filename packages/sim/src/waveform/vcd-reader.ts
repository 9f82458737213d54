import { closeSync, openSync, readSync } from 'node:fs';
import { parseTime, UsageError, withFile } from '@plesio/hdl-core/internal';

export interface Trace {
  /** In femtoseconds. */
  readonly times: number[];
  /** In hexadecimal, `x` or `z`, or else the name of a state. */
  readonly values: string[];
}

export interface RecordedSignal {
  /** Below the top, such as `fifo.level`. */
  readonly path: string;
  readonly isTopLevel: boolean;
  readonly width: number;
  readonly trace: Trace;
  /** The same by name, for an `Enum`. */
  states?: Trace;
  /** Where it has missed a change. */
  marks?: Trace;
}

export interface Recording {
  readonly signals: readonly RecordedSignal[];
  readonly end: number;
  /** The file goes on, but had more changes than were asked for. */
  readonly isCut: boolean;
}

/** What the recorder appends to a signal's name for its two companions, with more `_` where that is taken. */
export const [STATES_SUFFIX, MARKS_SUFFIX] = ['_name', '_metastable'];

const CHUNK = 1 << 20;

function* chunksOf(path: string): Generator<string> {
  const descriptor = withFile('read', path, () => openSync(path, 'r'));
  try {
    const [buffer, decoder] = [Buffer.alloc(CHUNK), new TextDecoder()];
    for (let size; (size = withFile('read', path, () => readSync(descriptor, buffer))) > 0;)
      yield decoder.decode(buffer.subarray(0, size), { stream: true });
  } finally {
    closeSync(descriptor);
  }
}

function* wordsOf(chunks: Iterable<string>): Generator<string, undefined> {
  let rest = '';
  for (const chunk of chunks) {
    const words = (rest + chunk).split(/\s+/);
    rest = words.pop() ?? '';
    for (const word of words) if (word !== '') yield word;
  }
  if (rest !== '') yield rest;
}

function hexOf(bits: string): string {
  if (!/^[01]+$/.test(bits)) return /^z+$/i.test(bits) ? 'z' : 'x';
  return (bits.length <= 52 ? parseInt(bits, 2) : BigInt(`0b${bits}`)).toString(16);
}

class Reader {
  private readonly signals = new Map<string, RecordedSignal>();
  private readonly byCode = new Map<string, Trace>();
  private readonly scopes: string[] = [];
  private unit = 1;

  constructor(private readonly words: Generator<string, undefined>) {}

  read(mostChanges: number): Recording {
    try {
      this.readHeader();
      return { signals: [...this.signals.values()], ...this.readChanges(mostChanges) };
    } finally {
      this.words.return(undefined);
    }
  }

  private next(): string | undefined {
    return this.words.next().value;
  }

  private upToEnd(): string[] {
    const words: string[] = [];
    for (let word; (word = this.next()) !== undefined && word !== '$end';) words.push(word);
    return words;
  }

  private readHeader(): void {
    for (let keyword; (keyword = this.next())?.startsWith('$');) {
      const words = this.upToEnd();
      if (keyword === '$enddefinitions') return;
      if (keyword === '$timescale') this.unit = Number(parseTime(words.join(''), 'The timescale'));
      else if (keyword === '$scope') this.scopes.push(words[1]);
      else if (keyword === '$upscope') this.scopes.pop();
      else if (keyword === '$var' && words.length >= 4) this.declare(words);
    }
    throw new UsageError('The waveform is no Value Change Dump: it has no $enddefinitions.');
  }

  private declare([type, width, code, name]: readonly string[]): void {
    const trace = this.byCode.get(code) ?? { times: [], values: [] };
    this.byCode.set(code, trace);
    const path = [...this.scopes.slice(1), name].join('.');
    const suffix = type === 'string' ? STATES_SUFFIX : type === 'event' ? MARKS_SUFFIX : undefined;
    const owner = suffix && this.signals.get(path.replace(new RegExp(`${suffix}_*$`), ''));
    if (owner) owner[type === 'string' ? 'states' : 'marks'] = trace;
    else this.signals.set(path, { path, isTopLevel: this.scopes.length <= 1, width: Number(width), trace });
  }

  private readChanges(most: number): Pick<Recording, 'end' | 'isCut'> {
    let [now, count] = [0, 0];
    for (let word; (word = this.next()) !== undefined;) {
      const [kind, rest] = [word[0].toLowerCase(), word.slice(1)];
      if (kind === '#') {
        now = Number(rest) * this.unit;
        if (count >= most) return { end: now, isCut: true };
      } else if (word === '$comment') this.upToEnd();
      else if (kind !== '$') {
        const isWord = 'brs'.includes(kind);
        const trace = this.byCode.get(isWord ? (this.next() ?? '') : rest);
        trace?.times.push(now);
        trace?.values.push(kind === 'b' ? hexOf(rest) : isWord ? rest : kind);
        count++;
      }
    }
    return { end: now, isCut: false };
  }
}

export const parseVcd = (text: string): Recording => new Reader(wordsOf([text])).read(Infinity);

export const readVcd = (path: string, mostChanges = Infinity): Recording =>
  new Reader(wordsOf(chunksOf(path))).read(mostChanges);
