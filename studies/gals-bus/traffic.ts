// Random words over a bus that is not replicated, under all its invariants.
import assert from 'node:assert';
import { range, UInt, type UIntType } from 'plesio';
import { type GalsBusReceiver, MultiChannelGalsBus, type MultiChannelGalsBusOptions, SharedGalsBus } from 'plesio/lib';
import { type Sim, simulate } from 'plesio/sim';
import { receive, send } from 'plesio/testing';
import { clocksOf, QUICKEST, randomOf, stressOf, VARIED, watchClock } from './conditions.js';

export type Layout = MultiChannelGalsBusOptions<UIntType<8>> & { readonly receivers: readonly GalsBusReceiver[] };

const [DEMAND, POLL] = [{ port: 'demand' }, { port: 'poll' }] as const;
const HESITANT = { ...VARIED, tau: '3ns' };

/** Those without `channels` are shared buses. */
export const LAYOUTS: Readonly<Record<string, Layout>> = {
  'shared, every port': { senders: [DEMAND, POLL, DEMAND], receivers: [{}, DEMAND, POLL], timing: HESITANT },
  'shared, with responses and bursts': {
    senders: [
      { island: 0, burst: 3 },
      { island: 1, group: 1, ...POLL },
      { burst: 2, ...POLL },
    ],
    receivers: [{ island: 1 }, { island: 0, from: [1], ...POLL }, { island: 1, ...POLL }, DEMAND],
    multicast: true,
  },
  'three channels, multicast': {
    senders: [DEMAND, POLL, DEMAND, POLL, { burst: 3 }],
    receivers: [{}, DEMAND, POLL, { from: [2], ...DEMAND }],
    channels: 3,
    multicast: true,
    timing: HESITANT,
  },
  'no pipeline, shared islands': {
    senders: [{ island: 0 }, { island: 1 }, { island: 1, ...POLL }],
    receivers: [{ island: 0 }, { island: 1 }, { island: 1, ...POLL }],
    channels: 2,
    stages: 0,
  },
  'one stage, slow switches': {
    senders: 3,
    receivers: [{}, DEMAND],
    channels: 2,
    stages: 1,
    switchDelay: ['300ps', '500ps'],
    variant: 'late-request',
  },
  'ten senders on three pipelines': {
    senders: [0, 0, 0, 0, 0, 1, 1, 2, 2, 2].map((group, at) => ({ group, ...(at % 3 === 0 ? POLL : DEMAND) })),
    receivers: [{}, {}, DEMAND, POLL, { from: [5], ...POLL }, { from: [0, 7] }, { from: [9], ...DEMAND }],
    channels: [2, 1, 2],
    stages: 4,
  },
};

export function busOf(layout: Layout) {
  const options = { type: UInt(8), timing: VARIED, period: `${QUICKEST}ps`, ...layout };
  return layout.channels === undefined ? SharedGalsBus(options) : MultiChannelGalsBus(options);
}

/** A request may come and go while another is served, and the OR before a shared mutex may dip. */
const HARMLESS = /(anyRequest|Occupied|occupied)\.out$/;

export const hazardsOf = (sim: Sim, harmless = HARMLESS): string[] =>
  Object.keys(sim.hazards()).filter((gate) => !harmless.test(gate));

function islandsOf({ senders = 2, receivers }: Layout): number {
  const islands = [...(typeof senders === 'number' ? range(senders).map(() => ({})) : senders), ...receivers].map(
    ({ island }: { island?: number }) => island ?? -1,
  );
  return Math.max(...islands) + 1 + islands.filter((island) => island < 0).length;
}

/** Throws unless each word comes to each of its addressees once, in order. Gives the number of deliveries. */
export function runTraffic(layout: Layout, bus: ReturnType<typeof busOf>, seed: number, words = 6): Promise<number> {
  const random = randomOf(seed + 1000);
  const gaps = () => ({ gaps: range(5).map(() => random(2) * random(8)), limit: 5000 });
  const clocks = clocksOf(islandsOf(layout));

  return simulate(bus, stressOf(seed, clocks), async (dut, sim) => {
    for (const clock of clocks) watchClock(sim, clock);
    const expected = layout.receivers.map(() => dut.send.map((): number[] => []));
    const sending = dut.send.map((stream, sender) => {
      const listeners = range(expected.length).filter((at) => layout.receivers[at].from?.includes(sender) ?? true);
      const packets = range(words).map(() => {
        const [first, data] = [listeners[random(listeners.length)], random(256)];
        const chosen = listeners.filter((at) => at === first || (layout.multicast && random(2) === 0));
        for (const at of chosen) expected[at][sender].push(data);
        return { to: layout.multicast ? chosen.reduce((mask, at) => mask + 2 ** at, 0) : first, data };
      });
      return send(stream, packets, gaps());
    });
    const receiving = dut.receive.map((stream, at) => receive(stream, expected[at].flat().length, gaps()));
    const [got] = await Promise.all([Promise.all(receiving), ...sending]);
    const bySender = got.map((own) =>
      dut.send.map((_, sender) => own.filter(({ from }) => from === sender).map(({ data }) => data)),
    );
    assert.deepEqual(bySender, expected);
    await sim.wait('30ns');
    assert.ok(
      dut.receive.every(({ valid }) => !valid.get()),
      'a word came twice',
    );
    assert.ok(
      dut.send.every(({ ready }) => ready.get()),
      'a sender has not finished',
    );
    assert.deepEqual(hazardsOf(sim), []);
    return got.flat().length;
  });
}
