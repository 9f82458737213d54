import {
  type AnySignal,
  assume,
  Bool,
  checkChoice,
  checkInteger,
  checkOptionNames,
  concat,
  type DataType,
  Domain,
  Input,
  instance,
  LIMITS,
  log2Ceil,
  Memory,
  Module,
  Output,
  pack,
  Reg,
  RegNext,
  UInt,
  type UIntType,
  unpack,
  Vec,
  type VecType,
  withDomain,
} from '@plesio/hdl-core';
import { stagesOf } from '../handshakes/options.js';
import { tally } from '../handshakes/tally.js';
import { moduloCounter } from '../logic/counter.js';
import { type RamStyle, storageOf } from '../memories/options.js';
import { typeOr } from '../payload.js';
import { steadyReset } from '../resets/prolong.js';
import { synchronizeReset } from '../resets/reset-synchronizer.js';
import { synchronize } from '../synchronizers/synchronizer.js';
import { channelsOf, type TdmOptions } from '../tdm/frames.js';
import { ParallelToTdm } from '../tdm/parallel-to-tdm.js';

export interface PingPongBufferOptions<T extends DataType> extends TdmOptions<T> {
  /** Of each channel, in one buffer. */
  readonly samples?: number;
  /** Whether `write.data` is a whole frame, or one channel's sample after another. */
  readonly input?: 'parallel' | 'tdm';
  readonly ramStyle?: RamStyle;
  /** Of each synchronizer. */
  readonly stages?: number;
}

const bufferPorts = <In extends DataType, T extends DataType>(
  input: In,
  type: T,
  channels: number,
  samples: number,
) => ({
  write: Domain({ valid: Input(Bool), data: Input(input) }),
  read: Domain(
    {
      swapped: Output(Bool),
      channel: Input(UInt(log2Ceil(channels))),
      sample: Input(UInt(log2Ceil(samples))),
      data: Output(type),
    },
    { reset: 'none' },
  ),
});

type Buffer<In extends DataType, T extends DataType> = Module<ReturnType<typeof bufferPorts<In, T>>>;

interface Samples {
  readonly valid: Bool;
  readonly data: AnySignal;
}

function inTurn(type: DataType, channels: number, frames: Samples): Samples {
  const serializer = instance(ParallelToTdm({ type, channels }));
  serializer.parallel.set({ valid: frames.valid, data: unpack(Vec(type, channels), pack(frames.data)) });
  return serializer.tdm;
}

/**
 * Records a stream of several channels that never pauses into one half of a RAM, while another clock reads the other.
 * When `samples` frames are complete the halves change places, and `read.swapped` is high for one cycle after the
 * `stages`-th read edge. From that cycle on, `read.data` shows the addressed sample of those frames, one edge after the
 * address. The RAM has room for both counts rounded up to a power of two.
 *
 * Parallel frames must be at least `channels` cycles apart. With `input: 'tdm'` a sample may come in every cycle, and
 * the first after reset is channel 0. A buffer must take longer to fill than `stages` + 1 read periods. Simulation
 * fails on a breach of either rule.
 *
 * The reader must be done when the other half is full, which is up to `stages` + 1 read periods before `swapped` says
 * so. Nothing reports that it was not. Before the first `swapped`, and outside the counts, the data is undefined.
 *
 * `read` has no reset, so a reader that restarts disturbs no recording. The writer's
 * starts it anew and makes no `swapped`; the half that was being read is then no longer shown.
 */
export function PingPongBuffer<T extends DataType = UIntType<8>>(
  options?: PingPongBufferOptions<T> & { readonly input?: 'parallel' },
): Buffer<VecType<T>, T>;
export function PingPongBuffer<T extends DataType = UIntType<8>>(
  options: PingPongBufferOptions<T> & { readonly input: 'tdm' },
): Buffer<T, T>;
export function PingPongBuffer(options: PingPongBufferOptions<DataType> = {}): Module {
  checkOptionNames('PingPongBuffer', options, ['type', 'channels', 'samples', 'input', 'ramStyle', 'stages']);
  const type = typeOr(options.type);
  const channels = channelsOf(options);
  const areas = 2 * 2 ** log2Ceil(channels);
  const samples = checkInteger('samples', options.samples ?? 16, { min: 1, max: LIMITS.memoryWords / areas });
  const isParallel = checkChoice('input', options.input ?? 'parallel', ['parallel', 'tdm']) === 'parallel';
  const storage = storageOf(options, 'dont-care');
  const stages = stagesOf(options);
  const ports = bufferPorts<DataType, DataType>(isParallel ? Vec(type, channels) : type, type, channels, samples);

  return Module('PingPongBuffer', ports, ({ write, read }) => {
    const words = Memory(type, areas * 2 ** log2Ceil(samples), storage);
    const half = Reg(Bool, { domain: write, reset: false });

    const fills = withDomain(write, () => {
      const { valid, data } = isParallel ? inTurn(type, channels, write) : write;
      const channel = moduloCounter(channels, { step: valid, name: 'channel' });
      const sample = moduloCounter(samples, { step: channel.wraps, name: 'sample' });
      words.write(concat(half, channel.value, sample.value), data, { enable: valid });
      half.set(half.xor(sample.wraps));
      return sample.wraps;
    });

    // A bridge both ways would make the writer miss samples after a reset, and with them its place in the frame.
    const reading = synchronizeReset(steadyReset(write), { domain: read, keepOwn: false, stages });
    withDomain(reading, () => {
      const written = synchronize(half, { stages });
      read.swapped.set(written.xor(RegNext(written, { reset: false })));
      read.data.set(words.readSync(concat(written.not(), read.channel, read.sample)));

      const unseen = tally('filled', fills, write).sub(tally('shown', read.swapped, reading));
      assume(unseen.le(1), `a buffer must take longer to fill than ${stages + 1} periods of the reader`);
    });
  });
}
