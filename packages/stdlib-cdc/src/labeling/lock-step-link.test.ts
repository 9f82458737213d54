import { checkCrossings } from '@plesio/analysis';
import { Bool, delay, Domain, Input, instance, invertedDomain, Module, Output, UInt } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { expect, test } from 'vitest';
import { LockStepLink, lockStepSlack } from './index.js';

function pairOf({ isSameEdge = false, stages = 2, wire = '2ns' }) {
  const End = Domain({ send: Input(Bool), received: Output(UInt(2)) }, { reset: 'none' });
  return Module('Pair', { early: End, late: End }, ({ early, late }) => {
    const Link = LockStepLink({ nodes: 2, stages });
    const senders = [early, late].map((domain) => instance(Link, { domain }));
    [early, late].forEach((end, at) => {
      // A second link on the other edge samples at the edge at which the first one sends.
      const receiver = isSameEdge ? instance(Link, { domain: invertedDomain(end) }) : senders[at];
      receiver.send.set(end.send);
      senders[at].send.set(end.send);
      for (const link of [senders[at], receiver]) senders.forEach(({ tx }, from) => link.rx[from].set(delay(tx, wire)));
      end.received.set(receiver.received);
    });
  });
}

/** Both send a 1 at one edge of a 20 ns clock. Gives how many edges later each reads it from each. */
const latenciesOf = (pair, skew) =>
  simulate(
    pair,
    { clocks: { early: '20ns', late: { frequency: '20ns', phase: skew } }, metastability: false },
    async (dut, sim) => {
      const latenciesAt = async (end) => {
        await sim.tick(5, end);
        end.send.set(true);
        await sim.tick(1, end);
        end.send.set(false);
        const latencies = [];
        for (let edges = 1; edges < 6; edges++) {
          await sim.tick(1, end);
          for (const from of [0, 1]) if ((end.received.sampled() >> from) & 1) latencies[from] = edges;
        }
        return latencies;
      };
      return (await Promise.all([latenciesAt(dut.early), latenciesAt(dut.late)])).flat();
    },
  );

test.each([1, 3])('all read in the same round, %d edges after sending', async (stages) =>
  expect(await latenciesOf(pairOf({ stages }), '7ns')).toEqual([stages, stages, stages, stages]),
);

test('a bit comes a round late if skew and delay exceed half a period', async () =>
  expect(await latenciesOf(pairOf({}), '9ns')).toEqual([2, 3, 2, 2]));

test('on one edge, a bit comes a round early as soon as the skew exceeds the delay', async () => {
  const pair = pairOf({ isSameEdge: true });
  expect([await latenciesOf(pair, '1ns'), await latenciesOf(pair, '3ns')]).toEqual([
    [3, 3, 3, 3],
    [3, 3, 2, 3],
  ]);
});

test('is safe between unrelated clocks with two stages, and not with one', () => {
  const rulesOf = (stages) => checkCrossings(pairOf({ stages })).findings.map(({ rule }) => rule);
  expect(rulesOf(2)).toEqual([]);
  expect(rulesOf(1)).toContain('unsynchronized');
});

test('gives its slack, and is refused without any', () => {
  expect(lockStepSlack({ halfPeriod: '52.68us', skew: '6.72us', delay: '2.56us', hold: '1ns' })).toEqual({
    setup: 43.4e6,
    hold: 45.959e6,
    countSetup: 50.12e6,
    countHold: 50.119e6,
    edgesToSample: 1,
    edgesToSend: 1,
  });
  const timing = { halfPeriod: '10ns', skew: '7.7ns', delay: '2.2ns', setup: '100ps' };
  expect(() => LockStepLink({ timing })).toThrow(
    'halfPeriod > skew + delay + setup, but 10ns is not above 7.7ns + 2.2ns + 100ps',
  );
  expect(LockStepLink({ timing, unchecked: true }).name).toBe('LockStepLink');
  expect(() => lockStepSlack({ ...timing, skew: 3 })).toThrow('skew 3 has no unit');
});
