import fc from 'fast-check';
import { range } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { FeedforwardCrossing, HandshakeCrossing, MultisyncLink, MultisyncReceiver, multisyncTiming } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking, send } from 'plesio/testing';
import { expect, test } from 'vitest';
import { withLead } from '../../../../test/support/skew.js';

const FLAGS = ['isData', 'isIdle', 'isStart', 'isEnd', 'codeError'];
const FLAG_OF = { data: 'isData', start: 'isStart', end: 'isEnd' };
const outputsOf = (rx) => [rx.strobe.get(), rx.data.get(), FLAGS.filter((flag) => rx[flag].get()).join()];

/** The receiver's outputs in each of its cycles, while slot s is offered `slots[s]`, or nothing. */
const traceOf = (link, options, slots, cycles) =>
  simulate(link, options, async ({ tx, rx }, sim) => {
    void sim.fork(async () => {
      for (let cycle = 0; ; cycle++) {
        const offer = slots[Math.floor((cycle + 7) / 10)];
        expect(tx.push.ready.get()).toBe(cycle % 10 === 2);
        tx.push.valid.set(offer !== undefined);
        if (offer) tx.push.data.set(offer);
        await sim.tick(1, tx);
      }
    });
    const trace = [outputsOf(rx)];
    while (trace.length < cycles) trace.push(await sim.tick(1, rx).then(() => outputsOf(rx)));
    expect(sim.metastableEvents()).toEqual([]);
    return trace;
  });

const dueTrace = (slots, latency, cycles) =>
  range(cycles).map((cycle) => {
    const since = cycle - 2 - latency;
    const offer = slots[Math.floor(since / 10)];
    if (since < 0) return [false, 0, ''];
    return [since % 10 === 0, offer?.kind === 'data' ? offer.data : 0, FLAG_OF[offer?.kind] ?? 'isIdle'];
  });

test.each([
  [{}, 20],
  [{ precision: 3, inputRegister: true, lanes: 3 }, 20],
  [{ receiverLatency: 1 }, 18],
  [{ precision: 1, receiverLatency: 12 }, 26],
])('with %j, each symbol strobes %i cycles after its slot, under any legal clocks', async (options, latency) => {
  expect(multisyncTiming(options)).toMatchObject({ startupTicks: 2, slotTicks: 10, byteLatency: latency });
  const link = MultisyncLink(options);
  const data = fc.nat(256 ** (options.lanes ?? 1) - 1);
  const offer = fc.option(fc.record({ data, kind: fc.constantFrom('data', 'data', 'start', 'end') }), {
    nil: undefined,
  });
  const property = fc.asyncProperty(
    clocking(link, { waveforms: false }),
    fc.array(offer, { minLength: 8, maxLength: 8 }),
    async (clocks, slots) => {
      expect(await traceOf(link, clocks, slots, 110)).toEqual(dueTrace(slots, latency, 110));
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 8 });
});

test('the latencies are the published ones', () => {
  const row = (inputRegister) => [3, 4, 5].map((precision) => multisyncTiming({ precision, inputRegister }));
  expect(
    [false, true].map((each) => row(each).map(({ bitLatency, byteLatency }) => [bitLatency, byteLatency])),
  ).toEqual([
    [
      [4, 19],
      [5, 20],
      [6, 21],
    ],
    [
      [5, 20],
      [6, 21],
      [7, 22],
    ],
  ]);
});

test('only the cells of its ring cross', () => {
  const ends = checkCrossings(MultisyncLink()).crossings.map(({ from, to }) => `${from.name} ${to.name}`);
  expect(ends.sort()).toEqual(range(9).map((index) => `receiver.ring.cell${index} receiver.ring.word`));
});

test('noise moves no strobe, and an unused control symbol is a code error', () =>
  simulate(MultisyncReceiver(), { clocks: withLead('line', 'rx', 0), seed: 5 }, async ({ line, rx }, sim) => {
    const random = sim.random('noise');
    // K28.1 fills the first slot, whose bits are launched from edge 4 on.
    const bits = Array.from('0000011111001', Number);
    const strobes = [];
    for (let cycle = 1; cycle <= 400; cycle++) {
      await sim.tick(1, line);
      line.data.set(bits.at(cycle - 1) ?? Number(random() < 0.5));
      const [strobe, data, flags] = outputsOf(rx);
      if (strobe) strobes.push({ cycle, flags });
      if (flags !== 'isData') expect(data).toBe(0);
    }
    expect(strobes.map(({ cycle }) => cycle)).toEqual(range(38).map((slot) => 22 + 10 * slot));
    expect(strobes[0].flags).toBe('codeError');
    expect(strobes.filter(({ flags }) => !FLAGS.includes(flags))).toEqual([]);
  }));

test('the feedforward baseline takes two edges, and under drift loses or repeats bits', async () => {
  const design = FeedforwardCrossing();
  const runsAt = (read) =>
    simulate(design, { clocks: { write: '10ns', read } }, async (dut, sim) => {
      void sim.fork(async () => {
        for (let level = true; ; level = !level) {
          dut.write.data.set(level);
          await sim.tick(1, dut.write);
        }
      });
      let seen = '';
      while (seen.length < 300) seen += await sim.tick(1, dut.read).then(() => Number(dut.read.data.get()));
      return seen;
    });
  // The first word leaves its register 5 ns before the reader's first edge.
  expect(await runsAt({ frequency: '10ns', phase: '5ns' })).toBe('01'.repeat(150));
  for (const period of ['9.9ns', '10.1ns']) expect((await runsAt(period)).slice(5)).toMatch(/00|11/);
});

test.each([
  [undefined, 5],
  ['20ns', 9],
])('the handshake baseline with a wire of %s carries a word in %i ticks', (wireDelay, ticks) => {
  const clocks = { write: '10ns', read: { frequency: '10ns', phase: '5ns' } };
  return simulate(HandshakeCrossing({ wireDelay }), { clocks }, async ({ write, read }, sim) => {
    void sim.fork(() => send(write.push, range(10)));
    const arrivals = [];
    while (arrivals.length < 10) {
      await sim.tick(1, read);
      if (read.word.valid.get()) arrivals.push([read.word.data.get(), sim.cycles(read)]);
    }
    expect(arrivals).toEqual(range(10).map((word) => [word, arrivals[0][1] + word * ticks]));
  });
});
