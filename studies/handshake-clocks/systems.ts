// Each way of putting processors on memories, with sequencers as the processors.
import { Async, Bool, clockedBy, connect, Input, instance, Module, Output, range, UInt, Vec } from 'plesio';
import {
  HandshakeMemory,
  type HandshakeTiming,
  MemoryBus,
  MemoryCrossbar,
  MultiMemoryAccess,
  OpenRingClock,
  Passivator,
  ProcessorMemoryPair,
  SharedMemory,
} from 'plesio/lib';
import { Sequencer, SHAPE, type Step } from './sequencer.js';

/** The first three are a `ProcessorMemoryPair`. `multi` and `shared` are wired from parts, the second with passivators. */
export const KINDS = [
  'always',
  'conditional',
  'posted',
  'multi',
  'shared',
  'crossbar',
  'simple crossbar',
  'bus',
] as const;
export type Kind = (typeof KINDS)[number];

export interface System {
  readonly kind: Kind;
  /** In picoseconds, for each processor and for each memory. */
  readonly halfPeriods: readonly number[];
  readonly cycleTimes: readonly number[];
  readonly programs: readonly (readonly Step[])[];
  readonly timing?: HandshakeTiming;
  /** What the processors really are, if that is not what `timing` says. */
  readonly actual?: HandshakeTiming;
  readonly requestDelay?: string;
  readonly unchecked?: boolean;
}

function place(system: System, reset: Bool) {
  const { kind, halfPeriods, cycleTimes, timing, requestDelay, unchecked } = system;
  const shared = { ...SHAPE, timing, unchecked };
  const stored = { ...shared, init: [] };
  const [processors, memories] = [halfPeriods.length, cycleTimes.length];
  const halfPeriod = (index: number): string => `${halfPeriods[index]}ps`;
  const cycleTime = (index: number): string => `${cycleTimes[index]}ps`;
  const started = <P extends { readonly reset: { set(level: Bool): void } }>(part: P): P => {
    part.reset.set(reset);
    return part;
  };
  const ringOf = (index: number) =>
    started(instance(OpenRingClock({ ...shared, memories, halfPeriod: halfPeriod(index) }), { name: `ring${index}` }));

  if (kind === 'always' || kind === 'conditional' || kind === 'posted') {
    const Pair = ProcessorMemoryPair({ ...stored, access: kind, halfPeriod: halfPeriod(0), cycleTime: cycleTime(0) });
    const pair = started(instance(Pair, { name: 'system' }));
    return [{ clock: pair.clocks.bit(0), bus: pair.processor }];
  }
  if (kind === 'multi') {
    const ring = ringOf(0);
    const access = started(instance(MultiMemoryAccess({ ...shared, memories }), { name: 'access' }));
    connect(ring.port, access.processor);
    for (const index of range(memories)) {
      const memory = instance(HandshakeMemory({ ...stored, cycleTime: cycleTime(index) }), { name: `memory${index}` });
      connect(access.memories[index], started(memory).active);
    }
    return [{ clock: ring.clocks.bit(0), bus: ring.processor }];
  }
  if (kind === 'shared') {
    const Shared = SharedMemory({
      ...stored,
      clients: processors,
      exchange: 'simple',
      cycleTime: cycleTime(0),
      requestDelay,
    });
    const memory = started(instance(Shared, { name: 'shared' }));
    return range(processors).map((index) => {
      const ring = ringOf(index);
      const passivator = started(instance(Passivator(shared), { name: `passivator${index}` }));
      connect(ring.port, passivator.processor);
      connect(passivator.memory, memory.clients[index]);
      return { clock: ring.clocks.bit(0), bus: ring.processor };
    });
  }
  const options = { ...stored, processors, memories, halfPeriod, cycleTime, requestDelay };
  const Network =
    kind === 'bus'
      ? MemoryBus(options)
      : MemoryCrossbar({ ...options, exchange: kind === 'crossbar' ? 'pipelined' : 'simple' });
  const network = started(instance(Network, { name: 'system' }));
  return range(processors).map((index) => ({ clock: network.clocks.bit(index), bus: network.processors[index] }));
}

export function designOf(system: System) {
  const { programs, cycleTimes, timing, actual = timing } = system;
  const ports = { reset: Async(Input(Bool)), seen: Async(Output(Vec(UInt(16), programs.length))) };
  return Module('Bench', ports, (io) =>
    place(system, io.reset).forEach(({ clock, bus }, index) => {
      const domain = clockedBy(clock, { resetWhen: io.reset });
      const Processor = Sequencer(index, programs[index], cycleTimes.length, actual);
      const processor = instance(Processor, { domain, name: `processor${index}` });
      connect(processor.bus, bus);
      io.seen[index].set(processor.seen);
    }),
  );
}

/** What the names of the wires begin with, at the port of each ring and of each memory. */
export function portsOf({ kind, halfPeriods, cycleTimes }: System): { rings: string[]; memories: string[] } {
  const each = (ring: (index: number) => string, memory: (index: number) => string) => ({
    rings: halfPeriods.map((_, index) => `${ring(index)}.port`),
    memories: cycleTimes.map((_, index) => memory(index)),
  });
  const loose = (index: number): string => `ring${index}`;
  const inside = (index: number): string => `system.ring${index}`;
  if (kind === 'multi') return each(loose, (index) => `memory${index}.active`);
  if (kind === 'shared') return each(loose, () => 'shared.memory.passive');
  if (kind === 'bus') return each(inside, (index) => `system.memory${index}.passive`);
  if (kind === 'crossbar' || kind === 'simple crossbar')
    return each(inside, (index) => `system.shared${index}.memory.passive`);
  return { rings: ['system.ring.port'], memories: ['system.memory.active'] };
}
