import { checkInteger, checkOptionNames, type DelaySpan, range, refuseOption } from '@plesio/hdl-core';
import { readSpan } from '@plesio/hdl-core/internal';
import type { Sim } from '@plesio/sim';
import fc from 'fast-check';
import { type Fault, injectFault } from './faults.js';

export interface ByzantineOptions {
  /** For each node, the paths of the branches that it drives: a wire, or an instance's input, for each receiver. */
  readonly senders: readonly (readonly string[])[];
  /** The most nodes that misbehave. By default 1. */
  readonly faults?: number;
  /** The shortest and longest pulse, pause and reaction time. Each power of ten in between is as likely. */
  readonly pace: DelaySpan;
  /** A fault starts within this time. By default at once. */
  readonly startWithin?: string;
  /** Signals that a branch may echo, such as the receivers' own outputs. They must be as wide as the branches. */
  readonly echoes?: readonly string[];
}

/** Plain data, which a failing property prints. */
export interface ByzantineBehaviour {
  /** The nodes that misbehave, by their place in `senders`. */
  readonly faulty: readonly number[];
  /** By path. A branch that is missing here works. */
  readonly branches: Readonly<Record<string, Fault>>;
}

const STEPS = 64;
const textOf = (femtoseconds: number): string => `${Math.round(femtoseconds) / 1000}ps`;

function faultsOf({ pace, startWithin = '0ps', echoes = [] }: ByzantineOptions): fc.Arbitrary<Fault> {
  const { min, max } = readSpan(pace, 'pace');
  if (min < 1) refuseOption('pace must be above 0.');
  const latest = readSpan(startWithin, 'startWithin').max;
  // It shrinks towards the slowest, which has the fewest edges.
  const timeAt = (step: number): string => textOf(max * (min / max) ** (step / STEPS));
  const step = fc.nat(STEPS);
  const span = fc.oneof(
    step.map(timeAt),
    fc.tuple(step, step).map((ends): DelaySpan => [timeAt(Math.max(...ends)), timeAt(Math.min(...ends))]),
  );
  const kinds: fc.Arbitrary<Fault>[] = [
    fc.boolean().map((value) => ({ kind: 'stuck', value })),
    fc.constant({ kind: 'flipped' }),
    span.map((every) => ({ kind: 'arbitrary', every })),
    fc.tuple(span, span).map(([width, every]) => ({ kind: 'glitching', width, every })),
  ];
  if (echoes.length > 0) {
    const reaction = fc.tuple(fc.constantFrom(...echoes), span, fc.boolean());
    kinds.push(reaction.map(([to, after, inverted]) => ({ kind: 'reacting', to, after, inverted })));
  }
  const start = fc.oneof({ withCrossShrink: true }, fc.constant(0), fc.nat(STEPS));
  return fc
    .tuple(fc.oneof({ withCrossShrink: true }, ...kinds), start)
    .map(([fault, at]) => (at * latest > 0 ? { ...fault, at: textOf((latest * at) / STEPS) } : fault));
}

/**
 * Up to `faults` nodes, and usually that many, that show each receiver something else: the truth, a stuck or inverted
 * level, glitches, pulses at any pace, or an echo. It shrinks towards fewer nodes, fewer branches and silence.
 * `injectByzantine` applies it.
 */
export function byzantine(options: ByzantineOptions): fc.Arbitrary<ByzantineBehaviour> {
  checkOptionNames('byzantine', options, ['senders', 'faults', 'pace', 'startWithin', 'echoes']);
  const { senders } = options;
  const given: unknown = senders;
  if (!Array.isArray(given) || !given.every((own) => Array.isArray(own) && own.every((at) => typeof at === 'string')))
    refuseOption("senders must have a list of paths for each node, as in [['wire0to1'], ['wire1to0']].");
  const faults = checkInteger('faults', options.faults ?? 1, { max: senders.length });
  const widest = Math.max(0, ...senders.map(({ length }) => length));
  const branch = fc.option(faultsOf(options), { freq: 8 });
  const conduct = fc.option(fc.tuple(...range(widest).map(() => branch)), { freq: 12 });
  const suspects = fc.shuffledSubarray(range(senders.length), { minLength: faults, maxLength: faults });

  return fc.tuple(fc.tuple(...range(faults).map(() => conduct)), suspects).map(([conducts, nodes]) => {
    const entries = nodes.map((node, place) =>
      senders[node].flatMap((path, index) => {
        const fault = conducts[place]?.[index];
        return fault ? [[path, fault] as const] : [];
      }),
    );
    return {
      faulty: nodes.filter((_, place) => entries[place].length > 0).sort((one, other) => one - other),
      branches: Object.fromEntries(entries.flat()),
    };
  });
}

/** Puts the faults of a behaviour on their branches. Returns what heals them all. */
export function injectByzantine(sim: Sim, { branches }: Pick<ByzantineBehaviour, 'branches'>): () => void {
  const cures = Object.entries(branches).map(([path, fault]) => injectFault(sim, path, fault));
  return () => {
    for (const heal of cures) heal();
  };
}
