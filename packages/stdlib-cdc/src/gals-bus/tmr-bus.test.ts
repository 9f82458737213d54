import { checkCrossings } from '@plesio/analysis';
import { range } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { receive, send } from '@plesio/testing';
import { expect, test } from 'vitest';
import { PUBLISHED } from '../../../../studies/gals-bus/conditions.js';
import { benchOf, CONTROLS } from '../../../../studies/gals-bus/controls.js';
import {
  CROSSING,
  inject,
  INSIDE,
  MANNERS,
  outputsOf,
  runFault,
  runSite,
  sitesFor,
} from '../../../../studies/gals-bus/faults.js';
import { realignmentOf, replicatedBusOf, runReplicated, TMR_LAYOUTS } from '../../../../studies/gals-bus/replicated.js';
import { galsBusTiming, tmrBusTiming } from './calculators.js';
import { TmrGalsBus } from './tmr-bus.js';

const onlyTables = CROSSING.filter(({ only }) => only?.includes('table'));
const faults = [
  ...sitesFor('demand', [...CROSSING, ...INSIDE]).map((site) => ['demand', site]),
  ...onlyTables.map((site) => ['table', site]),
];

test.each(faults.map(([voted, site]) => [site.name, voted, site]))(
  '%s is contained, at a %s',
  async (_, voted, site) => {
    const { isSound } = await runSite(benchOf(voted), voted, site, MANNERS.stuck(site.level), { metastability: false });
    expect(isSound.slice(1)).toEqual([true, true]);
  },
);

test.each(['demand', 'table'])('a replica that is silent or babbles is masked at a %s', async (voted) => {
  const harms = [
    (sim) => inject(sim, outputsOf(0), { kind: 'stuck', value: 0 }),
    (sim) => {
      for (const path of outputsOf(0).slice(0, -3)) inject(sim, [path], MANNERS.babbling());
      inject(sim, outputsOf(0).slice(-3), MANNERS.babbling());
    },
  ];
  for (const harm of harms)
    expect((await runFault(benchOf(voted), voted, harm, { metastability: false })).isSound.slice(1)).toEqual([
      true,
      true,
    ]);
});

test('voted and other words of several senders keep every invariant', async () => {
  const layout = TMR_LAYOUTS['replicated, with tables and multicast'];
  const bus = replicatedBusOf(layout);
  expect(checkCrossings(bus).findings).toEqual([]);
  expect(await runReplicated(layout, bus, 4)).toBeGreaterThanOrEqual(30);
});

test('a voted word brings the replicas within a period of each other', async () => {
  const { before, after } = await realignmentOf(benchOf('demand'), 'demand');
  expect(Math.min(...before)).toBeGreaterThan(3000);
  expect(Math.max(...after)).toBeLessThan(2800);
});

test.each([0, 2])(
  'with catchUp: %i, a replica that has slept through two words is back only if it is on',
  async (catchUp) => {
    const bus = TmrGalsBus({ receivers: [{ port: 'none', voted: 'demand' }], timing: PUBLISHED, skew: '2ns', catchUp });
    const words = range(6).map((at) => ({ to: 0, voted: true, data: 11 * at + 3 }));
    const [got, isBusy] = await simulate(bus, { seed: 1, assertions: catchUp > 0 }, async (dut, sim) => {
      const seen = dut.replicas.map(() => []);
      dut.replicas.forEach((side, replica) => {
        const gaps = replica === 0 ? [0, 0, 0, 0, 0, 0] : [0, 0, 30, 0, 0, 0];
        sim.fork(async () => {
          if (replica === 0) await sim.edge('replica1.sender0.bus_grant', 'falling', 2);
          await send(side.send[0], words, { gaps });
        });
        sim.fork(async () => {
          if (replica === 0) await sim.edge('replica1.sender0.bus_grant', 'falling', 2);
          for (;;) seen[replica].push((await receive(side.receiveVoted[0], 1))[0].data);
        });
      });
      await sim.wait('200ns');
      return [seen, sim.levels('replica0.sender0.port.busy')];
    });
    const all = words.map(({ data }) => data);
    expect(got.slice(1)).toEqual([all, all]);
    expect([got[0], isBusy]).toEqual(catchUp > 0 ? [all, '0'] : [all.slice(2), '1']);
  },
);

test.each(Object.entries(CONTROLS))('%s fails', async (_, control) => {
  expect([await control(false), await control(true)]).toEqual([true, false]);
});

test('the calculators give the published figures from the published parts', () => {
  const adapter = { request: '40ps', withdraw: '120ps', grant: '160ps', release: '190ps' };
  const parts = { timing: PUBLISHED, adapter, channelTime: '4430ps', transferTime: '2370ps', switchDelay: '400ps' };
  const at = (arbiterStages, channels = 1) => galsBusTiming({ ...parts, arbiterStages, channels });
  const stages = [1, 2, 3, 7, 8, 9, 10];
  expect(stages.map((count) => at(count).prepareTime)).toEqual([900, 1360, 1820, 3660, 4120, 4580, 5040]);
  expect(stages.map((count) => at(count).sharedTime)).toEqual([3030, 3490, 3950, 5790, 6250, 6710, 7170]);
  expect([1, 2, 3].map((channels) => at(7, channels).transactionTime)).toEqual([4430, 3660, 3660]);
  expect(at(7, 2)).toMatchObject({ extraLatency: 750, usefulChannels: 2, sharedInputTime: 1400 });
  expect(galsBusTiming({ ...parts, arbiterStages: 1, burstOverhead: '500ps' }).burstWords).toBe(5);

  const timeouts = { start: '10ns', request: '1ps', data: '5ns', completion: '20ns' };
  const receivers = [{ port: 'none', voted: 'demand' }];
  expect(tmrBusTiming({ timeouts, receivers }).deadReplicaTimeouts).toBe(35_001);
  expect(tmrBusTiming({ timeouts }).deadReplicaTimeouts).toBe(35_000);
});

test.each([
  [{ senders: 2, channels: 1 }, /channels .* needs 2 channels ≤ 1 channels/],
  [{ timeouts: { start: '9ns' } }, /start .* needs 10100 ps < 9000 ps/],
  [{ timeouts: { data: '9ns' } }, /data .* ps < 9000 ps/],
  [{ timeouts: { completion: '12ns' } }, /completion .* ps ≤ 12000 ps/],
  [{ timeouts: { release: '12ns' } }, /release .* ps ≤ 12000 ps/],
  [{ senders: 2, timeouts: { request: '1ps' } }, /request .* needs 100 ps < 1 ps/],
  [{ tick: ['300ps', '500ps'] }, /no timeout outlasts the others/],
  [{ senders: 2, receivers: [{ voted: 'demand' }] }, /serves one sender, not 2/],
  [{ receivers: [{ voted: 'none' }] }, /No receiver takes voted words/],
  [{ period: [['2ns', '2ns'], '2ns'] }, /one for each of three replicas/],
])('TmrGalsBus refuses %j', (options, message) => expect(() => TmrGalsBus(options)).toThrow(message));
