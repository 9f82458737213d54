import jsTokens from 'js-tokens';
import type { SourceLocation } from './diagnostic.js';
import { textOf } from './source-text.js';

/** What the source text does with the result of a call. */
export interface Binding {
  /** The variable whose initialiser holds the call. */
  readonly name?: string;
  /** The call lies in a function's result instead. */
  readonly returned: boolean;
  /** The call is the outermost operation of that initialiser or result. */
  readonly whole: boolean;
}

interface Token {
  readonly text: string;
  readonly offset: number;
  readonly isName: boolean;
  readonly startsLine: boolean;
  /** For a bracket, the index of its partner. */
  partner?: number;
}

interface ScannedFile {
  readonly lineOffsets: readonly number[];
  /** Its parts between form feeds, by offset. The library's bundle has one for each source file, and few are ever needed. */
  readonly pages: readonly { readonly start: number; readonly text: string; tokens?: readonly Token[] }[];
}

const UNBOUND: Binding = { returned: false, whole: false };
const OPENING = new Set(['(', '[', '{']);
const CLOSING = new Set([')', ']', '}']);
const DECLARATIONS = new Set(['const', 'let', 'var']);
const files = new Map<string, ScannedFile>();

function paginate(source: string): ScannedFile {
  let start = 0;
  const pages = source.split('\f').map((text) => ({ start: (start += text.length + 1) - text.length - 1, text }));
  const lineOffsets = [0];
  for (let end = source.indexOf('\n'); end >= 0; end = source.indexOf('\n', end + 1)) lineOffsets.push(end + 1);
  return { pages, lineOffsets };
}

function scan(source: string): Token[] {
  const tokens: Token[] = [];
  const open: number[] = [];
  let offset = 0;
  let startsLine = true;
  for (const { type, value: text } of jsTokens(source)) {
    if (type === 'LineTerminatorSequence') startsLine = true;
    else if (type !== 'WhiteSpace' && !type.endsWith('Comment')) {
      const token: Token = { text, offset, isName: type === 'IdentifierName', startsLine };
      startsLine = false;
      if (OPENING.has(text)) open.push(tokens.length);
      else if (CLOSING.has(text)) token.partner = open.pop();
      if (token.partner !== undefined) tokens[token.partner].partner = tokens.length;
      tokens.push(token);
    }
    offset += text.length;
  }
  return tokens;
}

/** Code without semicolons ends a statement where one line ends a value and the next starts with a name. */
function startsStatement(tokens: readonly Token[], index: number): boolean {
  if (index === 0) return true;
  const [previous, token] = [tokens[index - 1], tokens[index]];
  if (previous.text === ';') return true;
  return token.startsLine && token.isName && (CLOSING.has(previous.text) || /[\w'"`]$/.test(previous.text));
}

function endsExpression(tokens: readonly Token[], index: number): boolean {
  if (index >= tokens.length) return true;
  const { text } = tokens[index];
  return text === ';' || text === ',' || text === ':' || CLOSING.has(text) || startsStatement(tokens, index);
}

/** The variable in `name =` or `const name: Type =`, given the index of the `=`. */
function assignedName(tokens: readonly Token[], equals: number): string | undefined {
  for (let index = equals - 1; index > 0 && !startsStatement(tokens, index); index--) {
    if (tokens[index].text === '=') break;
    if (DECLARATIONS.has(tokens[index - 1].text)) return tokens[index].isName ? tokens[index].text : undefined;
  }
  return equals > 0 && tokens[equals - 1].isName ? tokens[equals - 1].text : undefined;
}

/** Walks outwards from the call whose arguments open at `call`. */
function bindingOfCall(tokens: readonly Token[], call: number): Binding {
  let whole = endsExpression(tokens, (tokens[call].partner ?? tokens.length) + 1);
  for (let index = call - 1; index >= 0; index--) {
    const { text, partner } = tokens[index];
    if (text === '=') return { name: assignedName(tokens, index), returned: false, whole };
    if (text === 'return' || text === '=>') return { returned: true, whole };
    if (OPENING.has(text)) whole = false;
    else if (text === ',') {
      // Earlier arguments are no concern of this one.
      whole = false;
      while (index > 0 && !OPENING.has(tokens[index - 1].text) && !startsStatement(tokens, index)) {
        index = CLOSING.has(tokens[index - 1].text) ? (tokens[index - 1].partner ?? 0) : index - 1;
      }
    } else if (CLOSING.has(text)) index = partner ?? 0;
    const opensBody = text === '{' && index > 0 && ['=>', ')'].includes(tokens[index - 1].text);
    if (opensBody || startsStatement(tokens, index)) break;
  }
  return UNBOUND;
}

/** Reads the source text around a call. Its file is scanned once, when first needed. */
export function bindingAt({ file, line, column }: SourceLocation): Binding {
  let scanned = files.get(file);
  if (!scanned) files.set(file, (scanned = paginate(textOf(file))));
  const { pages, lineOffsets } = scanned;
  if (line < 1 || line > lineOffsets.length) return UNBOUND;

  const page = pages.findLast(({ start }) => start <= lineOffsets[line - 1]) ?? pages[0];
  const tokens = (page.tokens ??= scan(page.text));
  const offset = lineOffsets[line - 1] + column - 1 - page.start;
  let [low, high] = [0, tokens.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (tokens[middle].offset < offset) low = middle + 1;
    else high = middle;
  }
  for (let index = low; index < tokens.length && tokens[index].text !== ';'; index++) {
    if (tokens[index].text === '(') return bindingOfCall(tokens, index);
  }
  return UNBOUND;
}
