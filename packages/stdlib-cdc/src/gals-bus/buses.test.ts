import { checkCrossings } from '@plesio/analysis';
import { Async, Bool, Bundle, Input, instance, Module, Output, range, RegNext, SInt, UInt } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { receive, send } from '@plesio/testing';
import { expect, test } from 'vitest';
import { PUBLISHED, VARIED } from '../../../../studies/gals-bus/conditions.js';
import { busOf, LAYOUTS, runTraffic } from '../../../../studies/gals-bus/traffic.js';
import { islandDomain } from '../gals/channels.js';
import { MultiChannelGalsBus, SharedGalsBus } from './buses.js';
import { ChannelLender } from './channel-selection.js';
import { busCellsOf } from './plan.js';

const wordsTo = (to, count) => range(count).map((data) => ({ to, data }));

test.each(['shared, with responses and bursts', 'three channels, multicast', 'no pipeline, shared islands'])(
  '%s keeps every invariant',
  async (name) => {
    const bus = busOf(LAYOUTS[name]);
    expect(checkCrossings(bus).findings).toEqual([]);
    expect(await runTraffic(LAYOUTS[name], bus, 1, 4)).toBeGreaterThanOrEqual(12);
  },
);

test('urgent claims leave first, and a free channel takes the next claim at once', async () => {
  const lender = ChannelLender(busCellsOf({ timing: VARIED }), {
    senders: 5,
    channels: 1,
    stages: 3,
    hasPriority: true,
  });
  for (const seed of range(6))
    await simulate(lender, { seed, delays: 'extreme', reset: 'manual' }, async (dut, sim) => {
      dut.reset.set(true);
      dut.urgent.set(0b11000);
      await sim.wait('2ns');
      dut.reset.set(false);
      for (const { request } of dut.claims) {
        request.set(true);
        await sim.wait('5ns');
      }
      const order = [];
      while (order.length < 5) {
        order.push(Math.log2(dut.selects[0].get()));
        dut.claims[order.at(-1)].request.set(false);
        await sim.wait('3ns');
      }
      expect(order).toEqual([0, 3, 4, 1, 2]);
    });
});

test('senders that are refused on every channel do not stop the clock of a table', () =>
  simulate(
    MultiChannelGalsBus({ senders: 4, receivers: 1, channels: 4, timing: PUBLISHED, period: '1ns' }),
    { seed: 1 },
    async (dut, sim) => {
      dut.send.forEach((stream) => sim.fork(() => send(stream, wordsTo(0, 3))));
      await sim.wait('30ns');
      const start = sim.now;
      await sim.tick(20, dut.receive[0]);
      expect(Number(sim.now - start) / 20e6).toBeLessThan(2.5);
    },
  ));

test('an entry that may be overwritten never refuses, and keeps the latest word of any type', () => {
  const type = Bundle({ level: SInt(5), isHigh: Bool });
  return simulate(SharedGalsBus({ type, receivers: [{ overwrite: [1] }] }), { seed: 1 }, async (dut, sim) => {
    const words = range(6).map((at) => ({ to: 0, data: { level: 2 - at, isHigh: at > 2 } }));
    await sim.tick(3, dut.send[1]);
    await send(dut.send[1], words, { limit: 1 });
    await sim.wait('20ns');
    const expected = [0, 5].map((at) => ({ from: 1, data: { level: 2 - at, isHigh: at > 2 } }));
    expect(await receive(dut.receive[0], 2)).toEqual(expected);
  });
});

test('a burst keeps the bus for as many words as it may', () =>
  simulate(
    SharedGalsBus({ senders: [{ burst: 3 }, { burst: 3 }], receivers: 1, period: ['4ns', '4ns', '1ns'] }),
    { seed: 1 },
    async (dut) => {
      const [got] = await Promise.all([
        receive(dut.receive[0], 12),
        ...dut.send.map((stream) => send(stream, wordsTo(0, 6))),
      ]);
      expect(got.map(({ from }) => from).join('')).toMatch(/^(000111000111|111000111000)$/);
    },
  ));

test('a word for a receiver that does not listen fails the run', async () => {
  const bus = SharedGalsBus({ receivers: [{ from: [1] }] });
  await expect(simulate(bus, {}, (dut) => send(dut.send[0], wordsTo(0, 2)))).rejects.toThrow(/its address is 0/);
});

test('the crossing check accepts a stream on its own island only', () => {
  const rulesOn = (sending, receiving) => {
    const design = Module('User', { reset: Async(Input(Bool)), word: Async(Output(UInt(8))) }, (io) => {
      const bus = instance(SharedGalsBus({ senders: 1, receivers: [{ port: 'poll' }] }));
      const domains = bus.islands.map((island) => islandDomain(island));
      bus.reset.set(io.reset);
      bus.send[0].valid.set(true);
      bus.send[0].data.to.set(0);
      bus.send[0].data.data.set(RegNext(UInt(8).of(1), { reset: 0, domain: domains[sending] }));
      bus.receive[0].ready.set(true);
      io.word.set(RegNext(bus.receive[0].data.data, { domain: domains[receiving] }));
    });
    return [...new Set(checkCrossings(design).findings.map(({ rule }) => rule))];
  };
  expect([rulesOn(0, 1), rulesOn(1, 1), rulesOn(0, 0)]).toEqual([[], ['unsynchronized'], ['unsynchronized']]);
});

test.each([
  [{ channels: 3 }, /channels for the 2 senders of group 0 must be .*from 1 to 2/],
  [{ channels: [1, 1] }, /lists 2 groups/],
  [{ senders: [{ group: 1 }, { group: 1 }] }, /No sender is in group 0/],
  [{ receivers: [{ from: [2] }] }, /different senders out of 0, 1/],
  [{ receivers: [{ port: 'poll', overwrite: [0] }] }, /needs port: 'table'/],
  [{ receivers: [{ voted: 'table' }] }, /no option 'voted'/],
  [{ period: ['2ns'] }, /lists 1 islands, but the ports lie on 4/],
  [{ senders: [{ island: 0 }], receivers: [{ island: 0 }], variant: 'basic' }, /variant .* needs 2 ports ≤ 1 ports/],
  [{ senders: [{ island: 0, burst: 2 }, { island: 0 }] }, /burst .* needs 1 ports ≤ 0 ports/],
  [{ timing: { latch: '200ps' } }, /latch .* needs 200 ps ≤ 150 ps/],
  [{ switchDelay: ['100ps', '900ps'] }, /release .* needs 1000 ps < 850 ps/],
  [{ timing: { logic: '400ps' } }, /set-up .* needs 540 ps ≤ 350 ps/],
])('MultiChannelGalsBus refuses %j', (options, message) => expect(() => MultiChannelGalsBus(options)).toThrow(message));
