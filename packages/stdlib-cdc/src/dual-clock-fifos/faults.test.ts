import {
  Domain,
  fire,
  Flipped,
  log2Ceil,
  Memory,
  Module,
  mux,
  range,
  Reg,
  Stream,
  UInt,
  when,
  withDomain,
} from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { bridgeResets, DualClockFifo, fromGray, grayCode, synchronize, toGray } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { receive, send } from 'plesio/testing';
import { expect, test } from 'vitest';

// The controls: a plain FIFO passes the trials that DualClockFifo passes, and fails them with any one precaution left out.

const Bytes = Stream(UInt(8));
const same = (value) => value;

const PlainFifo = ({
  depth = 6,
  modulus = 8,
  words = modulus,
  code = grayCode(modulus),
  addressOf = same,
  ...faults
}) =>
  Module('PlainFifo', { write: Domain({ push: Flipped(Bytes) }), read: Domain({ pop: Bytes }) }, ({ write, read }) => {
    const [writing, reading] = faults.unbridged ? [write, read] : bridgeResets(write, read);
    const Pointer = UInt(log2Ceil(modulus));
    const between = (from, to) => to.resize(8).add(modulus).sub(from.resize(8)).rem(modulus);
    const [written, removed] = [
      [writing, write.push],
      [reading, read.pop],
    ].map(([domain, stream]) => {
      const [count, sent] = range(2).map(() => Reg(Pointer, { domain, reset: 0 }));
      const next = mux(count.eq(modulus - 1), 0, count.add(1));
      when(fire(stream), () => [count.set(next), sent.set(code.encode(next))]);
      return { count, sent };
    });
    const ram = Memory(UInt(8), words);
    ram.write(addressOf(written.count), write.push.data, { enable: fire(write.push), domain: writing });
    read.pop.data.set(ram.read(addressOf(removed.count)));
    withDomain(writing, () => {
      const readSeen = code.decode(synchronize(removed.sent, { domain: faults.ownClock ? reading : writing }));
      write.push.ready.set(between(readSeen, written.count).lt(depth));
    });
    withDomain(reading, () => {
      const writeSeen = code.decode(synchronize(written.sent, { domain: faults.ownClock ? writing : reading }));
      read.pop.valid.set(between(removed.count, writeSeen).ne(0));
    });
  });

const WORDS = range(120).map((index) => index + 1);
const SEEDS = range(6);
const BOUNDED = { delays: 'three', bounded: true };

/** Of some runs with bursts on both sides, those that deliver something else than was sent. */
async function failures(fifo, options, before = async () => undefined) {
  let failed = 0;
  for (const seed of SEEDS) {
    const clocks = { write: `${5 + 3 * seed}ns`, read: '11.3ns' };
    const got = await simulate(fifo, { clocks, seed, ...options }, async (dut, sim) => {
      await before(dut, sim);
      await sim.tick(3, dut.write);
      sim.fork(() => send(dut.write.push, WORDS, { gaps: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 30] }));
      return receive(dut.read.pop, WORDS.length - 20, { gaps: [40, ...range(22).map(() => 0)] });
    });
    failed += Number(got.some((word, index) => word !== WORDS[index]));
  }
  return failed;
}

const rulesOf = (design) => [...new Set(checkCrossings(design).findings.map(({ rule }) => rule))];

async function resetWriter({ write, read }, sim) {
  await sim.tick(3, write);
  await Promise.all([send(write.push, [201, 202, 203]), receive(read.pop, 2)]);
  await sim.reset(1, write);
}

test.each([
  ['DualClockFifo', DualClockFifo({ depth: 6, timing: 'direct' })],
  ['a plain FIFO', PlainFifo({})],
])('%s passes every trial', async (_, fifo) => {
  expect([rulesOf(fifo), await failures(fifo, { metastability: BOUNDED }, resetWriter)]).toEqual([[], 0]);
});

test('binary pointers fail under missampling, and only then', async () => {
  const fifo = PlainFifo({ code: { encode: same, decode: same } });
  expect([rulesOf(fifo), await failures(fifo, { metastability: false })]).toEqual([['multi-bit'], 0]);
  expect(await failures(fifo, { metastability: BOUNDED })).toBeGreaterThan(0);
});

test.each([7, 10])('a reflected code that is cut off after %i words jumps at the wrap', async (modulus) => {
  const fifo = PlainFifo({ modulus, code: { encode: toGray, decode: fromGray } });
  expect([rulesOf(fifo), await failures(fifo, { metastability: false })]).toEqual([['multi-bit'], 0]);
  expect(await failures(fifo, { metastability: BOUNDED })).toBeGreaterThan(0);
});

test('the low bits of a Gray pointer are no address', async () => {
  const faulty = PlainFifo({ depth: 4, words: 4, addressOf: (count) => toGray(count).resize(2) });
  expect(await failures(faulty, {})).toBeGreaterThan(0);
});

test('a RAM of only the depth is too small, unless that is a power of two', async () =>
  expect(await failures(PlainFifo({ words: 6 }), {})).toBe(SEEDS.length));

test('without a bridge, a reset of one side leaves old words', async () =>
  expect(await failures(PlainFifo({ unbridged: true }), {}, resetWriter)).toBe(SEEDS.length));

test('without a bridge, a synchronous reset that one clock never samples leaves old words', async () => {
  const unsampled = async ({ write, read }, sim) => {
    await sim.tick(3, write);
    await Promise.all([send(write.push, [201, 202, 203]), receive(read.pop, 2)]);
    sim.stopClock(read);
    sim.setReset(true);
    await sim.tick(4, write);
    sim.setReset(false);
    sim.startClock(read);
  };
  expect(await failures(PlainFifo({ unbridged: true }), {}, unsampled)).toBe(SEEDS.length);
  expect(await failures(DualClockFifo({ depth: 6 }), {}, unsampled)).toBe(0);
});

test("pointers that are synchronized with their sender's clock are reported", () =>
  expect(checkCrossings(PlainFifo({ ownClock: true })).findings.map(({ message }) => message)).toContainEqual(
    expect.stringContaining('a chain of registers that the sender clocks'),
  ));

test.each([
  ['write', 'read', /a word was offered although the FIFO was empty/],
  ['read', 'write', /a word was taken although the FIFO was full/],
])('a skew of several periods between the bits of the %s pointer fails an assertion', async (fast, slow, message) => {
  const fifo = DualClockFifo({ depth: 8 });
  const outcomes = [];
  for (const seed of range(20)) {
    const options = { clocks: { [fast]: '3ns', [slow]: '10ns' }, seed, metastability: { delays: 'three' } };
    const run = simulate(fifo, options, async ({ write, read }, sim) => {
      const eager = { write: write.push.valid, read: read.pop.ready };
      eager[slow].set(true);
      for (const burst of range(40)) {
        eager[fast].set(burst % 2 === 0);
        await sim.tick(burst % 2 === 0 ? 2 + (burst % 3) : 40, fast);
      }
    });
    outcomes.push(await run.catch((error) => error.message));
  }
  expect(outcomes).toContainEqual(expect.stringMatching(message));
});
