import {
  assert,
  Bool,
  Bundle,
  checkOptionNames,
  type DataType,
  Input,
  instance,
  Module,
  mux,
  Output,
  pack,
  range,
  Reg,
  RegNext,
  Stream,
  UInt,
  type UIntType,
  unpack,
  Vec,
  when,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { buildableSizeOf, gatheringRounds } from './cost.js';
import { EigResolver, type EigResolverOptions, TREE_OPTIONS } from './eig-resolver.js';
import { LockstepRoundGenerator } from './lockstep-round-generator.js';
import { defaultWordOf } from './majority-voter.js';
import { ROUND_TIMING, type RoundTiming } from './round-plan.js';

export interface EigConsensusNodeOptions<T extends DataType> extends EigResolverOptions<T>, RoundTiming {}

/** What a node shows to its application. */
export const applicationPorts = <T extends DataType>(type: T) => ({
  proposal: Input(type),
  proposalTaken: Output(Bool),
  decision: Output(type),
  decisionStrobe: Output(Bool),
});

/**
 * One node of Byzantine consensus by exponential information gathering, with its `LockstepRoundGenerator` and without
 * links. It runs one agreement after another. In each it takes `proposal` while `proposalTaken` is high, broadcasts it,
 * and for `faults` more rounds relays all that it has heard. The `decision` comes one phase later, with one cycle of
 * `decisionStrobe`, and stays for a phase.
 *
 * `tx` must reach every node, this one included, in exactly `latencyTicks`, and `rx[j]` must come from node j. The node
 * samples by its own clock and never waits: what is not `isData` then counts as `defaultValue`.
 */
export function EigConsensusNode<T extends DataType = UIntType<8>>(options: EigConsensusNodeOptions<T> = {}) {
  checkOptionNames('EigConsensusNode', options, [...TREE_OPTIONS, ...ROUND_TIMING]);
  const type = typeOr(options.type);
  const size = buildableSizeOf(options);
  const { faults, nodes, entries } = size;
  const { rule, defaultValue, unchecked } = options;
  const Rounds = LockstepRoundGenerator(gatheringRounds(size, options));
  const Resolver = EigResolver<T>({ type, faults, nodes, rule, defaultValue, unchecked });
  const ports = {
    ...applicationPorts(type),
    tx: Stream(type),
    rx: Input(Vec(Bundle({ isData: Bool, data: type }), nodes)),
  };

  return Module('EigConsensusNode', ports, (io) => {
    const bank = (name: string, length: number) =>
      Reg(Vec(UInt(type.width), length), { reset: range(length).map(() => 0), name });
    const receiveLevel = bank('receiveLevel', entries);
    const currentLevel = bank('currentLevel', entries / nodes);
    const resolveLevel = bank('resolveLevel', entries);
    const rounds = instance(Rounds);

    const isFirstRound = rounds.roundTick.eq(1);
    io.proposalTaken.set(rounds.roundStart.and(isFirstRound));
    io.tx.valid.set(rounds.sendStrobe);
    io.tx.data.set(unpack(type, mux(isFirstRound, pack(io.proposal), currentLevel.at(rounds.sendIndex))));
    assert(rounds.sendStrobe.implies(io.tx.ready), 'the link is not ready in a slot of the round');

    const fallback = defaultWordOf(type, defaultValue);
    const heard = io.rx.map(({ isData, data }) => mux(isData, pack(data), fallback));
    when(rounds.messageStrobe, () => {
      for (const index of range(entries / nodes))
        when(rounds.messageIndex.eq(index), () =>
          heard.forEach((word, sender) => receiveLevel[index * nodes + sender].set(word)),
        );
    });

    const endsRound = RegNext(rounds.lastMessage, { reset: false });
    when(endsRound, () => currentLevel.forEach((entry, position) => entry.set(receiveLevel[position])));

    const resolver = instance(Resolver);
    resolver.level.set(resolveLevel.map((word) => unpack(type, word)));
    const endsPhase = endsRound.and(rounds.roundTick.eq(faults + 1));
    const hasTree = Reg(Bool, { reset: false });
    when(endsPhase, () => {
      resolveLevel.set(receiveLevel);
      hasTree.set(true);
    });
    const decides = endsPhase.and(hasTree);
    const decided = RegNext(pack(resolver.value), { reset: 0, enable: decides });
    io.decision.set(unpack(type, decided));
    io.decisionStrobe.set(RegNext(decides, { reset: false, name: 'isFresh' }));
  });
}
