// What the nodes propose and what the faulty ones say, phase by phase, and the properties that must come of it.
import { range } from 'plesio';
import type { Algorithm, Label, Lie } from './oracle.js';

export interface Script {
  readonly proposals: readonly number[];
  readonly lie: Lie;
}

export const truthful: Lie = ({ truth }) => truth;
export const silent: Lie = () => undefined;

/** The place of a message among those of its round. */
export const slotOf = (label: Label, nodes: number): number => label.reduce((slot, node) => slot * nodes + node, 0);

/** With one fault and one bit, the last node being faulty: a bit for each proposal and for each lie that can matter. */
export function oneBitCases(nodes: number): { readonly count: number; readonly scriptOf: (index: number) => Script } {
  const correct = nodes - 1;
  const scriptOf = (index: number): Script => {
    const bit = (row: number, node: number): number => (index >> (row * correct + node)) & 1;
    return {
      proposals: [...range(correct).map((node) => bit(0, node)), 0],
      lie: ({ receiver, label }) => (label.length === 0 ? bit(1, receiver) : bit(2 + label[0], receiver)),
    };
  };
  return { count: 2 ** (correct * (2 + correct)), scriptOf };
}

/** Proposals are equal, split in two or scattered. Few values are in play, since only a lie that ties or tips a vote can do harm. */
export function randomScripts(algorithm: Algorithm, width: number, count: number, random: () => number): Script[] {
  const below = (limit: number): number => Math.floor(limit * random());
  return range(count).map((phase) => {
    const values = range(3).map(() => below(2 ** width));
    const crashRound = below(algorithm.faults + 1);
    const lastReached = below(algorithm.nodes);
    const lies: Lie[] = [
      () => values[below(2)],
      ({ receiver }) => values[receiver % 2],
      ({ receiver, label, truth }) =>
        label.length === 0 ? values[receiver % 2] : random() < 0.5 ? truth : values[below(3)],
      ({ truth }) => (random() < 0.4 ? undefined : truth),
      // It crashes in the middle of a broadcast.
      ({ receiver, label, truth }) =>
        label.length < crashRound || (label.length === crashRound && receiver <= lastReached) ? truth : undefined,
      () => below(2 ** width),
    ];
    const spread = [1, 2, 2, 3, 2][phase % 5];
    return { proposals: range(algorithm.nodes).map(() => values[below(spread)]), lie: lies[phase % lies.length] };
  });
}

/** What one correct node has shown. */
export interface Log {
  readonly node: number;
  readonly decisions: readonly number[];
  /** In which each decision came, counted on its own clock. */
  readonly cycles: readonly number[];
}

export interface Timing {
  readonly firstDecision: number;
  readonly phaseTicks: number;
}

/** The numbers of the phases that break each property. */
export type Breaches = Readonly<Record<'agreement' | 'validity' | 'termination', readonly number[]>>;

export const NO_BREACH: Breaches = { agreement: [], validity: [], termination: [] };

export function breachesOf(scripts: readonly Script[], logs: readonly Log[], timing: Timing): Breaches {
  const phasesWhere = (isBroken: (phase: number) => boolean): number[] => range(scripts.length).filter(isBroken);
  const decided = (phase: number): Set<number> => new Set(logs.map(({ decisions }) => decisions[phase]));
  return {
    agreement: phasesWhere((phase) => decided(phase).size > 1),
    validity: phasesWhere((phase) => {
      const proposed = new Set(logs.map(({ node }) => scripts[phase].proposals[node]));
      return proposed.size === 1 && [...decided(phase)].some((value) => !proposed.has(value));
    }),
    termination: phasesWhere((phase) =>
      logs.some(({ cycles }) => cycles[phase] !== timing.firstDecision + phase * timing.phaseTicks),
    ),
  };
}

export const brokenPhases = (breaches: Breaches): number => new Set(Object.values(breaches).flat()).size;
