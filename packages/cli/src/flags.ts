import { DesignError } from '@plesio/hdl-core';
import { UsageError } from '@plesio/hdl-core/internal';
import type { ResetPulse } from '@plesio/sim/internal';

/** Splits each `key=value` of a flag that may be repeated. */
export function pairsOf(
  flag: string,
  texts: readonly string[] | undefined,
  example: string,
): [key: string, value: string][] {
  const seen = new Set<string>();
  return (texts ?? []).map((text) => {
    const at = text.indexOf('=');
    const key = text.slice(0, Math.max(0, at)).trim();
    if (key === '') throw new UsageError(`${flag} takes a name and a value, as in ${flag} ${example}, not '${text}'.`);
    if (seen.has(key)) throw new UsageError(`${flag} is given twice for '${key}'.`);
    seen.add(key);
    return [key, text.slice(at + 1).trim()];
  });
}

export function wholeNumberOf(flag: string, text: string): number {
  const plain = text.trim().replaceAll('_', '');
  if (/^(\d+(e\d+)?|0x[\da-f]+)$/i.test(plain) && Number.isSafeInteger(Number(plain))) return Number(plain);
  throw new UsageError(`${flag} takes a whole number from 0 up, not '${text}'.`);
}

export function resetOf([port, text]: [string, string]): ResetPulse {
  const [edges, ...level] = text.split(':');
  if (level.length > 0 && !['low', 'high'].includes(level.join(':')))
    throw new UsageError(`--reset ends in :low or :high, not ':${level.join(':')}'.`);
  return {
    port,
    edges: wholeNumberOf('--reset', edges),
    activeLow: level.length === 0 ? undefined : level[0] === 'low',
  };
}

/** A refused option is the call's fault when it came from the command line. */
export function blameCall(error: unknown): unknown {
  if (
    !(error instanceof DesignError) ||
    error.diagnostics.some(({ rule }) => rule !== 'bad-option' && rule !== 'bad-name')
  )
    return error;
  return new UsageError(
    error.diagnostics.map(({ message, hint }) => (hint ? `${message} ${hint}` : message)).join('\n'),
  );
}
