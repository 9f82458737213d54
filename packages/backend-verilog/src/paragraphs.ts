import { indent } from './syntax.js';

/** Module items as finished text, which takes far less memory than their lines. */
export interface Paragraph {
  readonly text: string;
  readonly startsWithBlock: boolean;
  readonly endsWithBlock: boolean;
}

/** Lines of a module's body. */
export const textOf = (lines: readonly string[]): string => indent(lines).join('\n');

/** Blocks stand apart, and single lines together. */
export function joined(paragraphs: readonly (Paragraph | undefined)[]): Paragraph | undefined {
  const parts = paragraphs.filter((part) => part !== undefined);
  if (parts.length <= 1) return parts.at(0);
  const texts = parts.flatMap(({ text, startsWithBlock }, index) =>
    index > 0 && (startsWithBlock || parts[index - 1].endsWithBlock) ? ['', text] : text,
  );
  return {
    text: texts.join('\n'),
    startsWithBlock: parts[0].startsWithBlock,
    endsWithBlock: parts[parts.length - 1].endsWithBlock,
  };
}

/** Each item is given as its lines. */
export function paragraphOf(items: readonly (readonly string[])[]): Paragraph | undefined {
  return joined(
    items
      .filter((lines) => lines.length > 0)
      .map((lines) => ({ text: textOf(lines), startsWithBlock: lines.length > 1, endsWithBlock: lines.length > 1 })),
  );
}
