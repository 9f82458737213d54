import { checkCrossings } from '@plesio/analysis';
import {
  Async,
  Bool,
  connect,
  declareSynchronous,
  delay,
  Input,
  instance,
  Module,
  mux,
  Output,
  range,
  Reg,
  RegNext,
  UInt,
  withDomain,
} from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { monitorHandshake } from '@plesio/testing';
import { expect, test } from 'vitest';
import {
  conditions,
  expectDelivery,
  expectNoHazards,
  HESITANT,
  Pair,
  SPREAD,
  watchClock,
} from '../../../../test/support/gals.js';
import { islandDomain } from './channels.js';
import { DemandInputPort, PollInputPort } from './input-ports.js';
import { DemandOutputPort, PollOutputPort } from './output-ports.js';
import { PausibleClock } from './pausible-clock.js';

const LINES = ['a.clock.lead', 'b.clock.lead'];

test.each([
  ['demand', 'demand', 0, 'shared-mutex', HESITANT],
  ['demand', 'poll', 0, 'late-request', SPREAD],
  ['poll', 'demand', 0, 'basic', HESITANT],
  ['poll', 'poll', 0, 'shared-mutex', HESITANT],
  ['pausible', 'stretchable', 1, 'shared-mutex', SPREAD],
  ['stretchable', 'poll', 2, 'late-request', { ...SPREAD, clockTree: ['100ps', '101ps'] }],
])('%s to %s over %i stages, on %s clocks, keeps every invariant', async (from, to, stages, variant, timing) => {
  const design = Pair(from, to, stages, { period: '900ps', variant, timing });
  expect(checkCrossings(design).findings).toEqual([]);
  const lines = variant === 'basic' ? ['a.clock.line', 'b.clock.line'] : LINES;
  for (const seed of range(6)) {
    await simulate(design, conditions(seed, lines), async (dut, sim) => {
      for (const island of ['a', 'b']) watchClock(sim, `${island}.clock.`);
      const [request, acknowledge, data] = ['request', 'acknowledge', 'data'].map((wire) => `b.io_push_${wire}`);
      monitorHandshake(sim, { request, acknowledge, data });
      await expectDelivery(dut, seed);
      expectNoHazards(sim);
    });
  }
});

test('a demand port that is slower than the high phase is refused, trips its assertion, and loses words', async () => {
  const slow = { timing: { xor: '900ps' }, period: '1ns' };
  expect(() => DemandOutputPort({ timing: slow.timing, clock: { period: '1ns' } })).toThrow(
    /stop .* needs 1100 ps < 550 ps/,
  );
  const design = Pair('demand', 'poll', 0, { ...slow, unchecked: true });
  const run = (assertions) => simulate(design, { assertions }, (dut) => expectDelivery(dut, 1));
  await expect(run(true)).rejects.toThrow(/before the transfer of a demand port was over|toggled while/);
  await expect(run(false)).rejects.toThrow(/to deeply equal|Timeout: receive/);
});

/** A counter that sends each value over a bus until it is not refused, to an island that listens when it is told to. */
function Retrying(Sender, Receiver, enabling) {
  const [period, timing] = ['900ps', SPREAD];
  const ports = {
    reset: Async(Input(Bool)),
    listen: Async(Input(Bool)),
    done: Async(Output(Bool)),
    word: Async(Output(UInt(8))),
  };
  return Module('Retrying', ports, (io) => {
    const place = (name, Port) => {
      const clock = instance(PausibleClock({ period, timing }), { name: `${name}Clock` });
      clock.reset.set(io.reset);
      const domain = islandDomain(clock.island);
      const port = instance(Port, { domain, name });
      connect(port.pause, clock.pause[0]);
      return [port, domain];
    };
    const [sender, sending] = place('sender', Sender({ refusal: true, onBus: true, timing }));
    const [receiver, receiving] = place('receiver', Receiver({ refusal: true, timing, ...enabling }));
    connect(sender.channel, receiver.channel);
    sender.refuse.set(receiver.refuse);
    sender.bus.grant.set(delay(sender.bus.request, ['10ps', '900ps']));

    withDomain(sending, () => {
      const [enable, count] = [Reg(Bool, { reset: false }), Reg(UInt(8), { reset: 0 })];
      enable.set(enable.xor(sender.busy.not()));
      count.set(mux(sender.done.and(sender.refused.not()), count.add(1), count));
      sender.enable.set(enable);
      sender.data.set(count);
    });
    withDomain(receiving, () => {
      const toggle = Reg(Bool, { reset: false });
      toggle.set(toggle.xor(io.listen.and(receiver.busy.not())));
      receiver.enable.set(enabling ? RegNext(io.listen, { reset: false }) : toggle);
    });
    io.done.set(receiver.done);
    io.word.set(receiver.data);
    declareSynchronous(receiving, io.listen, io.done, io.word);
  });
}

test.each([
  ['demand to demand', DemandOutputPort, DemandInputPort],
  ['poll to poll', PollOutputPort, PollInputPort],
  ['demand to a poll port with a level', DemandOutputPort, PollInputPort, { enabling: 'level' }],
])('on a bus with refusals, %s delivers each word once', async (_, Sender, Receiver, enabling) => {
  const design = Retrying(Sender, Receiver, enabling);
  expect(checkCrossings(design).findings).toEqual([]);
  for (const seed of range(4)) {
    await simulate(design, conditions(seed, ['senderClock.lead', 'receiverClock.lead']), async (dut, sim) => {
      for (const clock of ['senderClock.', 'receiverClock.']) watchClock(sim, clock);
      const [words, random] = [[], sim.random('listening')];
      let refusals = 0;
      sim.watch('sender.refuse', (level) => (refusals += Number(level)));
      while (words.length < 12) {
        dut.listen.set(random() < 0.25);
        await sim.tick(1, dut.done);
        if (dut.done.sampled()) words.push(dut.word.sampled());
      }
      expect(words).toEqual(range(12));
      expect(refusals).toBeGreaterThan(0);
      // A level can fall as a word is noted. That settles before the next grant, and is read only under one.
      expectNoHazards(sim, enabling ? ['receiver.pending.out'] : []);
    });
  }
});

test.each([
  [{ timing: { logic: '300ps' } }, /set-up .* needs 440 ps ≤ 350 ps/],
  [{ refusal: true, clock: { variant: 'basic' }, timing: { clockToOutput: '200ps' } }, /decision .* 250 ps < 250 ps/],
  [{ enabling: 'level' }, /needs refusal: true/],
  [{ clock: { ports: 2 } }, /clock has no option 'ports'/],
])('PollInputPort refuses %j', (options, message) => expect(() => PollInputPort(options)).toThrow(message));
