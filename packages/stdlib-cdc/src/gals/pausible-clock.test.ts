import { range } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { monitorGlitches, monitorPauses, monitorPulses } from '@plesio/testing';
import { describe, expect, test } from 'vitest';
import { conditions, expectNoHazards, HESITANT, watchClock } from '../../../../test/support/gals.js';
import { PausibleClock } from './pausible-clock.js';

async function hold(sim, { request, grant }, time) {
  request.set(true);
  await sim.waitFor(grant, true);
  await sim.wait(time);
  request.set(false);
  await sim.waitFor(grant, false);
}

describe.each(['basic', 'late-request', 'shared-mutex'])('the %s clock', (variant) => {
  const Clock = PausibleClock({ ports: 2, variant });

  test('runs at its period, hides a short pause, and shows a long one', () =>
    simulate(Clock, {}, async ({ island, pause }, sim) => {
      const [pulses, pauses] = [monitorPulses(sim, island.clock), monitorPauses(sim, island.clock, '2ns')];
      await sim.waitFor(island.reset, false);
      expect(pulses.rises).toBeLessThanOrEqual(2);
      await hold(sim, pause[0], '300ps');
      await sim.edge(island.clock, 'rising', 3);
      expect([pulses.period, pauses.count]).toEqual([{ min: 2e6, max: 2e6 }, 0]);
      await hold(sim, pause[1], '10ns');
      await sim.edge(island.clock, 'rising', 2);
      expect([pulses.high.max, pauses.count, pauses.latency]).toEqual([1e6, 1, pulses.period.max - 2e6]);
      expect(pauses.latency).toBeGreaterThan(8e6);
    }));

  test('grants at once for half a period if it is basic, and otherwise for most of it', () =>
    simulate(Clock, {}, async ({ island, pause: [port] }, sim) => {
      const waits = [];
      for (const step of range(40)) {
        await sim.edge(island.clock, 'rising', 2);
        await sim.wait(`${50 * step + 7}ps`);
        const asked = sim.now;
        await hold(sim, port, '1ps');
        waits.push(Number(sim.now - asked));
      }
      const share = waits.filter((wait) => wait < Math.min(...waits) + 150e3).length / waits.length;
      if (variant === 'basic') expect(Math.abs(share - 0.5)).toBeLessThan(0.06);
      else expect(share).toBeGreaterThan(0.75);
    }));

  test('has no short phase and no edge under a grant, however long its mutex hesitates', async () => {
    const Hesitant = PausibleClock({ ports: 3, variant, period: '900ps', timing: HESITANT });
    for (const seed of range(3)) {
      await simulate(Hesitant, conditions(seed), async ({ pause }, sim) => {
        const [pulses, random] = [watchClock(sim, '', 3), sim.random('pauses')];
        const time = (most) => `${Math.ceil(most * random() ** 3)}ps`;
        await Promise.all(
          pause.map(async (port) => {
            for (let turn = 0; turn < 40; turn++) {
              await sim.wait(`${100 + Math.ceil(9000 * random() ** 2)}ps`);
              await hold(sim, port, time(2000));
            }
          }),
        );
        expect(pulses.rises).toBeGreaterThan(10);
        expect(sim.timingCounts().metastable).toBeGreaterThan(0);
        expectNoHazards(sim);
      });
    }
  });

  test('serves a second port while the first keeps it waiting only if its mutex is shared', () =>
    simulate(Clock, {}, async ({ pause: [demand, poll] }, sim) => {
      demand.request.set(true);
      await sim.wait('5ns');
      poll.request.set(true);
      await sim.wait('50ns');
      expect([demand.grant.get(), poll.grant.get()]).toEqual([true, variant === 'shared-mutex']);
    }));
});

test('a grant glitches if its request does not wait for the end of an earlier pause', async () => {
  const glitchesOf = (options) =>
    simulate(PausibleClock({ ports: 2, ...options }), {}, async ({ pause: [first, second] }, sim) => {
      const glitches = monitorGlitches(sim, second.grant, '500ps');
      for (const step of range(12)) {
        first.request.set(true);
        await sim.wait('5ns');
        first.request.set(false);
        await sim.wait(`${10 * step + 1}ps`);
        second.request.set(true);
        await sim.wait('5ns');
        second.request.set(false);
        await sim.wait('5ns');
      }
      return glitches.count;
    });
  const timing = { gate: '10ps' };
  expect(await glitchesOf({ timing })).toBe(0);
  expect(await glitchesOf({ timing, grantDelay: '20ps', unchecked: true })).toBeGreaterThan(0);
});

test.each([
  [{ variant: 'basic', period: '1.75GHz' }, /period .* needs 600 ps ≤ 571.4\d* ps/],
  [{ variant: 'basic', timing: { clockTree: '240ps', hold: '10ps' } }, /hold .* needs 250 ps < 250 ps/],
  [{ grantDelay: '150ps' }, /grant .* needs 150 ps < 150 ps/],
  [{ variant: 'basic', resolutionMargin: '1ps' }, /no effect/],
  [{ timing: { nand: '1ps' } }, /timing has no option 'nand'/],
  [{ timing: { gate: 50 } }, /timing.gate 50 has no unit/],
])('PausibleClock refuses %j', (options, message) => expect(() => PausibleClock(options)).toThrow(message));
