import { checkChoice, checkInteger, checkOptionNames, refuseOption } from '@plesio/hdl-core';

/** What rounds need to know of the links under them, in ticks of the local clock. */
export interface RoundTiming {
  /** The cycle of the link's first slot. By default 2. */
  readonly startupTicks?: number;
  /** From one message to the next. By default 10. */
  readonly slotTicks?: number;
  /** From the cycle in which a message is offered to that in which it is shown. It must equal the link's. By default 20. */
  readonly latencyTicks?: number;
  /** Empty slots at the end of each round. By default the fewest that are enough. */
  readonly paddingSlots?: number;
  /** Lets through what would be refused as unsafe. */
  readonly unchecked?: boolean;
}

export const ROUND_TIMING = ['startupTicks', 'slotTicks', 'latencyTicks', 'paddingSlots', 'unchecked'];

export interface RoundOptions extends RoundTiming {
  /** For each round of a pattern that repeats for ever. By default `[1]`. */
  readonly messagesPerRound?: readonly number[];
  /** Cycles between that of a round's last message and the next round. By default 1. */
  readonly computeTicks?: number;
}

export const ROUND_OPTIONS = ['messagesPerRound', 'computeTicks', ...ROUND_TIMING];

/** One round of the first pass through the pattern. Cycle k follows the k-th edge after reset. */
export interface PlannedRound {
  readonly messages: number;
  /** The cycle in which it starts, and in which its first message is sent. */
  readonly start: number;
  readonly ticks: number;
  /** The cycles in which its messages are shown, `slotTicks` apart. */
  readonly firstMessage: number;
  readonly lastMessage: number;
}

export interface RoundPlan {
  readonly slotTicks: number;
  readonly paddingSlots: number;
  /** After which the pattern repeats. */
  readonly patternTicks: number;
  readonly rounds: readonly PlannedRound[];
}

function paddingOf(options: RoundOptions, slotTicks: number, latencyTicks: number): number {
  const computeTicks = checkInteger('computeTicks', options.computeTicks ?? 1);
  const least = Math.ceil((latencyTicks - slotTicks + computeTicks + 1) / slotTicks);
  const paddingSlots = checkInteger('paddingSlots', options.paddingSlots ?? least);
  const unchecked = checkChoice('unchecked', options.unchecked ?? false, [true, false]);
  if (paddingSlots < least && !unchecked)
    refuseOption(
      `With paddingSlots ${paddingSlots} the next round starts ${(paddingSlots + 1) * slotTicks} ticks after the last message is sent, ` +
        `and it takes latencyTicks + computeTicks + 1 = ${latencyTicks + computeTicks + 1}.`,
      `Leave paddingSlots out, or give at least ${least}.`,
    );
  return paddingSlots;
}

/**
 * The cycles in which lockstep rounds start and their messages arrive. Each round is padded to whole slots, so that its
 * last message has arrived, and `computeTicks` have passed, before the next starts. Less padding is refused.
 */
export function planRounds(options: RoundOptions = {}): RoundPlan {
  checkOptionNames('planRounds', options, ROUND_OPTIONS);
  const { messagesPerRound = [1] } = options;
  const given: unknown = messagesPerRound;
  if (!Array.isArray(given) || given.length === 0)
    refuseOption('messagesPerRound must list at least one round.', 'Write it as [2, 4, 1].');
  const slotTicks = checkInteger('slotTicks', options.slotTicks ?? 10, { min: 1 });
  const latencyTicks = checkInteger('latencyTicks', options.latencyTicks ?? 20, { min: slotTicks });
  const paddingSlots = paddingOf(options, slotTicks, latencyTicks);
  const startupTicks = checkInteger('startupTicks', options.startupTicks ?? 2, { min: 1 });

  let next = startupTicks;
  const rounds = Array.from(messagesPerRound, (messages): PlannedRound => {
    checkInteger('Each of messagesPerRound', messages, { min: 1 });
    const [start, ticks] = [next, (messages + paddingSlots) * slotTicks];
    const firstMessage = start + latencyTicks;
    next += ticks;
    return { messages, start, ticks, firstMessage, lastMessage: firstMessage + (messages - 1) * slotTicks };
  });
  if (!Number.isSafeInteger(2 * (next + latencyTicks))) refuseOption('The rounds last too long to be counted exactly.');
  return { slotTicks, paddingSlots, patternTicks: next - startupTicks, rounds };
}
