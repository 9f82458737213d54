import fc from 'fast-check';
import {
  Bool,
  Bundle,
  connect,
  Domain,
  Flipped,
  instance,
  Memory,
  Module,
  range,
  SInt,
  Stream,
  UInt,
  Vec,
} from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import {
  AsymmetricDualClockFifo,
  AsymmetricDualClockFifoController,
  crossStream,
  DualClockFifo,
  DualClockFifoController,
  dualClockRamDepth,
} from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { synthesize } from 'plesio/toolchain';
import { clocking, receive, send, valueOf } from 'plesio/testing';
import { describe, expect, test } from 'vitest';

const COINCIDENT = { clocks: { write: '10ns', read: '10ns' } };
const OFFSET = { clocks: { write: '10ns', read: { frequency: '10ns', phase: '3ns' } } };
const RUNS = { seed: 1, numRuns: 30 };

async function edgesUntil(sim, port) {
  const start = sim.cycles(port);
  await sim.until(() => port.get(), { domain: port });
  return sim.cycles(port) - start;
}

const throughputOf = (fifo, options) =>
  simulate(fifo, options, async ({ write, read }, sim) => {
    write.push.valid.set(true);
    await receive(read.pop, 24);
    const start = sim.cycles(read);
    await receive(read.pop, 72);
    return 72 / (sim.cycles(read) - start);
  });

describe('published behaviour', () => {
  test('the RAM has the depth if that is a power of two, and else the next even number of words', () =>
    expect([4, 8, 16, 32, 5, 7, 9, 11, 6, 10].map(dualClockRamDepth)).toEqual([4, 8, 16, 32, 6, 8, 10, 12, 8, 12]));

  test.each([
    [{ depth: 9 }, range(10)],
    [{ depth: 6 }, range(8)],
    [{ depth: 8 }, range(8)],
    [{ depth: 8, addresses: 'gray' }, [0, 1, 3, 2, 6, 7, 5, 4]],
  ])('with %j both sides use the addresses %j', (options, lap) =>
    simulate(DualClockFifoController(options), OFFSET, async ({ write, read }) => {
      const used = [];
      while (used.length < 3 * lap.length) {
        await send(write.push, [0]);
        const written = write.ram.address.sampled();
        await receive(read.pop, 1);
        used.push([written, read.ram.address.sampled()]);
      }
      expect(used).toEqual([...lap, ...lap, ...lap].map((address) => [address, address]));
    }),
  );

  test.each([
    [{ timing: 'direct' }, 2, 2],
    [{}, 3, 3],
    [{ stages: 3 }, 4, 4],
    [{ timing: 'pipelined' }, 4, 3],
    [{ timing: 'direct', stages: { write: 4 } }, 2, 4],
  ])('with %j a word is offered at edge %i, and its place is free at edge %i', (options, offered, freed) =>
    simulate(DualClockFifoController({ ...options, depth: 1 }), OFFSET, async ({ write, read }, sim) => {
      await sim.tick(8);
      await send(write.push, [1]);
      expect([write.push.ready.get(), await edgesUntil(sim, read.pop.valid)]).toEqual([false, offered]);
      await receive(read.pop, 1);
      expect([read.pop.valid.get(), await edgesUntil(sim, write.push.ready)]).toEqual([false, freed]);
    }),
  );

  test.each([
    ['direct', 4, 2 / 3, 4 / 5],
    ['direct', 6, 1, 1],
    ['direct', 8, 1, 1],
    ['registered', 6, 6 / 8, 6 / 7],
    ['registered', 8, 1, 1],
    ['pipelined', 9, 1, 1],
  ])('%s flags at depth %i pass %f words in a cycle on coincident edges, else %f', async (timing, depth, ...rates) => {
    const fifo = DualClockFifo({ timing, depth });
    expect([await throughputOf(fifo, COINCIDENT), await throughputOf(fifo, OFFSET)]).toEqual(rates);
  });

  test('from 8 to 16 bits, 16 pushes fill a RAM of 8 words and the 17th stops the stream', () => {
    const fifo = AsymmetricDualClockFifo({ popType: UInt(16), status: true });
    return simulate(fifo, OFFSET, async ({ write }) => {
      const after = async (count) => (
        await send(write.push, range(count)),
        [write.status.full.get(), write.push.ready.get()]
      );
      expect([await after(15), await after(1), await after(1)]).toEqual([
        [false, true],
        [true, true],
        [true, false],
      ]);
    });
  });

  test('from 16 to 8 bits, 16 pops drain 8 words, and the level falls at every second', () => {
    const fifo = AsymmetricDualClockFifo({ pushType: UInt(16), popType: UInt(8), status: true });
    return simulate(fifo, OFFSET, async ({ write, read }, sim) => {
      await send(
        write.push,
        range(8).map((index) => 0x0202 * index + 1),
      );
      await sim.tick(3, read);
      const seen = [];
      while (read.pop.valid.get()) seen.push([read.status.level.get(), ...(await receive(read.pop, 1))]);
      expect(seen).toEqual(range(16).map((index) => [8 - (index >> 1), index]));
    });
  });

  test.each([
    ['big', [0x010203, 0x040000]],
    ['little', [0x030201, 0x000004]],
  ])('a %s byte order packs, and pads a flush, as %j', (byteOrder, words) =>
    simulate(AsymmetricDualClockFifo({ byteOrder, flush: true }), OFFSET, async ({ write, read }) => {
      await send(write.push, [1, 2, 3, 4]);
      write.flush.valid.set(true);
      expect(await receive(read.pop, 2)).toEqual(words);
    }),
  );
});

test('the parts and words of an asymmetric FIFO may have any type', () => {
  const Sample = Bundle({ value: SInt(40), last: Bool });
  const fifo = AsymmetricDualClockFifo({ pushType: Sample, popType: Vec(Sample, 2), byteOrder: 'little' });
  return fc.assert(
    fc.asyncProperty(clocking(fifo), fc.array(valueOf(Vec(Sample, 2))), (options, pairs) =>
      simulate(fifo, options, async ({ write, read }) => {
        const [, got] = await Promise.all([send(write.push, pairs.flat()), receive(read.pop, pairs.length)]);
        expect(got).toEqual(pairs);
      }),
    ),
    RUNS,
  );
});

describe.each([
  ['DualClockFifo', DualClockFifo({ depth: 5, timing: 'direct', status: true }), (words) => words],
  [
    'a packing FIFO',
    AsymmetricDualClockFifo({ popType: UInt(16), depth: 6, status: true, errors: true }),
    (words) => range(words.length / 2).map((index) => 256 * words[2 * index] + words[2 * index + 1]),
  ],
  [
    'an unpacking FIFO',
    AsymmetricDualClockFifo({ popType: UInt(4), status: true, errors: true }),
    (words) => words.flatMap((word) => [word >> 4, word & 15]),
  ],
])('%s', (_, fifo, regrouped) => {
  test('keeps nothing after a reset of one side, however short, not even part of a word', () =>
    fc.assert(
      fc.asyncProperty(
        clocking(fifo, { stalls: true }),
        fc.constantFrom('write', 'read'),
        fc.nat(2),
        (options, side, edges) =>
          simulate(fifo, options, async ({ write, read }, sim) => {
            await Promise.all([send(write.push, [1, 2, 3, 4, 5]), receive(read.pop, 1)]);
            sim.setReset(true, side);
            const levels = [write.status.level, read.status.level].map((port) => port.get());
            const flags = [write.push.ready, read.pop.valid, write.error, read.error, write.partial];
            expect([levels, flags.filter((port) => port?.get()).length]).toEqual([[0, 0], 0]);
            await sim.reset(edges, side);

            const fresh = range(20).map((index) => 100 + index);
            const [, got] = await Promise.all([send(write.push, fresh), receive(read.pop, regrouped(fresh).length)]);
            await sim.tick(8, read);
            expect([got, read.pop.valid.get()]).toEqual([regrouped(fresh), false]);
          }),
      ),
      RUNS,
    ));
});

describe('the crossing check', () => {
  const formsOf = (design) => {
    const { findings, waived, crossings } = checkCrossings(design);
    expect([...findings, ...waived]).toEqual([]);
    return crossings.flatMap(({ kind, form, verdict }) => (kind === 'data' ? `${form} ${verdict}` : [])).sort();
  };
  const FORMS = ['fifo-memory safe', 'gray-bus safe', 'gray-bus safe'];

  test.each([2, 3, 6, 1000, 2 ** 20, 2 ** 20 + 1, 2 ** 24])('sees Gray pointers at depth %i', (depth) =>
    expect(formsOf(DualClockFifo({ depth }))).toEqual(FORMS),
  );

  test('sees pointers of one bit at depth 1', () =>
    expect(formsOf(DualClockFifo({ depth: 1 }))).toEqual([
      'fifo-memory safe',
      'synchronizer safe',
      'synchronizer safe',
    ]));

  test.each(['direct', 'registered', 'pipelined'])('finds nothing with %s flags and every port', (timing) => {
    const options = { timing, status: true, errors: true, flush: true, stages: { read: 3 } };
    expect(formsOf(AsymmetricDualClockFifo({ ...options, depth: 9 }))).toEqual(FORMS);
    expect(formsOf(AsymmetricDualClockFifo({ ...options, pushType: UInt(48) }))).toEqual(FORMS);
  });

  test('finds nothing around a controller with an asynchronous RAM, in any style of reset', () => {
    const Bytes = Stream(UInt(8));
    const ports = { write: Domain({ push: Flipped(Bytes) }, { reset: 'async-low' }), read: Domain({ pop: Bytes }) };
    const design = Module('OwnRam', ports, ({ write, read }) => {
      const controller = instance(DualClockFifoController({ depth: 5 }), { write, read });
      const words = Memory(UInt(8), dualClockRamDepth(5));
      const { address, data, enable } = controller.write.ram;
      words.write(address, data, { enable, domain: write });
      controller.read.ram.data.set(words.read(controller.read.ram.address));
      connect(write.push, controller.write.push);
      connect(controller.read.pop, read.pop);
    });
    expect(formsOf(design)).toEqual(FORMS);
  });
});

test('crossStream carries a stream of any type to another domain, and on to a third', () => {
  const Beat = Bundle({ value: SInt(9), last: Bool });
  const ports = { a: Domain({ push: Flipped(Stream(Beat)) }), b: Domain({}), c: Domain({ pop: Stream(Beat) }) };
  const design = Module('Relay', ports, ({ a, b, c }) => {
    const halfway = crossStream(a.push, { from: a, to: b, depth: 3, stages: 3 });
    connect(crossStream(halfway, { from: b, to: c, timing: 'direct', name: 'last' }), c.pop);
  });
  const { findings, crossings } = checkCrossings(design);
  const pointers = crossings.filter(({ from }) => from.name.endsWith('writeGray'));
  expect([findings, pointers.map(({ from, bits, stages }) => [from.name, bits, stages]).sort()]).toEqual([
    [],
    [
      ['a_push_fifo.writeGray', 2, 3],
      ['last.writeGray', 5, 2],
    ],
  ]);
  return fc.assert(
    fc.asyncProperty(clocking(design), fc.array(valueOf(Beat)), (options, words) =>
      simulate(design, options, async ({ a, c }) => {
        const [, got] = await Promise.all([send(a.push, words), receive(c.pop, words.length, { gaps: [0, 3] })]);
        expect(got).toEqual(words);
      }),
    ),
    RUNS,
  );
});

describe('synthesis', () => {
  const stages = 4;
  const fifo = DualClockFifo({ type: UInt(32), depth: 512, stages });
  // Two pointers with their parities, the stages of both and of both resets, the pipeline register and two flags.
  const FLIP_FLOPS = 2 * 11 + stages * (2 * 10 + 2) + 10 + 2;
  const count = (cells, pattern) =>
    Object.entries(cells).reduce((sum, [type, number]) => sum + (pattern.test(type) ? number : 0), 0);

  test.each([
    ...(process.env.PLESIO_LONG ? [['xilinx', /^FD/, /^RAMB18/, 1]] : []),
    ['ice40', /^SB_DFF/, /^SB_RAM40/, 4],
  ])(
    'for %s keeps every stage, no binary counter, and the words in block RAM',
    async (target, flipFlop, ram, blocks) => {
      const { cells } = await synthesize(fifo, { target });
      expect([flipFlop, ram, /^SRL|^RAM\d/].map((pattern) => count(cells, pattern))).toEqual([FLIP_FLOPS, blocks, 0]);
    },
  );
});

test.each([
  [() => DualClockFifo({ depth: 0 }), /depth must be a whole number from 1 to 16,777,216/],
  [() => DualClockFifo({ depth: 2 ** 24 + 1 }), /depth must be a whole number from 1/],
  [() => DualClockFifo({ type: 8 }), /must be a type/],
  [() => DualClockFifo({ stages: 1 }), /stages must be a whole number from 2 to 16/],
  [() => DualClockFifo({ stages: { read: 17 } }), /stages must be a whole number from 2 to 16/],
  [() => DualClockFifo({ stages: { pop: 3 } }), /stages has no option 'pop'/],
  [() => DualClockFifo({ timing: 'fast' }), /timing must be one of/],
  [() => DualClockFifo({ almostFull: { read: 3 } }), /no effect without/],
  [
    () => DualClockFifo({ status: true, almostEmpty: { write: 17 } }),
    /almostEmpty must be a whole number from 0 to 16/,
  ],
  [() => DualClockFifoController({ depth: 6, addresses: 'gray' }), /power of two, not 6/],
  [() => DualClockFifoController({ ramRead: 1 }), /ramRead must be one of/],
  [() => DualClockFifoController({ errorMode: 'pulse' }), /no effect without the error ports/],
  [() => DualClockFifoController({ errors: true, errorMode: 0 }), /errorMode must be one of/],
  [() => AsymmetricDualClockFifoController({ popType: UInt(20) }), /multiple of the other.*8 and 20/],
  [() => AsymmetricDualClockFifo({ pushType: UInt(0) }), /at least 1, but they are 0 and 24/],
  [() => AsymmetricDualClockFifo({ byteOrder: 0 }), /byteOrder must be one of/],
  [() => AsymmetricDualClockFifo({ ramRead: 'sync' }), /no option 'ramRead'/],
  [() => crossStream({}, { status: true }), /crossStream has no option 'status'/],
])('an illegal option is refused by name: %#', (make, message) => expect(make).toThrow(message));
