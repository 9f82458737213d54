import { checkCrossings } from '@plesio/analysis';
import {
  Async,
  Bool,
  connect,
  delay,
  Flipped,
  Input,
  instance,
  Module,
  range,
  Reg,
  RegNext,
  UInt,
} from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { monitorHandshake, monitorPulses, receiveFourPhase, sendFourPhase } from '@plesio/testing';
import { expect, test } from 'vitest';
import { conditions, expectNoHazards, SPREAD, wordsOf } from '../../../../test/support/gals.js';
import { FourPhaseChannel, islandDomain } from './channels.js';
import { joinChannels } from './muller-fifo.js';
import { ReactionWrapper } from './reaction-wrapper.js';

const Byte = UInt(8);
const [IN, OUT] = [Async(Flipped(FourPhaseChannel())), Async(FourPhaseChannel())];
const ANY_PACE = { delay: ['1ps', '2ns'] };

/** A wrapper whose channels are ports, but for `loop`. */
function Reacting(options, body) {
  const Wrapper = ReactionWrapper(options);
  const [inputs, outputs] = [options.inputs, options.outputs].map((all) =>
    Object.keys(all).filter((name) => name !== 'loop'),
  );
  const ports = Object.fromEntries([...inputs.map((name) => [name, IN]), ...outputs.map((name) => [name, OUT])]);
  return Module('Reacting', { reset: Async(Input(Bool)), ...ports }, (io) => {
    const wrapper = instance(Wrapper, { name: 'wrapper' });
    wrapper.reset.set(io.reset);
    for (const name of inputs) connect(io[name], wrapper.push[name]);
    for (const name of outputs) connect(wrapper.pop[name], io[name]);
    body(wrapper, islandDomain(wrapper.island), io.reset);
  });
}

const Accumulator = (options) =>
  Reacting({ inputs: { a: Byte, b: Byte }, outputs: { sum: Byte, echo: Byte }, ...options }, (wrapper, domain) => {
    const { operands, results, sends } = wrapper;
    const sum = Reg(Byte, { reset: 0, domain });
    sum.set(delay(sum.add(operands.a).add(operands.b), '400ps'));
    results.sum.set(delay(sum, '400ps'));
    results.echo.set(operands.a);
    sends?.set({ sum: true, echo: operands.a.bit(0) });
  });

const sumsOf = (cycles) => wordsOf(12).map((_, last) => wordsOf(last + 1).reduce((sum, a) => sum + a + 3, 0) * cycles);

const exchange = ({ a, b, sum, echo }, echoes = 12) =>
  Promise.all([
    receiveFourPhase(sum, 12, ANY_PACE),
    receiveFourPhase(echo, echoes, ANY_PACE),
    sendFourPhase(a, wordsOf(12), ANY_PACE),
    sendFourPhase(b, Array(12).fill(3), ANY_PACE),
  ]);

test.each([
  [1, false],
  [3, true],
])('a reaction has %i pulses, and nothing moves between two', async (cycles, conditional) => {
  const design = Accumulator({ cycles, conditional, timing: { ...SPREAD, logic: '400ps' } });
  expect(checkCrossings(design).findings).toEqual([]);
  const echoes = wordsOf(12).filter((word) => !conditional || word % 2 === 1);
  for (const seed of range(6)) {
    await simulate(design, conditions(seed), async (dut, sim) => {
      const pulses = monitorPulses(sim, 'wrapper.island_clock', { high: { min: '565ps' }, low: { min: '565ps' } });
      for (const { request, acknowledge, data } of [dut.a, dut.sum, dut.echo])
        monitorHandshake(sim, { request, acknowledge, data });
      const [sums, echoed] = await exchange(dut, echoes.length);
      expect([sums, echoed, pulses.rises]).toEqual([sumsOf(cycles).map((sum) => sum % 256), echoes, 12 * cycles]);
      await sim.wait('2ns');
      const before = sim.transitions();
      await sim.wait('100ns');
      expect(sim.transitions()).toBe(before);
      expectNoHazards(sim);
    });
  }
});

test('a computeDelay below the logic is refused, and gives wrong results', async () => {
  const options = { computeDelay: '50ps', timing: { logic: '400ps' } };
  expect(() => Accumulator(options)).toThrow(/compute .* needs 540 ps ≤ 50 ps/);
  expect(() => ReactionWrapper({ inputs: {} })).toThrow('at least one input');
  const [sums] = await simulate(Accumulator({ ...options, unchecked: true }), conditions(1), (dut) => exchange(dut));
  expect(sums).not.toEqual(sumsOf(1).map((sum) => sum % 256));
});

test('a channel back to the same wrapper works with three stages, and deadlocks with two', async () => {
  const run = (stages) => {
    const design = Reacting(
      { inputs: { loop: Byte }, outputs: { loop: Byte, out: Byte } },
      (wrapper, domain, reset) => {
        const next = RegNext(wrapper.operands.loop.add(1), { domain });
        wrapper.results.set({ loop: next, out: next });
        joinChannels(wrapper.pop.loop, wrapper.push.loop, { reset, stages, prefill: [40] });
      },
    );
    expect(checkCrossings(design).findings).toEqual([]);
    return simulate(design, conditions(0), ({ out }) => receiveFourPhase(out, 4));
  };
  expect(await run(3)).toEqual([41, 42, 43, 44]);
  await expect(run(2)).rejects.toThrow(/nothing can happen|deadlock|timeout/i);
});

test('a wrapper with no outputs releases its inputs by itself', () =>
  simulate(ReactionWrapper({ inputs: { tick: UInt(0) }, outputs: {} }), {}, async ({ push, island }, sim) => {
    const pulses = monitorPulses(sim, island.clock);
    await sendFourPhase(push.tick, [0, 0, 0]);
    expect(pulses.rises).toBe(3);
  }));
