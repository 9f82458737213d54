import {
  checkChoice,
  checkInteger,
  checkOptionNames,
  connect,
  type Inside,
  type Instance,
  instance,
  Module,
  mux,
  UInt,
  type UIntType,
} from '@plesio/hdl-core';
import { DEEPEST_FIFO } from '../fifos/status.js';
import { StreamFifo } from '../fifos/stream-fifo.js';
import { AxiBurstMaster } from './burst-master.js';
import { DATA_WIDTHS } from './bus.js';
import { type ByteWidths, endOf, jobOf, ReadAligner, WriteAligner } from './byte-aligners.js';
import { type AxiMasterOptions, MASTER_OPTIONS, masterPorts, settingsOf } from './master-ports.js';
import { assumeOrderlySlave } from './slave-contract.js';

export interface AxiByteMasterOptions<Writes extends boolean, Reads extends boolean> extends AxiMasterOptions<
  Writes,
  Reads
> {
  /** Of the user's words: a power of two from 8 up to `dataWidth`, which is the default. */
  readonly userWidth?: number;
  /** The user's words that each direction buffers, on top of `depth`. By default 4. */
  readonly userDepth?: number;
}

type Outer = Inside<ReturnType<typeof masterPorts<true, true, UIntType, UIntType>>>['write' | 'read'];
type Inner = Instance<ReturnType<typeof AxiBurstMaster<true, true>>['ports']>['write' | 'read'];

/** Hands each command on as one for whole beats, and returns the queue of what its data needs to know. */
function relay(outer: Outer, inner: Inner, widths: ByteWidths, depth: number) {
  const Job = jobOf(widths);
  const laneBits = Job.fields.firstLane.width;
  const jobs = instance(StreamFifo({ type: Job, depth }));
  const { address, size, lowLatency } = outer.command.data;
  const job = Job.of({ firstLane: address.resize(laneBits), lastByte: size.sub(1) });
  const beats = job.lastByte.shr(laneBits).add(endOf(job).spills.resize(size.width)).add(1);
  const isEmpty = size.eq(0);

  outer.command.ready.set(inner.command.ready.and(jobs.push.ready));
  inner.command.valid.set(outer.command.valid.and(jobs.push.ready));
  inner.command.data.set({ address, size: mux(isEmpty, 0, beats), lowLatency });
  jobs.push.valid.set(outer.command.valid.and(inner.command.ready).and(isEmpty.not()));
  jobs.push.data.set(job);
  outer.done.set(inner.done);
  outer.error.set(inner.error);
  return jobs.pop;
}

/**
 * An AXI4 master that moves `size` bytes from any byte `address` on, for a user whose words may be narrower than the
 * bus. It is an `AxiBurstMaster` behind a byte shifter, and has its bursts, its `lowLatency`, its `done` and `error`, its
 * answer to a size of 0 and its reset.
 *
 * A command takes or gives as many words as hold its bytes. The byte at `address` is the lowest of the first word, the
 * spare bytes of the last word mean nothing, and the next command starts with a new word. Writes have strobes for
 * exactly their bytes. Reads fetch whole bus words, so they touch the neighbours within the first and the last.
 *
 * Within a command one user word moves in every cycle, and each command costs a few cycles more. Only `userDepth` words
 * to write are taken before their command.
 */
export function AxiByteMaster<const Writes extends boolean = true, const Reads extends boolean = true>(
  options: AxiByteMasterOptions<Writes, Reads> = {},
) {
  checkOptionNames('AxiByteMaster', options, [...MASTER_OPTIONS, 'userWidth', 'userDepth']);
  const { dataWidth, sizeWidth, maxOpen, storage } = settingsOf(options);
  const { userWidth = dataWidth, userDepth = 4, ...burstOptions } = options;
  checkChoice(
    'userWidth',
    userWidth,
    DATA_WIDTHS.filter((width) => width <= dataWidth),
  );
  checkInteger('userDepth', userDepth, { min: 1, max: DEEPEST_FIFO });
  const widths = { dataWidth, userWidth, sizeWidth };
  const Word = UInt(userWidth);
  const UserFifo = StreamFifo({ type: Word, depth: userDepth, ...storage });

  return Module('AxiByteMaster', masterPorts(options, Word, Word), ({ write, read, axi }) => {
    const master = instance(AxiBurstMaster<boolean, boolean>(burstOptions));
    connect(master.axi, axi);
    assumeOrderlySlave(axi);

    if (write && master.write) {
      const writeFifo = instance(UserFifo);
      const writeAligner = instance(WriteAligner(widths));
      // Data follows its command closely, so one job can wait while another is served.
      const writeJobs = relay(write, master.write, widths, 2);
      connect(writeJobs, writeAligner.job);
      connect(write.words, writeFifo.push);
      connect(writeFifo.pop, writeAligner.words);
      connect(writeAligner.beats, master.write.words);
    }

    if (read && master.read) {
      const readAligner = instance(ReadAligner(widths));
      const readFifo = instance(UserFifo);
      const readJobs = relay(read, master.read, widths, maxOpen + 1);
      connect(readJobs, readAligner.job);
      connect(master.read.words, readAligner.beats);
      connect(readAligner.words, readFifo.push);
      connect(readFifo.pop, read.words);
    }
  });
}
