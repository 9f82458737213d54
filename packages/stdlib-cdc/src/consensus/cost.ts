import { checkChoice, checkInteger, checkOptionNames, parsePeriod, range, refuseOption } from '@plesio/hdl-core';
import { planRounds, ROUND_TIMING, type RoundOptions, type RoundTiming } from './round-plan.js';

export interface ConsensusSize {
  /** How many nodes may be Byzantine. By default 1. */
  readonly faults?: number;
  /** By default the fewest that are enough, 3 × `faults` + 1. */
  readonly nodes?: number;
  /** Lets through what would be refused as unsafe. */
  readonly unchecked?: boolean;
}

export interface TreeSize {
  readonly faults: number;
  readonly nodes: number;
  /** Of the tree's last level. */
  readonly entries: number;
}

export function treeSizeOf(options: ConsensusSize): TreeSize {
  const unchecked = checkChoice('unchecked', options.unchecked ?? false, [true, false]);
  const faults = checkInteger('faults', options.faults ?? 1, { min: unchecked ? 0 : 1, max: 8 });
  const nodes = checkInteger('nodes', options.nodes ?? 3 * faults + 1, { min: faults + 1, max: 32 });
  if (nodes < 3 * faults + 1 && !unchecked)
    refuseOption(
      `Consensus needs nodes ≥ 3 × faults + 1, which is ${3 * faults + 1}, and there are ${nodes}.`,
      'Leave nodes out, or tolerate fewer faults.',
    );
  return { faults, nodes, entries: nodes ** (faults + 1) };
}

const MOST_ENTRIES = 10_000;

/** The same, for a tree that is to be built. */
export function buildableSizeOf(options: ConsensusSize): TreeSize {
  const size = treeSizeOf(options);
  if (size.entries > MOST_ENTRIES)
    refuseOption(
      `With faults ${size.faults} and nodes ${size.nodes} the tree has ${size.entries} leaves, and at most ${MOST_ENTRIES} can be built.`,
      'consensusCost() gives the figures of larger ones.',
    );
  return size;
}

/** Each round relays all that the one before has gathered, and copying that takes a cycle. */
export function gatheringRounds({ faults, nodes }: TreeSize, timing: RoundTiming): RoundOptions {
  const { startupTicks, slotTicks, latencyTicks, paddingSlots, unchecked } = timing;
  const messagesPerRound = range(faults + 1).map((depth) => nodes ** depth);
  return { messagesPerRound, computeTicks: 1, startupTicks, slotTicks, latencyTicks, paddingSlots, unchecked };
}

export interface ConsensusCostOptions extends ConsensusSize, RoundTiming {
  /** Of the clocks. */
  readonly frequency?: string;
}

export interface ConsensusCost {
  readonly nodes: number;
  /** That each node broadcasts in a phase. */
  readonly messages: number;
  readonly paddingSlots: number;
  /** From one decision to the next. */
  readonly phaseTicks: number;
  /** The same in seconds, if a `frequency` is given. */
  readonly phaseSeconds?: number;
  /** The cycle in which the first proposal is taken, and that from which its decision is shown. */
  readonly firstProposal: number;
  readonly firstDecision: number;
  /** Words in the three banks of a node, each as large as the tree's last level. */
  readonly entries: number;
  /** Those that an `EigConsensusNode` declares: it leaves out the part of one bank that is never sent. */
  readonly declaredEntries: number;
}

/** The messages, time and storage that consensus takes, also for sizes too large to build. Cycles count from reset. */
export function consensusCost(options: ConsensusCostOptions = {}): ConsensusCost {
  checkOptionNames('consensusCost', options, ['faults', 'nodes', 'frequency', ...ROUND_TIMING]);
  const size = treeSizeOf(options);
  const { rounds, paddingSlots, patternTicks } = planRounds(gatheringRounds(size, options));
  const period = options.frequency === undefined ? undefined : parsePeriod(options.frequency, 'frequency');
  return {
    nodes: size.nodes,
    messages: rounds.reduce((sum, { messages }) => sum + messages, 0),
    paddingSlots,
    phaseTicks: patternTicks,
    ...(period && { phaseSeconds: (patternTicks * Number(period.numerator)) / Number(period.denominator) / 1e15 }),
    firstProposal: rounds[0].start,
    // The resolver has the whole of the next phase, whose last message is stored and then copied.
    firstDecision: rounds[size.faults].lastMessage + patternTicks + 2,
    entries: 3 * size.entries,
    declaredEntries: 2 * size.entries + size.entries / size.nodes,
  };
}
