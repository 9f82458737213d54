import { checkChoice, checkInteger, checkOptionNames, type Module, type Netlist } from '@plesio/hdl-core';
import { type DelayRange, netlistOf } from '@plesio/hdl-core/internal';
import type { DelayChoice } from '@plesio/sim';
import { uncertainDelaysOf } from '@plesio/sim/internal';
import fc from 'fast-check';

export interface LegalDelaysOptions {
  /** Whether a delay may differ from one edge to the next. By default it may. */
  readonly perEdge?: boolean;
  /** How many instances, gates and wires may get a choice of their own. By default 24. */
  readonly exceptions?: number;
}

type Entry = readonly [path: string, delay: string];

const STEPS = 16;

const timeWithin = ({ min, max }: DelayRange, step: number): string =>
  `${Math.min(Math.floor(max), Math.ceil(min + ((max - min) * step) / STEPS)) / 1000}ps`;

/**
 * Values for the option `delays` of `simulate` that stay inside the ranges which the design states. Each has one choice
 * for all, and others for some instances, gates and wires, so that a fast part meets a slow one. It shrinks towards
 * `{ '*': 'typical' }`. The choices `'instance'`, `'extreme'` and `'edge'` go by the run's seed, so draw that too.
 */
export function legalDelays(
  design: Module | Netlist,
  options: LegalDelaysOptions = {},
): fc.Arbitrary<Record<string, string>> {
  checkOptionNames('legalDelays', options, ['perEdge', 'exceptions']);
  const perEdge = checkChoice('perEdge', options.perEdge ?? true, [true, false]);
  const maxLength = checkInteger('exceptions', options.exceptions ?? 24);
  const choices: DelayChoice[] = [
    'typical',
    'min',
    'max',
    'extreme',
    'instance',
    ...(perEdge ? ['edge' as const] : []),
  ];
  const uncertain = uncertainDelaysOf(netlistOf(design));
  if (uncertain.length === 0) return fc.constant({ '*': 'typical' });

  // Each level of the hierarchy gets the same share, or the few wires at the top would drown among the gates.
  const levels: Set<string>[] = [];
  for (const { paths } of uncertain) paths.forEach((path, depth) => (levels[depth] ??= new Set()).add(path));
  const among = <T>(values: readonly T[]): fc.Arbitrary<T> => fc.nat(values.length - 1).map((index) => values[index]);
  const anyPath = fc.oneof(...levels.map((paths) => among([...paths])));
  const corner = fc.tuple(anyPath, fc.constantFrom('min', 'max'));
  const entries: fc.Arbitrary<Entry>[] = [corner, fc.tuple(anyPath, fc.constantFrom(...choices))];
  const single = uncertain.flatMap(({ paths, range }) =>
    range && range.max - range.min >= 1 ? [{ path: paths[paths.length - 1], range }] : [],
  );
  if (single.length > 0)
    entries.push(
      fc.tuple(among(single), fc.nat(STEPS)).map(([{ path, range }, step]) => [path, timeWithin(range, step)]),
    );

  return fc
    .tuple(fc.constantFrom(...choices), fc.array(fc.oneof(...entries), { maxLength, size: 'max' }))
    .map(([rest, exceptions]) => Object.fromEntries([['*', rest], ...exceptions]));
}
