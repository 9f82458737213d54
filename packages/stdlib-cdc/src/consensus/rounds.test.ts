import { range } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { expect, test } from 'vitest';
import { consensusCost } from './cost.js';
import { LockstepRoundGenerator } from './lockstep-round-generator.js';
import { planRounds } from './round-plan.js';

const traceOf = (options, cycles) =>
  simulate(LockstepRoundGenerator(options), { clock: '100MHz', seed: 1 }, async (dut, sim) => {
    const trace = [];
    for (let cycle = 0; cycle < cycles; cycle++, await sim.tick())
      trace.push(Object.fromEntries(Object.entries(dut).map(([name, port]) => [name, port.get()])));
    return trace;
  });

const cyclesWith = (trace, name) => trace.flatMap((outputs, cycle) => (outputs[name] ? [cycle] : []));

test('the pattern 2, 4, 1 starts its rounds and samples its messages in the known cycles', async () => {
  const trace = await traceOf({ messagesPerRound: [2, 4, 1] }, 170);
  expect(cyclesWith(trace, 'roundStart')).toEqual([2, 42, 102, 132]);
  expect(cyclesWith(trace, 'messageStrobe')).toEqual([22, 32, 62, 72, 82, 92, 122, 152, 162]);
});

test.each([
  {},
  { messagesPerRound: [2, 4, 1], computeTicks: 12 },
  { messagesPerRound: [1], startupTicks: 1, slotTicks: 1, latencyTicks: 1, computeTicks: 0 },
  { messagesPerRound: [3, 1, 8, 2], startupTicks: 1, slotTicks: 1, latencyTicks: 5, computeTicks: 0 },
  { messagesPerRound: [5, 2], startupTicks: 70, slotTicks: 4, latencyTicks: 4, paddingSlots: 3 },
])('every output follows the plan in every cycle, with %j', async (options) => {
  const { rounds, patternTicks, slotTicks } = planRounds(options);
  const passes = range(4).flatMap((pass) =>
    rounds.map((round, index) => ({ ...round, number: index + 1, shift: pass * patternTicks })),
  );
  const slotsFrom = (first) =>
    passes.flatMap((round) =>
      range(round.messages).map((index) => ({
        cycle: round[first] + round.shift + index * slotTicks,
        index,
        isLast: index === round.messages - 1,
      })),
    );
  const [sends, arrivals] = [slotsFrom('start'), slotsFrom('firstMessage')];
  const starts = passes.map(({ start, shift, number }) => ({ cycle: start + shift, number }));
  const expected = range(rounds[0].start + 3 * patternTicks).map((now) => {
    const [start, send, arrival] = [starts, sends, arrivals].map((events) => events.find(({ cycle }) => cycle >= now));
    return {
      roundTick: starts.findLast(({ cycle }) => cycle <= now)?.number ?? 0,
      roundStart: start.cycle === now,
      ticksToRound: start.cycle - now,
      sendStrobe: send.cycle === now,
      sendIndex: send.index,
      messageTick: arrivals.filter(({ cycle }) => cycle <= now).length % 2 === 1,
      messageStrobe: arrival.cycle === now,
      messageIndex: arrival.index,
      lastMessage: arrival.cycle === now && arrival.isLast,
      ticksToMessage: arrival.cycle - now,
    };
  });
  expect(await traceOf(options, expected.length)).toEqual(expected);
  for (const { start, ticks, lastMessage } of rounds)
    expect(start + ticks - lastMessage).toBeGreaterThan(options.computeTicks ?? 1);
});

test('too little padding is refused, since the last message would fall into the next round', async () => {
  const options = { messagesPerRound: [1, 4], latencyTicks: 20, paddingSlots: 1 };
  expect(() => LockstepRoundGenerator(options)).toThrow(/starts 20 ticks after .* \+ 1 = 22/);
  const trace = await traceOf({ ...options, unchecked: true }, 30);
  expect(trace.find(({ lastMessage }) => lastMessage).roundTick).toBe(2);
});

test.each([
  [{ messagesPerRound: [] }, 'at least one round'],
  [{ messagesPerRound: 3 }, 'at least one round'],
  [{ messagesPerRound: [1, 0] }, 'Each of messagesPerRound'],
  [{ latencyTicks: 9 }, 'latencyTicks must be a whole number of at least 10'],
  [{ startupTicks: 0 }, 'startupTicks'],
])('%j is refused', (options, message) => expect(() => planRounds(options)).toThrow(message));

test.each([
  [1, 4, 5, 70, 90, 48],
  [2, 7, 57, 600, 630, 1029],
  [3, 10, 1111, 11150, 11190, 30000],
  [4, 13, 30941, 309460, 309510, 1113879],
  [5, 16, 1118481, 11184870, 11184930, 50331648],
])('the cost of %d faults', (faults, nodes, messages, phaseTicks, padded, entries) => {
  const cost = consensusCost({ faults, latencyTicks: 18, frequency: '50MHz' });
  expect(cost).toMatchObject({ nodes, messages, paddingSlots: 1, phaseTicks, entries });
  expect(cost.phaseSeconds * 50e6).toBeCloseTo(phaseTicks);
  expect(consensusCost({ faults })).toMatchObject({ paddingSlots: 2, phaseTicks: padded });
});
