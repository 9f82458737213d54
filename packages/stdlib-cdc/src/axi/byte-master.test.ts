import fc from 'fast-check';
import { connect, instance, Module, range } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { AxiByteMaster } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { axiMemory, axiMonitor, monitor, receive, send } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };
const FILL = 0xee;
const Halves = AxiByteMaster({ userWidth: 16 });

/** Spare bytes are all ones, so that they show if they are written. */
const wordsOf = (bytes, size) =>
  range(Math.ceil(bytes.length / size)).map((word) =>
    range(size).reduce((sum, lane) => sum | (BigInt(bytes[word * size + lane] ?? 255) << BigInt(8 * lane)), 0n),
  );
const bytesOf = (words, size) =>
  words.flatMap((word) => range(size).map((lane) => Number((BigInt(word) >> BigInt(8 * lane)) & 255n)));

/** Writes the pieces in one go, compares the memory with an array, and reads them back in one go. */
const roundTrip = (design, pieces, { seed = 1, gaps = [], memory: memoryOptions, start = 0, length }) =>
  simulate(design, { ...CLOCK, seed }, async ({ write, read, axi }, sim) => {
    const userBytes = design.ports.write.inner.fields.words.inner.fields.data.width / 8;
    const seen = axiMonitor(axi, { limit: 2000, gapless: pieces.every(({ lowLatency }) => !lowLatency) });
    const memory = axiMemory(axi, { fill: FILL, ...memoryOptions });
    const commands = pieces.map(({ offset, size, lowLatency = false }) => ({
      address: start + offset,
      size,
      lowLatency,
    }));
    const model = Array(length).fill(FILL);
    const words = pieces.flatMap(({ offset, size }, piece) => {
      const bytes = range(size).map((index) => (seed + 37 * piece + index) % 200);
      model.splice(offset, size, ...bytes);
      return wordsOf(bytes, userBytes);
    });
    const outcomesOf = async (half) => {
      const outcomes = [];
      while (outcomes.length < pieces.length) {
        await sim.tick();
        await sim.until(() => half.done.get() || half.error.get(), { limit: 5000 });
        outcomes.push(half.done.get());
      }
      expect(outcomes).toEqual(pieces.map(({ size }) => size > 0));
    };

    await Promise.all([send(write.command, commands), send(write.words, words, { gaps }), outcomesOf(write)]);
    expect(memory.read(start, length), 'the memory').toEqual(model);
    const [got] = await Promise.all([
      receive(read.words, words.length, { gaps }),
      send(read.command, commands),
      outcomesOf(read),
    ]);
    for (const { offset, size } of pieces) {
      const own = got.splice(0, Math.ceil(size / userBytes));
      expect(bytesOf(own, userBytes).slice(0, size)).toEqual(model.slice(offset, offset + size));
    }
    await sim.tick(10);
    read.words.valid.expect(false);
    seen.expectIdle();
  });

/** Every offset with every size up to three bus words, each with room around it. */
const everyPiece = (lanes) =>
  range(3 * lanes * lanes).map((index) => ({
    offset: 5 * lanes * index + (index % lanes),
    size: 1 + Math.floor(index / lanes),
  }));

describe.each([
  { dataWidth: 8, maxBeats: 2, maxOpen: 1, userDepth: 1 },
  { dataWidth: 32, maxBeats: 4, depth: 4 },
  { dataWidth: 32, userWidth: 16, sizeWidth: 6 },
  { dataWidth: 64, userWidth: 8, maxBeats: 3, maxOpen: 2 },
])('with %o', (options) => {
  const design = AxiByteMaster(options);
  const lanes = options.dataWidth / 8;

  test('every offset and size arrives, and the neighbours stay', () =>
    roundTrip(design, everyPiece(lanes), { length: 15 * lanes ** 3 }));

  test('any commands work across a 4 KiB boundary, under stalls', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.record({ offset: fc.nat(60), size: fc.nat(63), lowLatency: fc.boolean() }), {
          minLength: 1,
          maxLength: 5,
        }),
        fc.record({
          seed: fc.nat(),
          gaps: fc.array(fc.nat(4), { maxLength: 3 }),
          memory: fc.record({
            stalls: fc.constantFrom(0, 0.3, 0.7),
            writeOrder: fc.constantFrom('any', 'addressFirst', 'dataFirst', 'together'),
          }),
        }),
        (pieces, settings) => roundTrip(design, pieces, { ...settings, start: 4096 - 50, length: 130 }),
      ),
      { seed: 1, numRuns: 25 },
    ));

  test('there is no finding', () => expect(checkCrossings(design).findings).toEqual([]));
});

test('the size may have fewer bits than a lane number', () => {
  const pieces = range(6).map((index) => ({ offset: 32 * index + 13 + (index % 2), size: 1 + (index % 3) }));
  return roundTrip(AxiByteMaster({ dataWidth: 128, userWidth: 16, sizeWidth: 2 }), pieces, { length: 200 });
});

test('with all strobes set, the neighbours are overwritten', () => {
  const Careless = Module('Careless', Halves.ports, ({ write, read, axi }) => {
    const master = instance(Halves);
    connect(master.write, write);
    connect(master.read, read);
    connect(master.axi, axi);
    axi.w.data.strb.set(15);
  });
  return expect(roundTrip(Careless, [{ offset: 2, size: 7 }], { length: 12 })).rejects.toThrow('the memory');
});

test('seven bytes at 0x202 in words of 16 bits make the burst of the psi_common manual', () =>
  simulate(Halves, CLOCK, async ({ write, read, axi }, sim) => {
    const seen = axiMonitor(axi);
    axiMemory(axi);
    const commands = [{ address: 0x202, size: 7, lowLatency: false }];
    await Promise.all([send(write.command, commands), send(write.words, [0x0201, 0x0403, 0x0605, 0x0007])]);
    await sim.until(() => write.done.get());
    const [, got] = await Promise.all([send(read.command, commands), receive(read.words, 4)]);

    for (const bursts of [seen.writes, seen.reads])
      expect(bursts).toMatchObject([{ request: { addr: 0x200, len: 2 } }]);
    const [first, second, third] = seen.writes[0].beats;
    expect([first.data >>> 16, second.data, third.data & 255]).toEqual([0x0201, 0x06050403, 0x07]);
    expect([first.strb, second.strb, third.strb]).toEqual([0b1100, 0b1111, 0b0001]);
    expect([...got.slice(0, 3), got[3] & 255]).toEqual([0x0201, 0x0403, 0x0605, 0x07]);
  }));

test.each([16, 32])('within a command, a word of %i bits moves in every cycle', (userWidth) =>
  simulate(AxiByteMaster({ userWidth }), CLOCK, async ({ write, read, axi }, sim) => {
    axiMemory(axi);
    const moved = [monitor(write.words), monitor(read.words)];
    const commands = [{ address: 1, size: (200 * userWidth) / 8, lowLatency: false }];
    await Promise.all([
      send(write.command, commands),
      send(write.words, range(200)),
      send(read.command, commands),
      receive(read.words, 200),
    ]);
    await sim.tick();
    expect(moved.map(({ times }) => times[199] - times[9])).toEqual([1_900_000_000n, 1_900_000_000n]);
  }),
);

test('nothing stale follows a reset in mid-traffic', () =>
  simulate(Halves, CLOCK, async ({ write, read, axi }, sim) => {
    const memory = axiMemory(axi, { stalls: 0.3 });
    const long = [{ address: 3, size: 200, lowLatency: true }];
    await Promise.all([
      send(write.command, long),
      send(read.command, long),
      send(write.words, range(21)),
      receive(read.words, 3),
    ]);
    await sim.reset(2);
    const short = [{ address: 0x403, size: 2, lowLatency: false }];
    await Promise.all([send(write.command, short), send(write.words, [0x0201])]);
    await sim.until(() => write.done.get());
    await send(read.command, short);
    expect([memory.read(0x402, 4), await receive(read.words, 1)]).toEqual([[0, 1, 2, 0], [0x0201]]);
  }));

test.each([
  [{ userWidth: 64 }, 'userWidth must be one of 8, 16, 32, not 64'],
  [{ userWidth: 24 }, 'userWidth must be one of'],
  [{ userDepth: 0 }, 'userDepth must be a whole number from 1'],
  [{ depth: 2 }, 'depth must be a whole number from 16'],
])('%o is refused', (options, message) => expect(() => AxiByteMaster(options)).toThrow(message));
