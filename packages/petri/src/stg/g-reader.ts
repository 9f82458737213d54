import { readFileSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { decodeText, describeValue, errorAt, FileError, withFile } from '@plesio/hdl-core/internal';
import { MOST_TOKENS } from '../nets/net.js';
import { StgDraft } from './draft.js';
import type { SignalTransitionGraph, StgMutex } from './stg.js';

interface Word {
  readonly text: string;
  readonly line: number;
  readonly column: number;
}

/** A directive, with the rest of its line and the lines up to the next. */
interface Section {
  readonly head: Word;
  readonly lines: Word[][];
}

const KINDS = new Map([
  ['.inputs', 'input'],
  ['.outputs', 'output'],
  ['.internal', 'internal'],
  ['.dummy', 'dummy'],
  ['.silent', 'dummy'],
] as const);
/** Hints for the timing and layout of other tools, which say nothing of behaviour. */
const IGNORED = ['.mode', '.slow', '.slowenv', '.time', '.delay', '.coords', '.note'];
const DIRECTIVES = [...KINDS.keys(), '.model', '.name', '.initial', '.graph', '.marking', '.capacity', '.end'];
const WORD = /<[^<>]*>|\([^()]*\)|[^\s<>{}()=,]+|\S/g;

class Reader {
  private at: Word = { text: '', line: 1, column: 0 };
  private readonly draft = new StgDraft((message, hint) => this.refuse(message, hint));

  constructor(private readonly file: string) {}

  read(text: string, mutexes?: readonly StgMutex[]): SignalTransitionGraph {
    const sections = this.sectionsOf(text);
    const last = this.at;
    const all = (...names: string[]): Section[] => sections.filter(({ head }) => names.includes(head.text));
    const wordsOf = (...names: string[]): Word[] => all(...names).flatMap(({ lines }) => lines.flat());
    if (all('.graph').length === 0) this.refuse('The file has no .graph.', 'The arcs follow a line with .graph.');
    for (const [name, kind] of KINDS)
      for (const word of wordsOf(name).filter((each) => each.text !== ',')) this.draft.declare(this.take(word), kind);
    for (const { lines } of all('.graph')) for (const line of lines) this.readArcs(line);
    for (const section of all('.initial')) this.readLevels(section);
    for (const [index, section] of all('.marking').entries()) this.readMarking(section, index);
    this.readCounts(
      wordsOf('.capacity').filter((word) => !/^[{}]$/.test(word.text)),
      'capacity',
    );
    this.take(last);
    if (all('.marking', '.end').length === 0) this.refuse('The file stops before its .marking and .end.');
    const name = wordsOf('.model', '.name').map((word) => word.text);
    return this.draft.finish(name.join(' ') || basename(this.file, extname(this.file)) || 'Controller', mutexes);
  }

  private refuse(message: string, hint?: string): never {
    const { line, column } = this.at;
    throw new FileError(errorAt({ file: this.file, line, column }, 'bad-file', message, hint));
  }

  /** An error from here on points at this word. */
  private take(word: Word): string {
    this.at = word;
    return word.text;
  }

  private sectionsOf(text: string): Section[] {
    const sections: Section[] = [];
    for (const [index, line] of text.split(/\r\n|\r|\n/).entries()) {
      const code = line.split('#')[0].replaceAll('\x1a', '');
      const words = Array.from(code.matchAll(WORD), (found) => ({
        text: found[0],
        line: index + 1,
        column: found.index + 1,
      }));
      if (words.length === 0) continue;
      const first = this.take(words[0]).toLowerCase();
      const open = sections.at(-1);
      if (first.startsWith('.')) {
        if (first === '.state') this.refuse('This is a state graph, and not a net.', 'Convert it with Petrify first.');
        if (![...DIRECTIVES, ...IGNORED].includes(first))
          this.refuse(`There is no directive '${words[0].text}'.`, `The directives are ${DIRECTIVES.join(', ')}.`);
        sections.push({ head: { ...words[0], text: first }, lines: [words.slice(1)] });
        if (first === '.end') break;
      } else if (open && ['.graph', '.marking', '.capacity'].includes(open.head.text)) open.lines.push(words);
      else
        this.refuse(
          `'${words[0].text.slice(0, 40)}' stands outside the graph.`,
          'Arcs follow a line with .graph, and a comment starts with #.',
        );
    }
    return sections;
  }

  private numberOf(word: Word, text: string, least: number): number {
    this.take(word);
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= MOST_TOKENS) return Number(text);
    return this.refuse(`'${text}' is no whole number from ${least} to ${MOST_TOKENS}.`);
  }

  private readArcs(words: readonly Word[]): void {
    if (words.length === 0) return;
    const from = this.draft.node(this.take(words[0]));
    for (let index = 1; index < words.length; index++) {
      const [word, next] = [words[index], words.at(index + 1)];
      const hasWeight = next !== undefined && /^\(.*\)$/.test(next.text);
      const weight = hasWeight ? this.numberOf(words[++index], next.text.slice(1, -1).trim(), 1) : 1;
      this.draft.net.connect(from, this.draft.node(this.take(word)), weight);
    }
  }

  private readLevels({ head, lines }: Section): void {
    const [first = head, ...levels] = lines.flat();
    if (this.take(first) !== 'state') this.refuse('.initial must go on with state, as in .initial state a !b.');
    for (const word of levels) this.draft.start(this.take(word).replace(/^!/, ''), !word.text.startsWith('!'));
  }

  private readMarking({ head, lines }: Section, index: number): void {
    const words = lines.flat();
    const end = words.findIndex(({ text }) => text === '}');
    this.take(head);
    if (index > 0) this.refuse('The file has a second .marking.');
    if (words.at(0)?.text !== '{' || end < 0) this.refuse('The places of .marking must stand between { and }.');
    if (end + 1 < words.length) this.refuse(`'${this.take(words[end + 1])}' stands behind the end of the marking.`);
    this.readCounts(words.slice(1, end), 'tokens');
  }

  private readCounts(words: readonly Word[], field: 'tokens' | 'capacity'): void {
    for (let index = 0; index < words.length; index++) {
      const name = this.take(words[index]);
      if (name === ',') continue;
      if (name === '<') this.refuse('This < has no >.', 'The place between two transitions is written <a+,b+>.');
      const place = this.draft.place(name);
      const count = words.at(index + 1)?.text === '=' ? words.at((index += 2)) : null;
      if (count === undefined || (count === null && field === 'capacity'))
        this.refuse(`'${name}' needs a number, as in ${name}=2.`);
      place[field] = count === null ? 1 : this.numberOf(count, count.text, field === 'capacity' ? 1 : 0);
    }
  }
}

/** What the format has no words for. */
export interface GOptions {
  readonly mutexes?: readonly StgMutex[];
}

/** Reads text in the `.g` format of Petrify and Workcraft. `file` names it in errors. */
export function parseG(text: string, options: GOptions & { readonly file?: string } = {}): SignalTransitionGraph {
  checkOptionNames('parseG', options, ['file', 'mutexes']);
  if (typeof text !== 'string') refuseOption(`parseG takes text, not ${describeValue(text)}.`, 'readG reads a file.');
  return new Reader(options.file ?? 'text.g').read(text.replace(/^\uFEFF/, ''), options.mutexes);
}

/** Reads a `.g` file. A malformed one is refused with its line and the cause. */
export function readG(file: string, options: GOptions = {}): SignalTransitionGraph {
  checkOptionNames('readG', options, ['mutexes']);
  if (typeof file !== 'string') refuseOption(`readG takes a path, not ${describeValue(file)}.`);
  return parseG(decodeText(withFile('read', file, () => readFileSync(file))), { ...options, file });
}
