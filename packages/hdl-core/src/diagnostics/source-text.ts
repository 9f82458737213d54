import { readFileSync } from 'node:fs';
import { decodeText } from '../support/text.js';

const texts = new Map<string, string>();

/** Empty when the file cannot be read: names and excerpts are a courtesy, never a need. */
export function textOf(file: string): string {
  let text = texts.get(file);
  if (text === undefined) {
    try {
      text = decodeText(readFileSync(file)).replace(/\r\n?/g, '\n');
    } catch {
      text = '';
    }
    texts.set(file, text);
  }
  return text;
}

export function linesOf(file: string): string[] {
  const text = textOf(file);
  return text === '' ? [] : text.split('\n');
}
