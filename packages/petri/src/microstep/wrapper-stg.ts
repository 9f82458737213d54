import { log2Ceil, range, refuseOption } from '@plesio/hdl-core';
import { distinct, groupBy, lookUp, pairsOf } from '../search/collections.js';
import { labelOfEdge, SignalTransitionGraph, type StgMutex } from '../stg/stg.js';
import { channelOf, isReceive, keyOfOperations } from './automaton.js';
import { acknowledgeOf, requestOf } from './protocol.js';
import { describeReaction, operationsOf, type Reaction } from './reactions.js';
import { areTracesCompatible } from './traces.js';

/** The same operations in several states are one contender, since a request to a mutex must outlast the other's reaction. */
const contenderOf = (reaction: Reaction): string => keyOfOperations(operationsOf(reaction));

interface Arbitration {
  /** By contender: its request, and then the grant of each of its mutexes, which is the request to the next. */
  readonly chains: ReadonlyMap<string, readonly string[]>;
  readonly mutexes: readonly StgMutex[];
}

/** Each pair of reactions that can be ready together gets a mutex. All take theirs in one order, so none waits in a circle. */
function arbitrationOf(reactions: readonly Reaction[]): Arbitration {
  const byState = groupBy(reactions, ({ start }) => start);
  const rivals = [...byState.values()].flatMap(pairsOf).filter(([a, b]) => areTracesCompatible(a.receives, b.receives));
  for (const [first, second] of rivals.flatMap((pair) => [pair, pair.toReversed()])) {
    const survives = byState.get(first.end)?.some((later) => contenderOf(later) === contenderOf(second));
    if (!survives || first.receives.some((each) => second.receives.includes(each)))
      refuseOption(
        `${describeReaction(first)} and ${describeReaction(second)} can be ready together, but are not independent.`,
      );
  }
  const pairs = groupBy(
    rivals.map((pair) => pair.map(contenderOf).sort()),
    (pair) => pair.join(),
  );
  const contenders = distinct(rivals.flat().map(contenderOf));
  const chains = new Map(contenders.map((contender, index) => [contender, [`ready${index}`]]));
  const mutexes = [...pairs.values()].map(([pair], index): StgMutex => {
    const [first, second] = pair.map((contender) => lookUp(chains, contender));
    const requests = [first[first.length - 1], second[second.length - 1]] as const;
    const grants = [`grant${index}a`, `grant${index}b`] as const;
    first.push(grants[0]);
    second.push(grants[1]);
    return { requests, grants };
  });
  return { chains, mutexes };
}

const pendingOf = (operation: string): string => `pending.${requestOf(operation)}`;
const idleOf = (operation: string): string => `idle.${channelOf(operation)}`;
const freeOf = ({ grants }: StgMutex): string => `free.${grants[0]}`;

class WrapperDraft {
  readonly arcs: string[] = [];
  readonly states: readonly string[];
  readonly bits: readonly string[];

  constructor(
    private readonly reactions: readonly Reaction[],
    private readonly arbitration: Arbitration,
  ) {
    this.states = distinct(reactions.flatMap(({ start, end }) => [start, end]));
    this.bits = range(log2Ceil(this.states.length)).map((bit) => `state${bit}`);
  }

  link(from: readonly string[], to: readonly string[]): void {
    for (const first of from) for (const second of to) this.arcs.push(`${first} -> ${second}`);
  }

  chain(...nodes: readonly string[]): void {
    if (nodes.length > 1) this.arcs.push(nodes.join(' -> '));
  }

  /** A place for each contender of a state. Its token lets the contender ask, once. */
  permitsIn(state: string): string[] {
    const chains = this.reactions.filter(({ start }) => start === state).map((each) => this.chainOf(each));
    return chains.flatMap((chain) => chain.slice(0, 1).map((request) => `may.${request}`));
  }

  addReaction(reaction: Reaction, index: number): void {
    const { start, end, receives, sends, runs } = reaction;
    const own = (edge: string): string => `${edge}/${index}`;
    const edges = (operations: readonly string[], wireOf: (operation: string) => string, sign: string): string[] =>
      operations.map((operation) => own(wireOf(operation) + sign));
    const [from, to] = [start, end].map((state) => this.states.indexOf(state));
    const [begin, finish, rest] = [`reaction${index}+`, `reaction${index}-`, own('done-')];
    const chain = this.chainOf(reaction);

    if (chain.length === 0) this.link(receives.map(pendingOf), [begin]);
    else {
      this.link([`may.${chain[0]}`, ...receives.map(pendingOf)], [`${chain[0]}+`]);
      this.chain(...chain.map((wire) => `${wire}+`), `won.${chain[0]}`, begin);
    }
    this.chain(`at.${from}`, begin, ...['clock+', 'computed+', 'done+', 'clock-', 'computed-'].map(own));

    // Sends keep the order that all orders of the reaction have.
    for (const pair of pairsOf(sends))
      if (runs.states.every(({ operations }) => operations.includes(pair[0]) || !operations.includes(pair[1])))
        this.chain(...edges(pair, requestOf, '+'));
    let last = [own('computed-')];
    const handshake = (firsts: readonly string[], seconds: readonly string[]): void => {
      this.link(last, firsts);
      firsts.forEach((first, lane) => this.chain(first, seconds[lane]));
      if (firsts.length > 0) last = [...seconds];
    };
    handshake(edges(sends, requestOf, '+'), edges(sends, acknowledgeOf, '+'));
    handshake(edges(receives, acknowledgeOf, '+'), edges(receives, requestOf, '-'));

    const recoding = this.bits.flatMap((bit, at) =>
      ((from ^ to) >> at) & 1 ? [labelOfEdge(bit, ((to >> at) & 1) === 1)] : [],
    );
    const closing = [...recoding.map(own), ...chain.map((wire) => own(`${wire}-`)), finish];
    this.link(last, closing.slice(0, 1));
    this.chain(...closing);
    for (const each of this.arbitration.mutexes)
      for (const grant of each.grants.filter((wire) => chain.includes(wire)))
        this.chain(own(`${grant}-`), freeOf(each), `${grant}+`);
    const waiting = this.permitsIn(start).filter((permit) => permit !== `may.${chain.at(0) ?? ''}`);
    const permitted = this.permitsIn(end);
    this.link(
      waiting.filter((permit) => !permitted.includes(permit)),
      [finish],
    );
    this.link(
      [finish],
      permitted.filter((permit) => !waiting.includes(permit)),
    );

    for (const each of sends) this.chain(finish, own(`${requestOf(each)}-`), own(`${acknowledgeOf(each)}-`), rest);
    for (const each of receives) {
      this.chain(finish, own(`${acknowledgeOf(each)}-`), rest);
      this.chain(own(`${acknowledgeOf(each)}-`), idleOf(each), `${requestOf(each)}+`, pendingOf(each));
    }
    this.chain(rest, `at.${to}`);
  }

  private chainOf(reaction: Reaction): readonly string[] {
    return this.arbitration.chains.get(contenderOf(reaction)) ?? [];
  }
}

/**
 * The whole four-phase controller. A word may arrive on any channel at any time, as it does from a FIFO, and waits for its
 * reaction. The signals for the reaction in progress, for the state and for `done` complete the state coding.
 */
export function stgOfWrapper(name: string, reactions: readonly Reaction[]): SignalTransitionGraph {
  const arbitration = arbitrationOf(reactions);
  const draft = new WrapperDraft(reactions, arbitration);
  reactions.forEach((reaction, index) => draft.addReaction(reaction, index));
  const operations = distinct(reactions.flatMap(operationsOf));
  const [receives, sends] = [operations.filter(isReceive), operations.filter((each) => !isReceive(each))];
  for (const [wire, own] of groupBy(operations, requestOf))
    if (own.length > 1) refuseOption(`${own.join(' and ')} would share the wire ${wire}.`, 'Rename a channel.');
  return SignalTransitionGraph({
    name,
    inputs: [...receives.map(requestOf), ...sends.map(acknowledgeOf), 'computed'],
    outputs: [
      ...receives.map(acknowledgeOf),
      ...sends.map(requestOf),
      'clock',
      ...reactions.map((_, at) => `reaction${at}`),
    ],
    internal: ['done', ...draft.bits, ...[...arbitration.chains.values()].flat()],
    arcs: draft.arcs,
    marking: [
      'at.0',
      ...distinct(receives.map(idleOf)),
      ...arbitration.mutexes.map(freeOf),
      ...draft.permitsIn(draft.states[0]),
    ],
    mutexes: arbitration.mutexes,
  });
}
