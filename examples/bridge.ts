import { deepStrictEqual } from 'node:assert';
import { connect, Domain, Flipped, instance, Module, range, Stream, UInt } from 'plesio';
import { DualClockFifo } from 'plesio/lib';
import type { OptionsFor, Testbench } from 'plesio/sim';
import { receive, send } from 'plesio/testing';

/** Carries a stream of bytes from one clock to another. */
export const Bridge = Module(
  'Bridge',
  {
    fast: Domain({ push: Flipped(Stream(UInt(8))) }, { frequency: '250MHz' }),
    slow: Domain({ pop: Stream(UInt(8)) }, { frequency: '33MHz' }),
  },
  ({ fast, slow }) => {
    const fifo = instance(DualClockFifo({ type: UInt(8), depth: 16 }), { write: fast, read: slow });
    connect(fast.push, fifo.write.push);
    connect(fifo.read.pop, slow.pop);
  },
);

export default Bridge;

export const simulation: OptionsFor<typeof Bridge> = {
  clocks: { fast: '250MHz', slow: { frequency: '33MHz', jitter: '200ps' } },
  seed: 1,
};

/** More words than the FIFO holds, to a reader that stalls now and then. */
export const testbench: Testbench<typeof Bridge> = async ({ fast, slow }) => {
  const words = range(200).map((index) => (index * 37) % 256);
  const [, received] = await Promise.all([
    send(fast.push, words),
    receive(slow.pop, words.length, { gaps: [0, 0, 3] }),
  ]);
  deepStrictEqual(received, words);
};
