import { range } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { expect, test } from 'vitest';
import { ThresholdJoin } from './threshold-join.js';
import { TickDifferenceCounter } from './tick-difference-counter.js';
import { TransitionPipeline } from './transition-pipeline.js';

const toggle = (port) => port.set(!port.get());

test.each([
  [1, 0],
  [4, 0],
  [4, 3],
  [5, 4],
])('a pipeline of %d stages with %d edges at reset keeps their count under any handshake', (stages, prefill) =>
  simulate(TransitionPipeline({ stages, prefill }), { seed: stages, delays: 'edge' }, async (dut, sim) => {
    const random = sim.random('pauses');
    const pause = () => sim.wait(`${Math.ceil(300 * random() ** 3)}ps`);
    const [first, last] = [dut.stage[0], dut.stage[stages - 1]];
    let [sent, received] = [prefill, 0];
    const sending = async () => {
      while (sent < 60) {
        toggle(dut.in);
        await sim.waitFor(first, ++sent % 2);
        await pause();
      }
    };
    const receiving = async () => {
      while (received < 60) {
        await sim.waitFor(last, ++received % 2);
        expect(received).toBeLessThanOrEqual(sent);
        await pause();
        toggle(dut.acknowledge);
      }
    };
    await Promise.all([sending(), receiving()]);
    await sim.wait('1ns');
    expect(dut.stage.get()).toEqual(range(stages).map(() => false));
  }),
);

test('a pipeline starts with its prefill at the far end', () =>
  simulate(TransitionPipeline({ stages: 8, prefill: 4 }), {}, async (dut, sim) => {
    await sim.wait('1ns');
    expect(dut.stage.get().map(Number)).toEqual([0, 0, 0, 0, 0, 1, 0, 1]);
  }));

test('a pipeline holds one edge more than it has stages, and loses further ones in pairs', async () => {
  const kept = (edges, overflow) =>
    simulate(TransitionPipeline({ overflow }), {}, async (dut, sim) => {
      for (let edge = 0; edge < edges; edge++) await sim.wait('300ps').then(() => toggle(dut.in));
      let count = 0;
      for (await sim.wait('1ns'); dut.stage[3].get() !== dut.acknowledge.get(); await sim.wait('1ns'), count++)
        toggle(dut.acknowledge);
      return count;
    });
  expect([await kept(5, 'fail'), await kept(6, 'allow'), await kept(7, 'allow')]).toEqual([5, 4, 5]);
  await expect(kept(6, 'fail')).rejects.toThrow('both are lost');
});

test.each([
  { remoteStages: 4, localStages: 4, prefill: 0 },
  { remoteStages: 3, localStages: 2, prefill: 3 },
  { remoteStages: 2, localStages: 1, prefill: 0, removal: 'together' },
])('a counter compares the ticks over its whole range: %o', (options) =>
  simulate(TickDifferenceCounter(options), { seed: 1, delays: 'edge' }, async (dut, sim) => {
    const random = sim.random('walk');
    const [least, most] = [-options.localStages - 1, options.remoteStages + 1];
    const leads = new Set();
    let [remote, local] = [options.prefill, 0];
    for (let step = 0; step < 150; step++) {
      await sim.wait('1ns');
      const [lead, isEven] = [remote - local, local % 2 === 0];
      leads.add(lead);
      expect([dut.geqEven, dut.geqOdd, dut.grEven, dut.grOdd].map((flag) => flag.get())).toEqual(
        [lead >= 0, lead > 0].flatMap((holds) => [holds && isEven, holds && !isEven]),
      );
      const isRemote = lead === least || (lead < most && random() < (step % 50 < 25 ? 0.8 : 0.2));
      toggle(isRemote ? dut.remoteTick : dut.localTick);
      [remote, local] = isRemote ? [remote + 1, local] : [remote, local + 1];
    }
    expect(leads.size).toBe(most - least + 1);
  }),
);

/**
 * The reference: a threshold graph. A place has a count, which reaches n when `needed` of its arcs have brought it, and
 * an arc brings its source's count plus its marking, late. This gives the time at which a place reaches a count.
 */
function thresholdGraph(places) {
  const known = new Map();
  return function timeOf(place, count) {
    if (count <= 0) return -Infinity;
    if (Array.isArray(places[place])) return places[place][count - 1] ?? Infinity;
    if (!known.has(`${place} ${count}`)) {
      const { needed, arcs } = places[place];
      const times = arcs.map(([source, delay, marking = 0]) => timeOf(source, count - marking) + delay);
      known.set(`${place} ${count}`, times.sort((a, b) => (a < b ? -1 : 1))[needed - 1]);
    }
    return known.get(`${place} ${count}`);
  };
}

/** At the least delays: a pipeline takes 160 ps, the local wire 100, a removal 80, and the rest of a tick 360. */
function ticksDue(inputs, { advanceThreshold, catchUpThreshold, ticksInFlight = 0 }) {
  const [advance, catchUp] = [advanceThreshold, catchUpThreshold].map((needed) => needed !== 'none');
  const fromInputs = (delay, marking) => inputs.map((_, input) => [input, delay, marking]);
  const rules = [...(advance ? [['level', 0]] : []), ...(catchUp ? [['ahead', 0]] : [])];
  const timeOf = thresholdGraph({
    ...inputs,
    boot: range(40).fill(0),
    level: { needed: advanceThreshold, arcs: fromInputs(240, ticksInFlight + 1) },
    ahead: { needed: catchUpThreshold, arcs: fromInputs(160, 0) },
    rule: { needed: 1, arcs: rules },
    tick: {
      needed: 3,
      arcs: [
        ['rule', 360],
        ['boot', 360],
        ['tick', 700, 1],
      ],
    },
  });
  return range(40)
    .map((index) => timeOf('tick', index + 1))
    .filter(Number.isFinite);
}

const ticksOf = (join, inputs, delays = {}) =>
  simulate(join, { delays: { '*': 'min', ...delays } }, async (dut, sim) => {
    const [start, ticks] = [sim.now, []];
    sim.watch(dut.tick, (_, now) => ticks.push(Number(now - start) / 1000));
    inputs.forEach((times, input) =>
      times.forEach((time, earlier) => sim.after(`${time}ps`, () => dut.requests[input].set(earlier % 2 === 0))),
    );
    await sim.wait('60ns');
    return ticks;
  });

test.each([
  { advanceThreshold: 3, catchUpThreshold: 2 },
  { advanceThreshold: 2, catchUpThreshold: 'none' },
  { advanceThreshold: 'none', catchUpThreshold: 3 },
  { advanceThreshold: 3, catchUpThreshold: 1, ticksInFlight: 1, stages: 4 },
])('a join ticks exactly when its threshold graph does, with one input dying: %o', async (options) => {
  const join = ThresholdJoin(options);
  for (const seed of range(4)) {
    const noise = (input, tick) => Math.round(200 * (1 + Math.sin(97 * seed + 31 * input + 7 * tick * tick)));
    const inputs = range(4).map((input) =>
      range(input === seed ? 8 : 24).map((tick) => 1100 * tick + 330 * seed * input + noise(input, tick) + 1),
    );
    const ticks = await ticksOf(join, inputs);
    expect(ticks).toEqual(ticksDue(inputs, options));
    expect(ticks.length).toBeGreaterThanOrEqual(24);
  }
});

test('local wires that break the interlock let stale flags make a tick', async () => {
  const inputs = [[], [], [100, 800], [100, 800]];
  const join = ThresholdJoin();
  expect(await ticksOf(join, inputs)).toEqual([360, 1320]);
  expect(await ticksOf(join, inputs, { feedback0: '1500ps', feedback1: '1500ps' })).toEqual([360, 1320, 2020]);
  expect(() => ThresholdJoin({ localWireDelay: ['100ps', '1500ps'] })).toThrow(/C1 .* needs 2150 ps ≤ 1240 ps/);
});

test('a join refuses what cannot be built', () => {
  expect(() => ThresholdJoin({ stages: 3, ticksInFlight: 4 })).toThrow('3 stages cannot hold 4 ticksInFlight');
  expect(() => ThresholdJoin({ advanceThreshold: 'none', catchUpThreshold: 'none' })).toThrow('cannot both');
  expect(() => ThresholdJoin({ thresholdStyle: 'popcount' })).toThrow('thresholdStyle must be one of');
});
