import fc from 'fast-check';
import { range } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { AxiBurstMaster } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { axiMemory, axiMonitor, monitor, receive, send } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const CYCLE = 10_000_000n;
const Small = AxiBurstMaster({ maxBeats: 4, depth: 8 });
const commandOf = (address, size, lowLatency = false) => ({ address, size, lowLatency });
const whole = (values) => values.map((data) => ({ data, strobes: 15 }));
const shapesOf = (bursts) => bursts.map(({ request }) => [Number(request.addr), request.len + 1]);

/** Lists the pulses of one half as they come. */
function outcomesOf(sim, half) {
  const outcomes = Object.assign([], { times: [] });
  sim.fork(async () => {
    for (;;) {
      await sim.tick();
      for (const pulse of ['done', 'error'].filter((each) => half[each].sampled())) {
        outcomes.push(pulse);
        outcomes.times.push(sim.now);
      }
    }
  });
  return outcomes;
}

const bench = (design, { seed = 1, memory, watch }, run) =>
  simulate(design, { clock: '100MHz', seed }, (dut, sim) =>
    run({
      ...dut,
      sim,
      seen: axiMonitor(dut.axi, { limit: 2000, ...watch }),
      memory: axiMemory(dut.axi, memory),
      written: dut.write && outcomesOf(sim, dut.write),
      fetched: dut.read && outcomesOf(sim, dut.read),
    }),
  );

describe.each([
  { dataWidth: 32, maxBeats: 4, maxOpen: 2, depth: 4 },
  { dataWidth: 8, maxBeats: 1, maxOpen: 1, depth: 1, addressWidth: 13, sizeWidth: 5, readDuringWrite: 'write-first' },
  { dataWidth: 128, maxBeats: 5, maxOpen: 8, depth: 7, addressWidth: 64, idWidth: 2 },
  { dataWidth: 1024, maxBeats: 256, maxOpen: 3, depth: 256, sizeWidth: 6 },
])('with %o', (options) => {
  const design = AxiBurstMaster(options);
  const { dataWidth, maxBeats, maxOpen } = options;
  const lanes = dataWidth / 8;
  const base = options.addressWidth === 64 ? 2n ** 63n : 0n;
  const gaps = fc.array(fc.nat(4), { maxLength: 3 });
  const scenario = fc.record({
    seed: fc.nat(),
    stalls: fc.constantFrom(0, 0.3, 0.7),
    writeOrder: fc.constantFrom('any', 'addressFirst', 'dataFirst', 'together'),
    mayHurry: fc.boolean(),
    commands: fc.array(fc.tuple(fc.nat(20), fc.nat(lanes - 1), fc.nat(20), fc.boolean()), {
      minLength: 1,
      maxLength: 4,
    }),
    commandGaps: fc.array(fc.nat(30), { maxLength: 2 }),
    wordGaps: gaps,
  });
  const bytesOf = (word) => range(lanes).map((lane) => Number((BigInt(word) >> BigInt(8 * lane)) & 255n));

  test('words go to memory and come back, in legal bursts, under stalls', () =>
    fc.assert(
      fc.asyncProperty(scenario, ({ seed, stalls, writeOrder, mayHurry, commandGaps, wordGaps, ...drawn }) => {
        const settings = { seed, memory: { stalls, writeOrder }, watch: { maxBeats, maxOpen, gapless: !mayHurry } };
        return bench(design, settings, async ({ write, read, sim, memory, seen, written, fetched }) => {
          const start = base + BigInt(4096 - 20 * lanes);
          const commands = drawn.commands.map(([word, offset, size, hurries]) =>
            commandOf(start + BigInt(word * lanes + offset), size, mayHurry && hurries),
          );
          const places = drawn.commands.flatMap(([word, , size]) => range(size).map((index) => word + index));
          const scramble = (index, width) => BigInt.asUintN(width, (BigInt(seed + index + 2) ** 401n) >> 9n);
          const words = places.map((_, index) => ({
            data: scramble(index, dataWidth),
            strobes: scramble(index + 99, lanes),
          }));
          const model = range(40).map(() => Array(lanes).fill(0));
          words.forEach(({ data, strobes }, index) =>
            bytesOf(data).forEach((byte, lane) => {
              if ((strobes >> BigInt(lane)) & 1n) model[places[index]][lane] = byte;
            }),
          );
          const outcomes = commands.map(({ size }) => (size === 0 ? 'error' : 'done'));

          await Promise.all([
            send(write.command, commands, { gaps: commandGaps }),
            send(write.words, words, { gaps: wordGaps }),
          ]);
          await sim.until(() => written.length === commands.length);
          expect(memory.read(start, 40 * lanes)).toEqual(model.flat());
          const [, got] = await Promise.all([
            send(read.command, commands),
            receive(read.words, places.length, { gaps: wordGaps }),
          ]);
          await sim.tick(20);
          expect(got.map(bytesOf)).toEqual(places.map((place) => model[place]));
          expect([[...written], [...fetched], read.words.valid.get()]).toEqual([outcomes, outcomes, false]);
          seen.expectIdle();
        });
      }),
      { seed: 1, numRuns: dataWidth === 1024 ? 8 : 30 },
    ));

  test('there is no finding', () => expect(checkCrossings(design).findings).toEqual([]));
});

test('bursts are as long as they may be, with the fixed fields of normal memory', () =>
  bench(Small, {}, async ({ read, seen }) => {
    await Promise.all([send(read.command, [commandOf(0xfe9, 11), commandOf(2 ** 32 - 4, 2)]), receive(read.words, 13)]);
    expect(shapesOf(seen.reads)).toEqual([
      [0xfe8, 4],
      [0xff8, 2],
      [0x1000, 4],
      [0x1010, 1],
      [2 ** 32 - 4, 1],
      [0, 1],
    ]);
    expect(seen.reads[0].request).toMatchObject({ id: 0, size: 2, burst: 'incr', lock: false, cache: 3, prot: 0 });
  }));

test('the longest burst has 256 beats', () =>
  bench(AxiBurstMaster({ maxBeats: 256 }), {}, async ({ write, sim, seen, written }) => {
    await Promise.all([send(write.command, [commandOf(0, 300)]), send(write.words, whole(range(300)))]);
    await sim.until(() => written.length === 1);
    expect(shapesOf(seen.writes)).toEqual([
      [0, 256],
      [1024, 44],
    ]);
  }));

test('an address is held back until its words are buffered', () =>
  bench(Small, {}, async ({ write, sim, seen }) => {
    await send(write.command, [commandOf(0, 7)]);
    for (const [count, issued] of [
      [3, 0],
      [1, 1],
      [2, 1],
      [1, 2],
    ]) {
      await send(write.words, whole(range(count)));
      await sim.tick(20);
      expect(seen.writes).toHaveLength(issued);
    }
  }));

test('with low latency both addresses go at once, and the next command is taken before any data', () =>
  bench(Small, {}, async ({ write, sim, seen }) => {
    await send(write.command, [commandOf(0, 7, true)]);
    const taken = sim.now;
    await sim.tick(7);
    expect(seen.writes.map(({ time }) => (time - taken) / CYCLE)).toEqual([3n, 6n]);
    write.command.ready.expect(true);
  }));

test('a read is held back while the FIFO has no room, and done does not wait for the user', () =>
  bench(Small, {}, async ({ read, sim, seen, fetched }) => {
    await send(read.command, [commandOf(0, 12)]);
    for (const [count, issued] of [
      [0, 2],
      [3, 2],
      [1, 3],
    ]) {
      await receive(read.words, count);
      await sim.tick(20);
      expect(seen.reads).toHaveLength(issued);
    }
    expect([...fetched]).toEqual(['done']);
  }));

test('exactly maxOpen bursts await a slow slave', () =>
  bench(
    AxiBurstMaster({ maxBeats: 1, maxOpen: 3 }),
    { memory: { latency: 100 } },
    async ({ write, read, sim, seen }) => {
      await Promise.all([
        send(write.words, whole(range(4))),
        ...[write, read].map((half) => send(half.command, [commandOf(0, 9, true)])),
      ]);
      await sim.tick(60);
      expect([seen.writes.length, seen.reads.length]).toEqual([3, 3]);
    },
  ));

test('both directions move a word in every cycle at once, and end in the cycle after their last response', () =>
  bench(AxiBurstMaster(), {}, async ({ write, read, axi, sim, written, fetched }) => {
    const [w, b, r] = [monitor(axi.w), monitor(axi.b), monitor(axi.r)];
    const commands = [commandOf(0, 160)];
    await Promise.all([
      send(write.command, commands),
      send(write.words, whole(range(160))),
      send(read.command, commands),
      receive(read.words, 160),
    ]);
    await sim.until(() => written.length === 1);
    expect([w, r].map(({ times }) => (times[159] - times[0]) / CYCLE)).toEqual([159n, 159n]);
    expect([written.times, fetched.times]).toEqual([[b.times.at(-1) + CYCLE], [r.times.at(-1) + CYCLE]]);
  }));

test.each([0, 4, 12, 16, 24])('an error at address %i fails that command alone, which runs to its end', (bad) => {
  const memory = { respond: (address) => (address === BigInt(bad) ? 'slverr' : 'okay') };
  return bench(Small, { memory }, async ({ write, read, sim, written, fetched }) => {
    const commands = [commandOf(64, 2), commandOf(0, 7), commandOf(64, 2)];
    await Promise.all([
      send(write.command, commands),
      send(write.words, whole(range(11))),
      send(read.command, commands),
      receive(read.words, 11),
    ]);
    await sim.tick(30);
    expect([[...written], [...fetched]]).toEqual(Array(2).fill(['done', 'error', 'done']));
  });
});

test('with low latency, a slow user does hold up the bus', async () => {
  const run = (use) => bench(Small, { watch: { gapless: true } }, use);
  const commands = [commandOf(0, 20, true)];
  await expect(
    run(({ write }) =>
      Promise.all([send(write.command, commands), send(write.words, whole(range(20)), { gaps: [3] })]),
    ),
  ).rejects.toThrow('left a gap');
  await expect(
    run(({ read }) => Promise.all([send(read.command, commands), receive(read.words, 20, { gaps: [3] })])),
  ).rejects.toThrow('stalled a burst');
});

test('nothing is taken during a reset in mid-traffic, and nothing stale follows it', () =>
  bench(Small, { memory: { stalls: 0.5 } }, async ({ write, read, sim, memory, seen, written, fetched }) => {
    await Promise.all([
      send(write.command, [commandOf(0, 30)]),
      send(read.command, [commandOf(0, 30)]),
      send(write.words, whole(range(11))),
    ]);
    sim.setReset(true);
    await sim.tick(3);
    for (const { ready } of [write.command, write.words, read.command]) ready.expect(false);
    sim.setReset(false);
    await Promise.all([send(write.command, [commandOf(256, 1)]), send(write.words, whole([77]))]);
    await sim.tick(50);
    expect([memory.read(256, 1), [...written], [...fetched], read.words.valid.get()]).toEqual([
      [77],
      ['done'],
      [],
      false,
    ]);
    seen.expectIdle();
  }));

test.each(['write', 'read'])('without the %s half, the other works and the bus stays idle', (missing) =>
  bench(AxiBurstMaster({ [missing]: false }), {}, async ({ sim, seen, ...dut }) => {
    expect(dut[missing]).toBeUndefined();
    if (dut.write) await send(dut.write.words, whole([1]));
    await send((dut.write ?? dut.read).command, [commandOf(0, 1)]);
    await sim.tick(20);
    expect([[...(dut.written ?? dut.fetched)], seen.writes.length + seen.reads.length]).toEqual([['done'], 1]);
  }),
);

test.each([
  ['b', 'aw', 'the slave must answer a write only after'],
  ['b', 'w', 'the slave must answer a write only after'],
  ['r', 'aw', 'the slave must send read data only after'],
])('a response on %s after nothing but a transfer on %s is reported', (response, taken, message) =>
  expect(
    simulate(Small, { clock: '100MHz' }, async ({ write, axi }, sim) => {
      await Promise.all([
        send(write.command, [commandOf(0, 1)]),
        send(write.words, whole([1])),
        receive(axi[taken], 1),
      ]);
      axi[response].valid.set(true);
      await sim.tick(2);
    }),
  ).rejects.toThrow(message),
);

test.each([
  [{ addressWidth: 11 }, 'addressWidth must be a whole number from 12 to 64'],
  [{ dataWidth: 48 }, 'dataWidth must be one of'],
  [{ idWidth: 33 }, 'idWidth must be'],
  [{ maxBeats: 257 }, 'maxBeats must be a whole number from 1 to 256'],
  [{ maxOpen: 9 }, 'maxOpen must be a whole number from 1 to 8'],
  [{ sizeWidth: 0 }, 'sizeWidth must be'],
  [{ depth: 15 }, 'depth must be a whole number from 16'],
  [{ write: false, read: false }, 'write and read cannot both be false'],
  [{ read: 'no' }, 'read must be one of'],
  [{ ramStyle: 'fast' }, 'ramStyle must be one of'],
])('%o is refused', (options, message) => expect(() => AxiBurstMaster(options)).toThrow(message));
