import { range } from '@plesio/hdl-core';
import { checkBisimilar } from '../nets/bisimulation.js';
import { distinct, groupBy } from '../search/collections.js';
import type { SystemEdge, TransitionSystem } from '../search/transition-system.js';
import { limitOf, type SearchOptions, type Verdict } from '../search/verdict.js';
import { channelOf, keyOfOperations, type MicrostepAutomaton, TICK, valueOf } from './automaton.js';
import { operationsOf, type Reaction, reactionsOf } from './reactions.js';

/** A channel has one request wire for each of its values. */
export const requestOf = (operation: string): string =>
  [channelOf(operation), valueOf(operation), 'req'].filter(Boolean).join('_');
export const acknowledgeOf = (operation: string): string => `${channelOf(operation)}_ack`;

const stateAfter = (start: string, done: readonly string[]): string =>
  done.length === 0 ? start : `${start}: ${keyOfOperations(done)}`;

const withoutTwins = (edges: readonly SystemEdge[]): SystemEdge[] =>
  [...groupBy(edges, (edge) => JSON.stringify(edge)).values()].map(([first]) => first);

/** Every order of some events, between two states. */
function inAnyOrder(from: string, labels: readonly string[], to: string): SystemEdge[] {
  const all = 2 ** labels.length - 1;
  const nameOf = (done: number): string => (done === 0 ? from : done === all ? to : `${from} +${done}`);
  return range(all).flatMap((done) =>
    labels.flatMap((label, bit): SystemEdge[] =>
      done & (1 << bit) ? [] : [[nameOf(done), label, nameOf(done | (1 << bit))]],
    ),
  );
}

function expand(reaction: Reaction, index: number): SystemEdge[] {
  const { start, end, receives, sends, runs } = reaction;
  const step = (name: string): string => `reaction ${index} ${name}`;
  const accepted = receives.length > 0 ? step('accepted') : end;
  const sent = sends.length > 0 ? step('sent') : accepted;
  const sending = (done: readonly string[]): string =>
    done.length === operationsOf(reaction).length ? sent : step(keyOfOperations(done));
  const requests = runs.moves.flatMap((own, run) =>
    own.map(({ label, target }): SystemEdge => {
      const [before, after] = [run, target].map((at) => runs.states[at].operations);
      const nameOf = receives.includes(label) ? (done: readonly string[]) => stateAfter(start, done) : sending;
      return [nameOf(before), `${requestOf(label)}+`, nameOf(after)];
    }),
  );
  const answers = (operations: readonly string[]): string[] => operations.map((each) => `${acknowledgeOf(each)}+`);
  return [
    ...requests,
    [stateAfter(start, receives), 'clock+', step('clocked')],
    [step('clocked'), 'computed+', step('computed')],
    [step('computed'), 'clock-', sending(receives)],
    ...inAnyOrder(sent, answers(sends), accepted),
    ...inAnyOrder(accepted, answers(receives), end),
  ];
}

/** The reactions as the active edges of handshakes, with one clock pulse in each, joined at their common states. */
export const protocolOf = (initial: string, reactions: readonly Reaction[]): TransitionSystem => ({
  initial,
  edges: withoutTwins(reactions.flatMap(expand)),
});

/**
 * Whether a wrapper's protocol refines an automaton: with all hidden but the rise of each request, it must be weakly
 * bisimilar to the automaton's smallest reactions, in the orders that receive first.
 */
export function checkRefinement(
  automaton: MicrostepAutomaton,
  protocol: TransitionSystem,
  options: SearchOptions = {},
): Verdict {
  const limit = limitOf('checkRefinement', options);
  const edges = reactionsOf(automaton, limit).flatMap((reaction): SystemEdge[] => {
    const { start, end, runs } = reaction;
    const nameOf = (run: number): string => stateAfter(start, runs.states[run].operations);
    return [
      ...runs.moves.flatMap((own, run) =>
        own.map(({ label, target }): SystemEdge => [nameOf(run), `${requestOf(label)}+`, nameOf(target)]),
      ),
      [stateAfter(start, operationsOf(reaction)), TICK, end],
    ];
  });
  const hidden = distinct(protocol.edges.map(([, label]) => label)).filter((label) => !label.endsWith('_req+'));
  return checkBisimilar({ initial: automaton.initial, edges }, protocol, { hidden: [TICK, ...hidden], limit });
}
