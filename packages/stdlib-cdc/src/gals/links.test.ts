import {
  Async,
  Bool,
  clockedBy,
  gate,
  Input,
  instance,
  Latch,
  Module,
  range,
  Reg,
  RegNext,
  UInt,
} from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import {
  injectFault,
  monitorHandshake,
  monitorPauses,
  monitorPulses,
  receive,
  receiveFourPhase,
  send,
  sendFourPhase,
} from '@plesio/testing';
import { expect, test } from 'vitest';
import {
  conditions,
  expectDelivery,
  expectNoHazards,
  HESITANT,
  SPREAD,
  watchClock,
  wordsOf,
} from '../../../../test/support/gals.js';
import { FourPhaseChannel, islandDomain } from './channels.js';
import { DataDrivenInputPort } from './data-driven-ports.js';
import { DataDrivenLink, PausibleLink, StretchableLink } from './links.js';
import { MullerFifo } from './muller-fifo.js';
import { PausibleClock } from './pausible-clock.js';

const FAST = { producerPeriod: '900ps', consumerPeriod: '900ps' };
const LINES = ['producerClock.line', 'consumerClock.line'];
const ANY_PACE = { delay: ['1ps', '900ps'] };

const watchChannels = (sim) =>
  ['push', 'pop'].map((end) => {
    const [request, acknowledge, data] = ['request', 'acknowledge', 'data'].map((wire) => `fifo.${end}_${wire}`);
    return monitorHandshake(sim, { request, acknowledge, data });
  });

test.each([0, 1, 2, 5])('a MullerFifo of %i stages stores half as many words, and passes all in order', (stages) =>
  simulate(MullerFifo({ stages, timing: SPREAD }), conditions(stages), async ({ push, pop }, sim) => {
    const taken = monitorHandshake(sim, { request: push.request, acknowledge: push.acknowledge });
    const sending = sim.fork(() => sendFourPhase(push, wordsOf(20), ANY_PACE));
    await sim.wait('30ns');
    expect([taken.transfers, push.acknowledge.get()]).toEqual([Math.ceil(stages / 2), stages % 2 === 1]);
    expect(await receiveFourPhase(pop, 20, ANY_PACE)).toEqual(wordsOf(20));
    await sending;
    expectNoHazards(sim);
  }),
);

test('a MullerFifo holds its prefill after each reset', () =>
  simulate(MullerFifo({ stages: 5, prefill: [7, 9] }), {}, async ({ push, pop }, sim) => {
    for (const word of [1, 2]) {
      const [got] = await Promise.all([receiveFourPhase(pop, 3), sendFourPhase(push, [word, 100])]);
      expect(got).toEqual([7, 9, word]);
      await sim.reset();
    }
  }));

test('a request that is quicker than the latches is refused, and gives wrong words', async () => {
  const options = { timing: { latch: '300ps' }, matchedDelay: '10ps' };
  expect(() => MullerFifo(options)).toThrow(/bundling .* needs 300 ps ≤ 10 ps/);
  expect(() => MullerFifo({ stages: 3, prefill: [1, 2] })).toThrow('3 stages have room for 1');
  await simulate(MullerFifo({ ...options, unchecked: true }), {}, async ({ push, pop }) => {
    const [got] = await Promise.all([receiveFourPhase(pop, 5), sendFourPhase(push, wordsOf(5))]);
    expect(got).not.toEqual(wordsOf(5));
  });
});

test.each([
  ['its word changes', (push) => push.data.set(1), /holds until its acknowledge has fallen/],
  ['it takes a request back', (push) => push.request.set(false), /before its last change was answered/],
])('a sender is caught if %s', async (name, misbehave, message) => {
  const run = simulate(MullerFifo(), {}, async ({ push }, sim) => {
    push.request.set(true);
    await sim.wait(name.includes('word') ? '150ps' : '50ps');
    misbehave(push);
    await sim.wait('1ns');
  });
  await expect(run).rejects.toThrow(message);
});

test.each([
  [PausibleLink, { stages: 0, timing: HESITANT, ackStages: 1 }],
  [PausibleLink, { stages: 3, timing: HESITANT, wireDelay: ['50ps', '450ps'] }],
  [StretchableLink, { stages: 0, timing: HESITANT }],
  [StretchableLink, { stages: 2, timing: SPREAD, wireDelay: ['50ps', '450ps'] }],
  [StretchableLink, { stages: 12, timing: HESITANT }],
])('%o keeps every invariant, case %#', async (Link, options) => {
  const design = Link({ ...FAST, ...options });
  for (const seed of range(6)) {
    await simulate(design, conditions(seed, LINES), async (dut, sim) => {
      for (const clock of ['producerClock.', 'consumerClock.']) watchClock(sim, clock);
      watchChannels(sim);
      await expectDelivery(dut, seed);
      expectNoHazards(sim);
    });
  }
});

test('a full FIFO stops a stretchable producer, and never a pausible one', async () => {
  const edgesOf = (Link) =>
    simulate(Link(), {}, async ({ push, producer }, sim) => {
      push.valid.set(true);
      await sim.wait('60ns');
      const pulses = monitorPulses(sim, producer.clock);
      await sim.wait('40ns');
      return pulses.rises;
    });
  expect([await edgesOf(PausibleLink), await edgesOf(StretchableLink)]).toEqual([20, 0]);
});

test('a stretchable link moves a word in every cycle, without a pause', () =>
  simulate(StretchableLink({ producerPeriod: '4ns' }), {}, async ({ push, pop, producer }, sim) => {
    await Promise.all([send(push, [0]), receive(pop, 1)]);
    const [pulses, pauses] = [monitorPulses(sim, producer.clock), monitorPauses(sim, producer.clock, '4ns')];
    await Promise.all([send(push, wordsOf(20)), receive(pop, 20)]);
    expect([pulses.rises <= 22, pauses.count]).toEqual([true, 0]);
  }));

test('with buffers in place of its mutex, a pausible link breaks the set-up time', async () => {
  const design = PausibleLink({ producerPeriod: '5.03ns' });
  const run = (isBroken) =>
    simulate(design, { ...conditions(1), assertions: false }, async (dut, sim) => {
      for (const side of isBroken ? [0, 1] : []) {
        const [grant, to] = ['grant', 'request'].map((pin) => `consumerClock.arbiter0.${pin}${side}`);
        injectFault(sim, grant, { kind: 'reacting', to, after: '100ps' });
      }
      await expectDelivery(dut, 1, 60);
    });
  await run(false);
  await expect(run(true)).rejects.toThrow(/set-?up|hold/i);
});

test('a stretchable output that samples its grant at the falling edge deadlocks, where a latch does not', async () => {
  const Sender = (sample) =>
    Module('Sender', { reset: Async(Input(Bool)), channel: Async(FourPhaseChannel(UInt(0))) }, ({ reset, channel }) => {
      const clock = instance(PausibleClock({ variant: 'basic' }));
      clock.reset.set(reset);
      const [{ request, grant }] = clock.pause;
      const sent = Reg(Bool, { reset: false, domain: islandDomain(clock.island) });
      sent.set(sent.xor(channel.request.not()));
      const acknowledged = sample(sent, grant, clock.island.clock);
      channel.request.set(gate([sent, acknowledged], ([a, b]) => a.xor(b), { delay: '50ps' }));
      request.set(channel.acknowledge);
    });
  const latch = (sent, grant, clock) => Latch(sent, { enable: grant.and(clock.not()), init: false });
  const flipFlop = (sent, grant, clock) =>
    RegNext(sent, { enable: grant, init: false, domain: clockedBy(clock, { edge: 'falling' }) });
  const run = (sample) =>
    simulate(Sender(sample), { seed: 1 }, ({ channel }) => receiveFourPhase(channel, 100, { delay: ['1ps', '2ns'] }));
  expect(await run(latch)).toHaveLength(100);
  await expect(run(flipFlop)).rejects.toThrow(/nothing can happen|deadlock/i);
});

test.each([0, 3, 8])('a data-driven link of %i stages has one pulse for each word', async (stages) => {
  const design = DataDrivenLink({ ...FAST, stages, timing: SPREAD, wireDelay: ['0ps', '100ps'] });
  for (const seed of range(4)) {
    await simulate(design, conditions(seed, ['sender.line', 'receiver.line']), async (dut, sim) => {
      const phase = { min: '450ps' };
      const [, pulses] = [dut.producer, dut.consumer].map(({ clock }) =>
        monitorPulses(sim, clock, { high: phase, low: phase }),
      );
      const [, delivered] = watchChannels(sim);
      sim.fork(async () => {
        for (const word of wordsOf(40)) {
          dut.sent.set(word);
          await sim.tick(1, dut.sent);
        }
      });
      for (const word of wordsOf(20)) {
        await sim.tick(1, dut.received);
        expect(dut.received.sampled()).toBe(word);
      }
      await sim.wait('1ps');
      expect([pulses.rises, delivered.transfers]).toEqual([20, 20]);
      expectNoHazards(sim);
    });
  }
});

test('a data-driven input waits for all its channels, and nothing in it moves meanwhile', () =>
  simulate(DataDrivenInputPort({ inputs: 2 }), {}, async ({ channels, words }, sim) => {
    sim.fork(() => sendFourPhase(channels[0], [5]));
    await sim.wait('5ns');
    const before = sim.transitions();
    await sim.wait('100ns');
    expect(sim.transitions()).toBe(before);
    sim.fork(() => sendFourPhase(channels[1], [6]));
    await sim.tick(1, words[0]);
    expect(words.sampled()).toEqual([5, 6]);
  }));
