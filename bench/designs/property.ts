// The property of the campaign benchmark.
import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { UInt } from 'plesio';
import { DualClockFifo } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking, receive, send, valueOf } from 'plesio/testing';

const Fifo = DualClockFifo();

export default fc.asyncProperty(clocking(Fifo), fc.array(valueOf(UInt(8)), { minLength: 100 }), (options, words) =>
  simulate(Fifo, options, async ({ write, read }) => {
    const [, got] = await Promise.all([send(write.push, words), receive(read.pop, words.length)]);
    deepStrictEqual(got, words);
  }),
);
