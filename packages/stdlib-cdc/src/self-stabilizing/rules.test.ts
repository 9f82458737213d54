// The rules that random runs do not miss when they are gone, each on one node whose inputs the test drives.
import { SelfStabilizingPulseNode, solvePulseTimeouts } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';
import { mainTable, supportTable } from './tables.js';

const STATES = mainTable('2013').states;
const NODES = { 2013: SelfStabilizingPulseNode(), 2011: SelfStabilizingPulseNode({ revision: '2011' }) };
const TIMEOUTS = solvePulseTimeouts();

const from = (start, script, revision = '2013') =>
  simulate(NODES[revision], { clock: '10ns', metastability: false }, (dut, sim) => {
    sim.deposit('main.current', STATES.indexOf(start));
    /** Shows a wire of some nodes for a moment, and gives the state that follows. */
    const after = async (wire, nodes) => {
      for (const level of [true, false]) {
        for (const node of nodes) dut.mainIn[node][wire].set(level);
        await sim.tick(5);
      }
      return STATES[Number(sim.peek('main.current'))];
    };
    return script(after, sim);
  });

const openWindow = (sim) => sim.deposit('points.support.current', supportTable(4).states.indexOf('resync'));

test('f + 1 nodes in accept pull a proposing one along', () =>
  from('propose', async (after) => {
    expect([await after('accept', [1]), await after('accept', [2])]).toEqual(['propose', 'accept']);
  }));

test('a node forgets old pulses when it proposes', () =>
  from('ready', async (after) => {
    expect([await after('accept', [1, 2]), await after('propose', [1, 2])]).toEqual(['ready', 'propose']);
  }));

test.each([
  [[0, 1, 2], 'sleep'],
  [[0, 1], 'recover'],
])('a pulse that the nodes %j share from its start leads to %s', (nodes, state) =>
  from('propose', async (after, sim) => {
    // Seen before the pulse, so it must not count.
    await after('accept', [3]);
    expect(await after('propose', [0, 1])).toBe('accept');
    await after('accept', nodes);
    await sim.tick(TIMEOUTS.t1);
    expect(await after('accept', [])).toBe(state);
  }),
);

test('a waking node recovers when f + 1 others pulse or recover, and counts each once', () =>
  from('waking', async (after) => {
    const states = [await after('accept', [1]), await after('recover', [1]), await after('recover', [2])];
    expect(states).toEqual(['waking', 'waking', 'recover']);
  }));

test.each([
  [[1, 2], 'join'],
  [[0, 1, 2], 'recover'],
])('a node joins once for each point: with %j in join it is in %s', (nodes, state) =>
  from('recover', async (after, sim) => {
    openWindow(sim);
    await sim.tick(10);
    expect(await after('join', nodes)).toBe(state);
  }),
);

test('in 2011, a ready node recovers some time after f + 1 pulses', () =>
  from(
    'ready',
    async (after, sim) => {
      expect(await after('accept', [1, 2])).toBe('ready');
      await sim.tick(TIMEOUTS.tSupport);
      expect(await after('accept', [])).toBe('recover');
    },
    '2011',
  ));

test.each([
  ['ready', 'join'],
  ['sleep', 'ready'],
])('in 2011, join flags that are set in %s lead to %s', (start, state) =>
  from(
    start,
    async (after, sim) => {
      openWindow(sim);
      await sim.tick(10);
      await after('join', [1, 2]);
      await sim.tick(solvePulseTimeouts({ revision: '2011' }).t2 + 10);
      expect(await after('join', [])).toBe(state);
    },
    '2011',
  ),
);
