import type { Diagnostic } from '@plesio/hdl-core';
import { type CheckCell, errorAt, formatTime, isShownValue, type ShownValue } from '@plesio/hdl-core/internal';

const BITS_PER_DIGIT = { hex: 4, octal: 3, binary: 1 };
const NANOSECOND = 1_000_000n;

function digitsOf({ radix, states, padding }: ShownValue, bits: bigint, width: number): string {
  if (states) return states.at(Number(bits)) ?? `?${bits}`;
  if (radix === 'decimal' || radix === 'signed') return String(radix === 'signed' ? BigInt.asIntN(width, bits) : bits);
  if (radix === 'text')
    return Buffer.from(bits.toString(16).padStart(2 * Math.ceil(width / 8), '0'), 'hex')
      .toString()
      .replaceAll('\0', '');
  const size = BITS_PER_DIGIT[radix];
  return bits.toString(2 ** size).padStart(padding ? 0 : Math.ceil(width / size), '0');
}

/** A value in a message. One with unknown bits has none. */
export interface Shown {
  readonly width: number;
  readonly bits: bigint | undefined;
}

/** The text of a print or an assertion that has just fired. */
export function messageOf(cell: CheckCell, shown: readonly Shown[], now: bigint): string {
  let next = 0;
  const parts = cell.message.map((part) => {
    if (!isShownValue(part))
      return typeof part === 'string' ? part : String(now / NANOSECOND).padStart(part.time.width);
    const { width, bits } = shown[next++];
    const digits = bits === undefined ? 'x' : digitsOf(part, bits, width);
    return digits.padStart(part.padding?.width ?? 0, part.padding?.fill);
  });
  return parts.join('');
}

export function failureOf({ check, source }: CheckCell, instance: string, now: bigint, text: string): Diagnostic {
  const subject = check === 'contention' ? 'Contention' : `${check === 'assume' ? 'Assumption' : 'Assertion'} failed`;
  const message = `${subject} at ${formatTime(now)}${instance && ` in ${instance}`}${text ? `: ${text}` : '.'}`;
  return errorAt(source, check === 'contention' ? check : 'assertion', message);
}

/** Joins what a design prints into lines. */
export class Printer {
  private openLine = '';

  constructor(private readonly printLine: (line: string) => void) {}

  print(text: string, continues = false): void {
    const lines = (this.openLine + text).split('\n');
    this.openLine = continues ? (lines.pop() ?? '') : '';
    for (const line of lines) this.printLine(line);
  }

  end(): void {
    if (this.openLine !== '') this.printLine(this.openLine);
  }
}
