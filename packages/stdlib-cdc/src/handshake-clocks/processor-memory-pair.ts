import {
  Async,
  checkChoice,
  clockedBy,
  connect,
  type DataType,
  type DelaySpan,
  expectSynchronous,
  Flipped,
  instance,
  Module,
  Output,
  UInt,
  type UIntType,
} from '@plesio/hdl-core';
import { HandshakeMemory } from './handshake-memory.js';
import { ConditionalMemoryAccess } from './memory-access.js';
import { OpenRingClock } from './open-ring-clock.js';
import { type HandshakePartOptions, readPart, type StorageOptions } from './options.js';
import { Passivator } from './passivator.js';
import { ProcessorBus, RESET } from './ports.js';

export interface ProcessorMemoryPairOptions<T extends DataType> extends HandshakePartOptions<T>, StorageOptions<T> {
  /** Of the processor's ring. By default 1 ns. */
  readonly halfPeriod?: DelaySpan;
  /** By default `'always'`, with a `Passivator`. The others have a `ConditionalMemoryAccess`. */
  readonly access?: 'always' | 'conditional' | 'posted';
}

/**
 * A clock and a memory for one processor, which then runs as fast as the two allow. Put the processor on
 * `clockedBy(clocks.bit(0), { resetWhen: reset })`, and connect its `ProcessorBus` to `processor`.
 */
export function ProcessorMemoryPair<T extends DataType = UIntType<8>>(options: ProcessorMemoryPairOptions<T> = {}) {
  const { shape, shared } = readPart('ProcessorMemoryPair', options, ['halfPeriod', 'access', 'cycleTime', 'init']);
  const { halfPeriod, cycleTime, init } = options;
  const style = checkChoice('access', options.access ?? 'always', ['always', 'conditional', 'posted']);
  const Clock = OpenRingClock({ ...shared, halfPeriod });
  const Access =
    style === 'always' ? Passivator(shared) : ConditionalMemoryAccess({ ...shared, postedWrites: style === 'posted' });
  const Storage = HandshakeMemory({ ...shared, cycleTime, init });
  const ports = { reset: RESET, clocks: Async(Output(UInt(1))), processor: Async(Flipped(ProcessorBus(shape))) };

  return Module('ProcessorMemoryPair', ports, (io) => {
    const ring = instance(Clock);
    const access = instance(Access);
    const memory = instance(Storage);
    for (const part of [ring, access, memory]) part.reset.set(io.reset);
    connect(io.processor, ring.processor);
    connect(ring.port, access.processor);
    connect(access.memory, memory.active);
    io.clocks.set(ring.clocks);
    expectSynchronous(clockedBy(ring.port.acknowledge), io.processor);
  });
}
