import { DesignError } from '@plesio/hdl-core';
import { errorAt, formatFrequency, formatTime } from '@plesio/hdl-core/internal';
import { capturePulses } from '@plesio/stdlib-cdc';
import { crossingPathsOf } from '../faults/crossings.js';
import { isShorter } from '../netlist/clocks.js';
import type { Inventory } from '../netlist/inventory.js';

/** A burst has a frame for each fast cycle, and each frame is a copy of the logic. */
const LARGEST_RATIO = 64;

/** Fast cycles in one slow cycle. Two clocks that have no whole ratio are refused, at a crossing between them. */
export function ratioOf(inventory: Inventory, fastClock: number, slowClock: number): number {
  const { clocks, flipFlops, draft } = inventory;
  const [fast, slow] = [clocks[fastClock], clocks[slowClock]];
  const [over, under] = [
    slow.period.numerator * fast.period.denominator,
    slow.period.denominator * fast.period.numerator,
  ];
  const ratio = Number(over) / Number(under);
  if (over % under === 0n && ratio <= LARGEST_RATIO) return Number(over / under);

  const path = crossingPathsOf(inventory).find((ends) =>
    [ends.from, ends.to].every((end) => [fastClock, slowClock].includes(flipFlops[end].clock)),
  );
  const lead = `${fast.name} (${formatFrequency(fast.period)}) and ${slow.name} (${formatFrequency(slow.period)}) have the ratio ${Number(ratio.toPrecision(9))}`;
  const reason =
    over % under === 0n
      ? `, and a test can span at most ${LARGEST_RATIO} fast cycles.`
      : ', which is no integer. Their edges then have no fixed distance, so no test can launch at one and capture at the next.';
  const whole = BigInt(Math.min(LARGEST_RATIO, Math.ceil(ratio)));
  const { numerator, denominator } = fast.period;
  const example = denominator === 1n ? `, such as ${slow.name}=${formatTime(whole * numerator).replace(' ', '')}` : '';
  const hint = `Give --clock, or the option clocks, frequencies with a whole ratio for the test${example}.`;
  const rule = fast.stated === 'option' || slow.stated === 'option' ? 'bad-option' : 'clock-ratio';
  throw new DesignError([
    errorAt(path ? flipFlops[path.to].source : draft.top.source, rule, `The clocks ${lead}${reason}`, hint),
  ]);
}

/** The pulses that launch an edge at speed, and capture it at the receiver's next edge. Other clocks stand still. */
export function crossingBurst(inventory: Inventory, sender: number, receiver: number): number[] {
  const { clocks } = inventory;
  const isUpwards = isShorter(clocks[receiver].period, clocks[sender].period);
  const [fast, slow] = isUpwards ? [receiver, sender] : [sender, receiver];
  const pulses = capturePulses(isUpwards ? 'slowToFast' : 'fastToSlow', ratioOf(inventory, fast, slow));
  return clocks.map((_, clock) => (clock === fast ? pulses.fast : clock === slow ? pulses.slow : 0));
}

/** All clocks launch, and one captures. */
export const transitionBurst = ({ clocks }: Inventory, capturing: number): number[] =>
  clocks.map((_, clock) => (clock === capturing ? 2 : 1));

export const holdBurst = ({ clocks }: Inventory): number[] => clocks.map(() => 1);
