import { inspect, isDeepStrictEqual } from 'node:util';
import { checkCrossings, type IntentOptions } from '@plesio/analysis';
import type { CrossingRule, Module } from '@plesio/hdl-core';
import { formatDiagnostics } from '@plesio/hdl-core/internal';
import { contextOf, type InDomain, TestbenchError } from '@plesio/sim';
import { provocationOf } from '@plesio/sim/internal';
import type { StreamMonitor } from './monitor.js';

interface Outcome {
  readonly pass: boolean;
  readonly message: () => string;
  readonly actual?: unknown;
  readonly expected?: unknown;
}

/** For `declare module 'vitest' { interface Matchers<T = any> extends PlesioMatchers<T> {} }`. */
export interface PlesioMatchers<Result = void> {
  /** Of a port. It takes numbers and BigInts alike. */
  toHaveValue(value: unknown): Result;
  /** Of a monitor: exactly these words have passed. */
  toHaveCarried(words: Iterable<unknown>): Result;
  /** Of a design: the crossing check finds no error and no warning. */
  toBeCrossingSafe(options?: IntentOptions): Result;
  toBreakRule(rule: CrossingRule, options?: IntentOptions): Result;
  /** Of a design: the simulations so far have put each crossing in doubt at least once. */
  toHaveEveryCrossingProvoked(): Result;
}

/** For `expect.extend`, in vitest or Jest. */
export const matchers = {
  toHaveValue(port: InDomain & { expect(value: unknown): void }, value: unknown): Outcome {
    const { name } = contextOf(port);
    try {
      port.expect(value);
      return { pass: true, message: () => `Expected '${name}' not to be ${inspect(value)}.` };
    } catch (error) {
      // A value that does not fit the port is a mistake under `not` too.
      if (!(error instanceof TestbenchError) || !error.message.startsWith('Expected')) throw error;
      return { pass: false, message: () => error.message };
    }
  },

  toHaveCarried({ name, words: actual }: StreamMonitor<unknown>, words: Iterable<unknown>): Outcome {
    const expected = [...words];
    const first = expected.findIndex((word, index) => index < actual.length && !isDeepStrictEqual(word, actual[index]));
    const pass = first < 0 && actual.length === expected.length;
    const message = (): string =>
      pass
        ? `Expected '${name}' to have carried other words than ${inspect(expected)}.`
        : first < 0
          ? `Expected '${name}' to have carried ${expected.length} words, but it has carried ${actual.length}.`
          : `Expected word ${first + 1} on '${name}' to be ${inspect(expected[first])}, but it was ${inspect(actual[first])}.`;
    return { pass, message, actual, expected };
  },

  toBeCrossingSafe(design: Module, options?: IntentOptions): Outcome {
    const { findings } = checkCrossings(design, options);
    const pass = findings.length === 0;
    return {
      pass,
      message: () =>
        pass ? `Expected the crossing check to find something in ${design.name}.` : formatDiagnostics(findings),
    };
  },

  toBreakRule(design: Module, rule: CrossingRule, options?: IntentOptions): Outcome {
    const { findings } = checkCrossings(design, options);
    const own = findings.filter((finding) => finding.rule === rule);
    const others = [...new Set(findings.map((finding) => finding.rule))].join(', ') || 'none';
    const message = (): string =>
      own.length > 0
        ? formatDiagnostics(own)
        : `Expected ${design.name} to break the rule ${rule}, but it breaks ${others}.`;
    return { pass: own.length > 0, message };
  },

  toHaveEveryCrossingProvoked(design: Module): Outcome {
    const { runs, crossings, unprovoked } = provocationOf(design);
    const lines = unprovoked.map(({ from, to }) => `\n  ${from.name} (${from.domain}) -> ${to.name} (${to.domain})`);
    const message = (): string =>
      `${unprovoked.length} of the ${crossings.length} crossings of ${design.name} have not been provoked in ${runs} runs.${lines.join('')}`;
    return { pass: unprovoked.length === 0, message };
  },
};
