import { refuseOption } from '@plesio/hdl-core';
import { postOrder } from '@plesio/hdl-core/internal';
import { distinct, groupBy, pairsOf } from '../search/collections.js';
import { type StateSpace, targetsOf } from '../search/state-space.js';
import { requireHolds } from '../search/verdict.js';
import {
  channelOf,
  isReceive,
  keyOfOperations,
  Machine,
  type MicrostepAutomaton,
  type Run,
  TICK,
} from './automaton.js';
import { checkWeakEndochrony } from './endochrony.js';

/** The smallest reactions of one state that differ only in their order. */
export interface ReactionGroup {
  readonly start: string;
  readonly end: string;
  readonly receives: readonly string[];
  readonly sends: readonly string[];
  /** How many orders have every receive before every send. */
  readonly orders: number;
}

export interface Reaction extends ReactionGroup {
  /** Those orders. The last run has all the operations. */
  readonly runs: StateSpace<Run, string>;
}

export const operationsOf = ({ receives, sends }: ReactionGroup): string[] => [...receives, ...sends];
export const describeReaction = (group: ReactionGroup): string => `${operationsOf(group).join(' ')} in ${group.start}`;

const isWithin = (part: readonly string[], whole: readonly string[]): boolean =>
  part.every((each) => whole.includes(each));

function groupsAt(machine: Machine, start: number, limit: number): Reaction[] {
  const names = machine.space.states;
  const all = machine
    .reactionsAmong(machine.runsFrom(start, limit).states)
    .filter(({ operations }) => operations.length > 0);
  const smallest = all.filter(
    (run) =>
      !all.some(({ operations }) => operations.length < run.operations.length && isWithin(operations, run.operations)),
  );
  return [...groupBy(smallest, ({ operations }) => keyOfOperations(operations)).values()].map(
    ([{ operations, state }]) => {
      const [receives, sends] = [operations.filter(isReceive), operations.filter((each) => !isReceive(each))];
      const runs = machine.runsFrom(
        start,
        limit,
        (run, next) => operations.includes(next) && (isReceive(next) || isWithin(receives, run.operations)),
      );
      const counts = runs.states.map((_, index) => Number(index === 0));
      runs.moves.forEach((own, index) => own.forEach(({ target }) => (counts[target] += counts[index])));
      if (runs.states[counts.length - 1].operations.length < operations.length)
        refuseOption(
          `The reaction ${operations.join(' ')} in ${names[start]} must send before it has received all.`,
          'Put a tick between the two.',
        );
      const end = names[machine.after(state, TICK) ?? start];
      return { start: names[start], end, receives, sends, orders: counts[counts.length - 1], runs };
    },
  );
}

function checkRequirements({ space }: Machine, reactions: readonly Reaction[]): void {
  const synchronizing = new Set(space.moves.flat().flatMap(({ label, target }) => (label === TICK ? [target] : [])));
  for (const { label, target } of space.moves.flat())
    if (label !== TICK && synchronizing.has(target))
      refuseOption(
        `Both a tick and ${label} lead to ${space.states[target]}.`,
        `Let ${label} lead to a new state, and tick from there.`,
      );

  for (const own of groupBy(reactions, ({ start }) => start).values())
    for (const pair of pairsOf(own)) {
      const [small, large] = pair.toSorted((a, b) => a.receives.length - b.receives.length);
      if (isWithin(small.receives, large.receives))
        refuseOption(
          `The inputs of ${describeReaction(large)} contain those of ${describeReaction(small)}, so they cannot choose one.`,
        );
    }

  for (const whole of reactions) {
    const later = postOrder(space.states.length, [space.states.indexOf(whole.start)], (state) =>
      targetsOf(space, state),
    );
    const part = reactions.find(
      (each) =>
        each.receives.length < whole.receives.length &&
        isWithin(operationsOf(each), operationsOf(whole)) &&
        later.includes(space.states.indexOf(each.start)),
    );
    if (part)
      refuseOption(
        `${describeReaction(whole)} is indivisible, but is split later: ${describeReaction(part)} is a part of it.`,
      );
  }

  const operations = reactions.flatMap(operationsOf);
  for (const [channel, own] of groupBy(operations, channelOf))
    if (distinct(own.map(isReceive)).length > 1) refuseOption(`The channel ${channel} is both sent and received.`);
}

/** The groups of smallest reactions of an automaton that a wrapper can be made for. It refuses any other. */
export function reactionsOf(automaton: MicrostepAutomaton, limit: number): Reaction[] {
  requireHolds(automaton.name, 'weakly endochronous', checkWeakEndochrony(automaton, { limit }));
  const machine = new Machine(automaton);
  const reactions: Reaction[] = [];
  const starts = new Set([automaton.initial]);
  for (const start of starts)
    for (const reaction of groupsAt(machine, machine.space.states.indexOf(start), limit)) {
      reactions.push(reaction);
      starts.add(reaction.end);
    }
  if (reactions.length === 0) refuseOption(`${automaton.name} has no reaction.`);
  checkRequirements(machine, reactions);
  return reactions;
}
