import { combinationalOperandsOf, topOf } from '@plesio/hdl-core/internal';
import fc from 'fast-check';
import { elaborate, log2Ceil, range } from 'plesio';
import { PriorityArbiter, RoundRobinArbiter } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };
const ENDS = ['highest', 'lowest'];
const orderOf = (size, priority) => (priority === 'lowest' ? range(size) : range(size).reverse());
const firstIn = (order, request) => order.map((at) => 2 ** at).find((line) => request & line) ?? 0;
/** The order after `grant` was served. */
const rotated = (order, grant) => {
  const next = order.indexOf(Math.log2(grant)) + 1;
  return [...order.slice(next), ...order.slice(0, next)];
};

test.each(ENDS)('PriorityArbiter grants the %s request, for all up to size 8', async (priority) => {
  for (const size of range(9).slice(1)) {
    await simulate(PriorityArbiter({ size, priority, registered: false }), CLOCK, async (dut) => {
      for (const request of range(2 ** size)) {
        dut.request.set(request);
        expect(dut.grant.get()).toBe(firstIn(orderOf(size, priority), request));
      }
    });
  }
});

test('its registered grant is one cycle late, and 0 after reset', () =>
  simulate(PriorityArbiter(), CLOCK, async ({ request, grant }, sim) => {
    request.set(0b0110);
    expect(grant.get()).toBe(0);
    await sim.tick();
    expect(grant.get()).toBe(0b0100);
    await sim.reset(1);
    expect(grant.get()).toBe(0);
  }));

test.each([8, 100, 256])('its logic for %i requests is logarithmic in depth', (size) => {
  const { cells } = topOf(elaborate(PriorityArbiter({ size, registered: false })));
  const depths = new Map();
  const depthOf = (net) => {
    if (!depths.has(net)) {
      const isGate = ['and', 'or'].includes(cells[net].operator);
      depths.set(net, Number(isGate) + Math.max(0, ...combinationalOperandsOf(cells[net]).map(depthOf)));
    }
    return depths.get(net);
  };
  expect(Math.max(...cells.map((_, net) => depthOf(net)))).toBe(log2Ceil(size) + 1);
});

test.each(ENDS)('RoundRobinArbiter from the %s: every request after every grant, up to size 8', async (priority) => {
  for (const size of range(9).slice(1)) {
    await simulate(RoundRobinArbiter({ size, priority }), CLOCK, async ({ request, grant }, sim) => {
      let order = orderOf(size, priority);
      for (const served of [...range(size), 0]) {
        const got = range(2 ** size).map((lines) => (request.set(lines), [grant.valid.get(), grant.data.get()]));
        expect(got).toEqual(range(2 ** size).map((lines) => [lines !== 0, firstIn(order, lines)]));
        request.set(2 ** served);
        grant.ready.set(true);
        await sim.tick();
        order = rotated(order, 2 ** served);
      }
    });
  }
});

test('the published sequence, in which a waiting grant gives way', () =>
  simulate(RoundRobinArbiter(), CLOCK, async ({ request, grant }, sim) => {
    const steps = [
      [0b1011, true, 0b1000],
      [0b1011, true, 0b0010],
      [0b1011, true, 0b0001],
      [0b1011, true, 0b1000],
      [0b1011, false, 0b0010],
      [0b0110, true, 0b0100],
      [0b0110, true, 0b0010],
    ];
    for (const [lines, ready, granted] of steps) {
      request.set(lines);
      grant.ready.set(ready);
      expect(grant.data.get()).toBe(granted);
      await sim.tick();
    }
    request.set(0b1111);
    await sim.reset(1);
    expect(grant.data.get()).toBe(0b1000);
  }));

test('with hold, a grant stays until it is taken or its request is withdrawn', () =>
  simulate(RoundRobinArbiter({ size: 5, hold: true }), CLOCK, async ({ request, grant }, sim) => {
    let [order, waiting] = [orderOf(5, 'highest'), 0];
    for (const [lines, ready] of fc.sample(fc.tuple(fc.nat(31), fc.boolean()), { seed: 1, numRuns: 500 })) {
      request.set(lines);
      grant.ready.set(ready);
      const expected = waiting & lines || firstIn(order, lines);
      expect(grant.data.get()).toBe(expected);
      waiting = ready ? 0 : expected;
      if (ready && expected) order = rotated(order, expected);
      await sim.tick();
    }
  }));

test('a request that stays is served within size grants, but not by PriorityArbiter', async () => {
  const isFair = (design) =>
    fc.assert(
      fc.asyncProperty(fc.nat(4), fc.array(fc.nat(31), { minLength: 20 }), (patient, others) =>
        simulate(design, CLOCK, async ({ request, grant }, sim) => {
          grant.ready?.set(true);
          let passedOver = 0;
          for (const lines of others) {
            request.set(lines | (2 ** patient));
            passedOver = (grant.data ?? grant).get() === 2 ** patient ? 0 : passedOver + 1;
            expect(passedOver).toBeLessThan(5);
            await sim.tick();
          }
        }),
      ),
      { seed: 1, numRuns: 30, endOnFailure: true },
    );
  await isFair(RoundRobinArbiter({ size: 5 }));
  await expect(isFair(PriorityArbiter({ size: 5, registered: false }))).rejects.toThrow(/Property failed/);
});

test('illegal options are refused', () => {
  expect(() => PriorityArbiter({ size: 0 })).toThrow(/size must be a whole number from 1/);
  expect(() => RoundRobinArbiter({ priority: 'left' })).toThrow(/priority must be one of/);
  expect(() => RoundRobinArbiter({ hold: 1 })).toThrow(/hold must be one of/);
});
