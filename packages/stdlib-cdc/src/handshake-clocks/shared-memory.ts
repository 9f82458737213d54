import {
  Async,
  checkChoice,
  clockedBy,
  connect,
  type DataType,
  expectSynchronous,
  Flipped,
  instance,
  Module,
  range,
  type UIntType,
  Vec,
} from '@plesio/hdl-core';
import { ExchangeModule, PipelinedExchangeModule } from './exchange-modules.js';
import { HandshakeMemory } from './handshake-memory.js';
import { MemoryArbiter, type MemoryArbiterOptions } from './memory-arbiter.js';
import { countOf, readPart, type StorageOptions } from './options.js';
import { ActiveMemoryPort, RESET } from './ports.js';

export interface SharedMemoryOptions<T extends DataType> extends MemoryArbiterOptions<T>, StorageOptions<T> {
  /** By default `'pipelined'`, which does not hold up a client that posts a write. */
  readonly exchange?: 'simple' | 'pipelined';
}

/**
 * One memory for several `clients`, to each of which it looks like an active `HandshakeMemory` of its own. It has an
 * exchange module for each, a `MemoryArbiter` and a passive memory. Accesses take effect in the order of their grants.
 */
export function SharedMemory<T extends DataType = UIntType<8>>(options: SharedMemoryOptions<T> = {}) {
  const names = ['clients', 'exchange', 'requestDelay', 'cycleTime', 'init'];
  const { shape, shared } = readPart('SharedMemory', options, names);
  const { requestDelay, cycleTime, init } = options;
  const count = countOf('clients', options.clients, 2);
  const style = checkChoice('exchange', options.exchange ?? 'pipelined', ['simple', 'pipelined']);
  // One mutex serves requests in their order. A tree does not, and then no client may keep the memory while it waits.
  const Exchange =
    style === 'simple' ? ExchangeModule(shared) : PipelinedExchangeModule({ ...shared, earlyRelease: count > 2 });
  const Arbiter = MemoryArbiter({ ...shared, clients: count, requestDelay });
  const Storage = HandshakeMemory({ ...shared, cycleTime, init, form: 'passive' });
  const ports = { reset: RESET, clients: Async(Vec(Flipped(ActiveMemoryPort(shape)), count)) };

  return Module('SharedMemory', ports, ({ reset, clients }) => {
    const arbiter = instance(Arbiter);
    const memory = instance(Storage);
    arbiter.reset.set(reset);
    memory.reset.set(reset);
    connect(arbiter.memory, memory.passive);
    for (const index of range(count)) {
      const exchange = instance(Exchange, { name: `exchange${index}` });
      exchange.reset.set(reset);
      connect(clients[index], exchange.client);
      connect(exchange.memory, arbiter.clients[index]);
      expectSynchronous(clockedBy(clients[index].request), clients[index].access);
    }
  });
}
