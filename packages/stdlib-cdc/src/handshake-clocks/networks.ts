import {
  Async,
  clockedBy,
  concat,
  connect,
  type DataType,
  type DelaySpan,
  expectSynchronous,
  Flipped,
  type Inside,
  instance,
  Module,
  Output,
  range,
  type Source,
  UInt,
  type UIntType,
  Vec,
} from '@plesio/hdl-core';
import { timeOf } from '../gals/timing.js';
import { PipelinedExchangeModule } from './exchange-modules.js';
import { HandshakeMemory } from './handshake-memory.js';
import { ConditionalMemoryAccess, MultiMemoryAccess } from './memory-access.js';
import { type ArbitrationOptions, MemoryArbiter } from './memory-arbiter.js';
import { decoderSetupOf, MemoryDecoder } from './memory-decoder.js';
import { OpenRingClock } from './open-ring-clock.js';
import { countOf, type HandshakePartOptions, readPart } from './options.js';
import { ProcessorBus, type ProcessorBusOptions, RESET } from './ports.js';
import { SharedMemory, type SharedMemoryOptions } from './shared-memory.js';

/** One value for all, or a function that gives each its own. */
type ForEach<V> = V | ((index: number) => V);

export interface MemoryBusOptions<T extends DataType> extends HandshakePartOptions<T>, ArbitrationOptions {
  /** By default 2. */
  readonly processors?: number;
  /** By default 2. */
  readonly memories?: number;
  /** Of each processor's ring. By default 1 ns. */
  readonly halfPeriod?: ForEach<DelaySpan>;
  /** Of each memory. By default 3 ns. */
  readonly cycleTime?: ForEach<DelaySpan>;
  /** The first words of each memory at power-up. */
  readonly init?: ForEach<readonly Source<NoInfer<T>>[]>;
}

export type MemoryCrossbarOptions<T extends DataType> = MemoryBusOptions<T> & Pick<SharedMemoryOptions<T>, 'exchange'>;

const NAMES = ['processors', 'memories', 'halfPeriod', 'cycleTime', 'init', 'requestDelay'];

const valueAt = <V extends string | readonly unknown[]>(given: ForEach<V> | undefined, index: number): V | undefined =>
  typeof given === 'function' ? given(index) : given;

const portsOf = <T extends DataType>(bus: ProcessorBusOptions<T>, processors: number) => ({
  reset: RESET,
  clocks: Async(Output(UInt(processors))),
  processors: Async(Vec(Flipped(ProcessorBus(bus)), processors)),
});

/** What the two networks have in common: their sizes, their ports, and a ring for each processor. */
function readNetwork<T extends DataType>(
  owner: string,
  options: MemoryBusOptions<T>,
  ownNames: readonly string[] = [],
) {
  const part = readPart(owner, options, [...NAMES, ...ownNames]);
  const [processors, memories] = (['processors', 'memories'] as const).map((name) => countOf(name, options[name], 2));
  // An exchange module takes the access, so a ring need not allow for the set-up time of a memory.
  const timing = { ...options.timing, memorySetup: '0ps' };
  const Clocks = range(processors).map((index) =>
    OpenRingClock({ ...part.shared, timing, memories, halfPeriod: valueAt(options.halfPeriod, index) }),
  );
  const storage = range(memories).map((index) => ({
    cycleTime: valueAt(options.cycleTime, index),
    init: valueAt(options.init, index),
  }));
  const ports = portsOf({ ...part.shape, memories }, processors);

  const placeRings = (io: Inside<typeof ports>) =>
    Clocks.map((Clock, index) => {
      const ring = instance(Clock, { name: `ring${index}` });
      ring.reset.set(io.reset);
      connect(io.processors[index], ring.processor);
      io.clocks.bit(index).set(ring.clocks.bit(0));
      expectSynchronous(clockedBy(ring.port.acknowledge), io.processors[index]);
      return ring.port;
    });
  return { part, processors, memories, storage, ports, placeRings };
}

/**
 * Clocks and memories for several processors, which compete only when they access the same memory. Each processor has a
 * `MultiMemoryAccess`, and each memory is a `SharedMemory`. Put processor `i` on
 * `clockedBy(clocks.bit(i), { resetWhen: reset })`, and connect its `ProcessorBus` to `processors[i]`.
 *
 * A processor's accesses to one memory keep their order. A posted write may be overtaken by an access to another memory.
 */
export function MemoryCrossbar<T extends DataType = UIntType<8>>(options: MemoryCrossbarOptions<T> = {}) {
  const network = readNetwork('MemoryCrossbar', options, ['exchange']);
  const { shared } = network.part;
  const { exchange, requestDelay } = options;
  const Access = MultiMemoryAccess({ ...shared, memories: network.memories });
  const Memories = network.storage.map((own) =>
    SharedMemory({ ...shared, ...own, clients: network.processors, exchange, requestDelay }),
  );

  return Module('MemoryCrossbar', network.ports, (io) => {
    const memories = Memories.map((Shared, index) => instance(Shared, { name: `shared${index}` }));
    for (const memory of memories) memory.reset.set(io.reset);
    network.placeRings(io).forEach((port, index) => {
      const access = instance(Access, { name: `access${index}` });
      access.reset.set(io.reset);
      connect(port, access.processor);
      memories.forEach((memory, column) => connect(access.memories[column], memory.clients[index]));
    });
  });
}

/**
 * The ports of a `MemoryCrossbar` on less area: one arbiter comes first, and a decoder chooses the memory behind it. All
 * accesses exclude each other, and those of each processor keep their order. Writes are posted.
 */
export function MemoryBus<T extends DataType = UIntType<8>>(options: MemoryBusOptions<T> = {}) {
  const network = readNetwork('MemoryBus', options);
  const { part } = network;
  // On the bus, `select` is the top of the address.
  const wide = { ...part.shared, addressWidth: part.shape.addressWidth + network.memories };
  const Access = ConditionalMemoryAccess({ ...wide, postedWrites: true });
  const Exchange = PipelinedExchangeModule(wide);
  const Arbiter = MemoryArbiter({
    ...wide,
    timing: { ...options.timing, memorySetup: timeOf(decoderSetupOf(part.cells)) },
    clients: network.processors,
    requestDelay: options.requestDelay,
  });
  const Decoder = MemoryDecoder(part, network.memories);
  const Memories = network.storage.map((own) => HandshakeMemory({ ...part.shared, ...own, form: 'passive' }));

  return Module('MemoryBus', network.ports, (io) => {
    const arbiter = instance(Arbiter);
    const decoder = instance(Decoder);
    for (const each of [arbiter, decoder]) each.reset.set(io.reset);
    connect(arbiter.memory, decoder.client);
    Memories.forEach((Storage, index) => {
      const memory = instance(Storage, { name: `memory${index}` });
      memory.reset.set(io.reset);
      connect(decoder.memories[index], memory.passive);
    });

    network.placeRings(io).forEach((port, index) => {
      const access = instance(Access, { name: `access${index}` });
      const exchange = instance(Exchange, { name: `exchange${index}` });
      for (const each of [access, exchange]) each.reset.set(io.reset);
      const { processor } = access;
      const { address, write, writeData } = port.access;
      processor.request.set(port.request);
      processor.select.set(port.select.orReduce().asUInt());
      processor.access.set({ address: concat(port.select, address), write, writeData });
      port.acknowledge.set(processor.acknowledge);
      connect(processor.readData, port.readData);
      connect(access.memory, exchange.client);
      connect(exchange.memory, arbiter.clients[index]);
    });
  });
}
