import {
  type AnySignal,
  Bool,
  checkChoice,
  checkInteger,
  checkOptionNames,
  type DataType,
  Input,
  Module,
  mux,
  Output,
  pack,
  refuseOption,
  type Signal,
  typeOf,
  type TypeOf,
  type UInt,
  type UIntType,
  unpack,
  type Value,
  Vec,
  zeroOf,
} from '@plesio/hdl-core';
import { allOf, anyOf, countOnes, fromBits, selectOneHot } from '../logic/index.js';
import { typeOr } from '../payload.js';

/** `'strict'` wants more than half of the votes, and `'plurality'` more than any other value has. */
export type VotingRule = 'plurality' | 'strict';

export interface VoteOptions<T> {
  /** By default `'plurality'`. */
  readonly rule?: VotingRule;
  /** The result when no value wins. By default all zeros. */
  readonly defaultValue?: Value<T>;
}

export const VOTE_OPTIONS = ['rule', 'defaultValue'];

export const ruleOf = (rule: VotingRule = 'plurality'): VotingRule =>
  checkChoice('rule', rule, ['plurality', 'strict']);

export const defaultWordOf = (type: DataType, value: unknown): UInt =>
  pack(value === undefined ? zeroOf(type) : type.of(value));

/** For each word, whether its value wins. */
function winnersAmong(words: readonly UInt[], rule: VotingRule): Bool[] {
  const below = words.map((word, one) => words.slice(0, one).map((other) => word.eq(other)));
  const isSame = (one: number, other: number): Bool =>
    one === other ? Bool.of(true) : below[Math.max(one, other)][Math.min(one, other)];
  const counts = words.map((_, one) => countOnes(fromBits(words.map((_, other) => isSame(one, other)))));
  // Among three votes, or two values, the rules agree, and the strict one is the smaller circuit.
  if (rule === 'strict' || words.length <= 3 || words[0].width <= 1)
    return counts.map((count) => count.gt(Math.floor(words.length / 2)));
  return counts.map((count, one) => allOf(counts.map((rival, other) => isSame(one, other).or(count.gt(rival)))));
}

/** The logic of a `MajorityVoter`, on signals of any one type. */
export function majorityVote<S extends AnySignal>(
  votes: readonly S[],
  options: VoteOptions<TypeOf<S>> = {},
): { readonly value: Signal<TypeOf<S>>; readonly found: Bool } {
  checkOptionNames('majorityVote', options, VOTE_OPTIONS);
  if (votes.length === 0) refuseOption('majorityVote needs at least one vote.');
  const type = typeOf(votes[0]);
  const words = votes.map((vote) => pack(vote));
  const winners = winnersAmong(words, ruleOf(options.rule));
  const found = anyOf(winners);
  // All winners hold one value, so their OR is that value.
  const word = mux(found, selectOneHot(fromBits(winners), words), defaultWordOf(type, options.defaultValue));
  return { value: unpack(type, word), found };
}

export interface MajorityVoterOptions<T extends DataType> extends VoteOptions<NoInfer<T>> {
  readonly type?: T;
  readonly inputs?: number;
}

/**
 * Votes on whole words, with no register. `value` is one of the `votes` while `found` is high, and `defaultValue`
 * otherwise, so it is never a mixture of bits that nobody proposed.
 *
 * It masks a faulty minority only if the correct inputs show the same value at the same time. Between clocks use a
 * `MultisyncVoter`, and where correct replicas may differ, a `ByzantineConsensusCluster`.
 */
export function MajorityVoter<T extends DataType = UIntType<8>>(options: MajorityVoterOptions<T> = {}) {
  checkOptionNames('MajorityVoter', options, ['type', 'inputs', ...VOTE_OPTIONS]);
  const type = typeOr(options.type);
  const inputs = checkInteger('inputs', options.inputs ?? 3, { min: 1, max: 256 });
  const voting = { rule: ruleOf(options.rule), defaultValue: options.defaultValue };
  const ports = { votes: Input(Vec(type, inputs)), value: Output(type), found: Output(Bool) };

  return Module('MajorityVoter', ports, (io) => {
    const { value, found } = majorityVote<AnySignal>([...io.votes], voting);
    io.value.set(value);
    io.found.set(found);
  });
}
