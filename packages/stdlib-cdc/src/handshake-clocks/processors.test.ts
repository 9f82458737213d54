import { checkCrossings } from '@plesio/analysis';
import {
  Async,
  Bool,
  Bundle,
  clockedBy,
  connect,
  Domain,
  Input,
  instance,
  Module,
  Output,
  range,
  Reg,
  RegNext,
  SInt,
  UInt,
  withDomain,
} from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { describe, expect, test } from 'vitest';
import { MemoryBus, MemoryCrossbar, ProcessorBus, ProcessorMemoryPair, SharedMemory } from './index.js';

/** Its registers in a row behind `readData` have the shape of a synchronizer. */
const Reader = (memories) =>
  Module('Reader', { bus: ProcessorBus({ memories }), word: Output(UInt(8)) }, ({ bus, word }) => {
    const address = Reg(UInt(4), { reset: 0 });
    address.set(address.add(1));
    bus.select.set(1);
    bus.access.set({ address, write: false, writeData: 0 });
    word.set(RegNext(RegNext(bus.readData)));
  });

const PORTS = {
  reset: Async(Input(Bool)),
  pin: Async(Input(UInt(8))),
  words: Async({ first: Output(UInt(8)), second: Output(UInt(8)) }),
  other: Domain({ in: Input(UInt(8)), out: Output(UInt(8)) }),
};

/** A reader on each clock of a block, and whatever else `meddle` wires. */
const systemOf = (Block, meddle = () => undefined) =>
  Module('System', PORTS, (io) => {
    const system = instance(Block);
    system.reset.set(io.reset);
    io.other.out.set(0);
    io.words.second.set(0);
    const islands = [...(system.processors ?? [system.processor])].map((bus, index) => {
      const domain = clockedBy(system.clocks.bit(index), { resetWhen: io.reset });
      const reader = instance(Reader(bus.select.width), { domain, name: `reader${index}` });
      connect(reader.bus, bus);
      io.words[['first', 'second'][index]].set(reader.word);
      return { domain, bus, word: reader.word };
    });
    meddle(io, ...islands);
  });

const rulesOf = (design) => [...new Set(checkCrossings(design).findings.map(({ rule }) => rule))];
const taken = (word, domain) => RegNext(word.add(1), { domain });

const FAULTS = {
  'write data from another clock': (io, { bus }) => bus.access.writeData.set(taken(io.other.in, io.other)),
  'write data from a pin': (io, { bus }) => bus.access.writeData.set(io.pin),
  'a select from another clock': (io, { bus }) => {
    bus.access.write.set(true);
    bus.select.set(taken(io.other.in, io.other).resize(bus.select.width));
  },
  'read data into another clock': (io, { bus }) => io.other.out.set(taken(bus.readData, io.other)),
  "a processor's address into another clock": (io, { bus }) =>
    io.other.out.set(taken(bus.access.address.resize(8), io.other)),
  'another clock into a processor': (io, { domain }) => io.words.first.set(taken(io.other.in, domain)),
  'one processor into another': (io, first, second) => io.words.second.set(taken(first.word, second.domain)),
  "one's read data into another": (io, first, second) => io.words.second.set(taken(first.bus.readData, second.domain)),
  "one's register on another's bus": (_, first, second) => second.bus.access.writeData.set(first.word),
};

const INTO_MEMORY = ['write data from another clock', 'a select from another clock'];

describe.each([
  ['a passivated pair', ProcessorMemoryPair({ init: [3, 4, 5] }), [...INTO_MEMORY, 'read data into another clock']],
  ['a pair with posted writes', ProcessorMemoryPair({ access: 'posted', init: [3, 4, 5] }), INTO_MEMORY],
  ['a crossbar', MemoryCrossbar({ init: [3, 4, 5] }), Object.keys(FAULTS)],
  ['a bus', MemoryBus({ init: () => [3, 4, 5] }), ["one's read data into another", "one's register on another's bus"]],
])('%s', (_, Block, faults) => {
  test('runs a processor of ideal registers, and has no finding', async () => {
    const design = systemOf(Block);
    expect(rulesOf(design)).toEqual([]);
    await simulate(design, { clock: '10ns', startup: 'zero' }, async ({ words }, sim) => {
      const seen = [];
      sim.watch(words.first, (levels) => seen.push(parseInt(levels, 2)));
      await sim.wait('80ns');
      expect(seen.slice(0, 4)).toEqual([3, 4, 5, 0]);
    });
  });

  test.each(faults)('does not excuse %s', (name) => {
    expect(rulesOf(systemOf(Block, FAULTS[name]))).toEqual(['unsynchronized']);
  });
});

test('reset is not excused on another clock', () => {
  const design = systemOf(ProcessorMemoryPair(), (io) => {
    const domain = clockedBy(
      withDomain(io.other, () => RegNext(io.other.in.bit(0))),
      { resetWhen: io.reset },
    );
    io.other.out.set(RegNext(io.other.in, { domain, reset: 0 }));
  });
  expect(rulesOf(design)).toEqual(['reset-release']);
});

test('a shared memory with one client and no mutex has no finding', () => {
  expect(rulesOf(SharedMemory({ clients: 1, exchange: 'simple' }))).toEqual([]);
});

test('a testbench can be the processor, with any type of word and no address', () => {
  const type = Bundle({ wide: UInt(40), signed: SInt(4) });
  return simulate(MemoryBus({ type, addressWidth: 0, processors: 1, memories: 3 }), {}, async (dut, sim) => {
    const [bus] = dut.processors;
    const wordOf = (memory) => ({ wide: 2 ** 39 + memory, signed: -memory - 1 });
    const cycle = async (select, write, writeData) => {
      bus.select.set(select);
      bus.access.set({ address: 0, write, writeData });
      await sim.tick(1, bus.select);
    };
    for (const memory of range(3)) await cycle(2 ** memory, true, wordOf(memory));
    for (const memory of range(3)) {
      await cycle(2 ** memory, false, wordOf(0));
      await cycle(0, false, wordOf(0));
      expect(bus.readData.get()).toEqual(wordOf(memory));
    }
  });
});

test('a processor that selects two memories, or changes its access while it waits, is told so', async () => {
  const design = MemoryCrossbar({ processors: 1 });
  const run = (misuse) =>
    simulate(design, {}, async (dut, sim) => {
      await misuse(dut.processors[0], sim);
      await sim.wait('10ns');
    });
  await expect(run((bus) => bus.select.set(3))).rejects.toThrow(/one access or one skip|more than one bit/);
  const early = async (bus, sim) => {
    await sim.edge('ring0.port_request');
    await sim.wait('10ps');
    bus.access.address.set(1);
  };
  await expect(run(early)).rejects.toThrow("a processor's outputs hold from its request");
});
