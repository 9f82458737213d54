import {
  assert,
  checkOptionNames,
  connect,
  fire,
  type Inside,
  instance,
  log2Ceil,
  Module,
  mux,
  Reg,
  typeOf,
  UInt,
  when,
  zeroOf,
} from '@plesio/hdl-core';
import { StreamFifo } from '../fifos/stream-fifo.js';
import { BurstIssuer } from './burst-issuer.js';
import {
  type AxiMasterOptions,
  MASTER_OPTIONS,
  masterPorts,
  type MasterSettings,
  settingsOf,
  strobedWord,
} from './master-ports.js';
import { assumeOrderlySlave } from './slave-contract.js';

function portsOf<Writes extends boolean, Reads extends boolean>(options: AxiMasterOptions<Writes, Reads>) {
  const { dataWidth } = settingsOf(options);
  return masterPorts(options, strobedWord(dataWidth), UInt(dataWidth));
}

type Io = Inside<ReturnType<typeof portsOf<true, true>>>;

function buildWriter(write: Io['write'], { aw, w, b }: Io['axi'], settings: MasterSettings): void {
  const { dataWidth, depth, maxBeats, maxOpen, storage } = settings;
  const writeIssuer = instance(BurstIssuer(settings, 0));
  connect(write.command, writeIssuer.command);
  connect(writeIssuer.request, aw);

  const writeFifo = instance(StreamFifo({ type: strobedWord(dataWidth), depth, ...storage }));
  connect(write.words, writeFifo.push);
  writeIssuer.earns.set(fire(write.words));

  // The data learns of a burst when it is issued, since a slave may wait for data before it takes the address.
  const Length = UInt(log2Ceil(maxBeats));
  const lengths = instance(StreamFifo({ type: Length, depth: maxOpen }));
  lengths.push.valid.set(writeIssuer.issues);
  lengths.push.data.set(aw.data.len.resize(Length.width));
  assert(writeIssuer.issues.implies(lengths.push.ready), 'the length of a burst was lost');

  const beat = Reg(Length, { reset: 0 });
  const last = beat.eq(lengths.pop.data);
  w.valid.set(lengths.pop.valid.and(writeFifo.pop.valid));
  w.data.set({ data: writeFifo.pop.data.data, strb: writeFifo.pop.data.strobes, last });
  writeFifo.pop.ready.set(lengths.pop.valid.and(w.ready));
  lengths.pop.ready.set(fire(w).and(last));
  if (maxBeats > 1) when(fire(w), () => beat.set(mux(last, 0, beat.add(1))));

  b.ready.set(true);
  writeIssuer.response.set({ valid: b.valid, isOkay: b.data.resp.eq('okay'), endsBurst: true });
  write.done.set(writeIssuer.done);
  write.error.set(writeIssuer.error);
}

function buildReader(read: Io['read'], { ar, r }: Io['axi'], settings: MasterSettings): void {
  const { dataWidth, depth, storage } = settings;
  const readIssuer = instance(BurstIssuer(settings, depth));
  connect(read.command, readIssuer.command);
  connect(readIssuer.request, ar);

  const readFifo = instance(StreamFifo({ type: UInt(dataWidth), depth, ...storage }));
  readFifo.push.valid.set(r.valid);
  readFifo.push.data.set(r.data.data);
  r.ready.set(readFifo.push.ready);
  connect(readFifo.pop, read.words);
  readIssuer.earns.set(fire(read.words));

  readIssuer.response.set({ valid: fire(r), isOkay: r.data.resp.eq('okay'), endsBurst: r.data.last });
  read.done.set(readIssuer.done);
  read.error.set(readIssuer.error);
}

function leaveIdle(requests: readonly Io['axi']['aw' | 'w'][], responses: Io['axi']['b' | 'r']): void {
  for (const channel of requests) {
    channel.valid.set(false);
    connect(zeroOf(typeOf(channel.data)), channel.data);
  }
  responses.ready.set(false);
}

/**
 * An AXI4 master that moves `size` bus words from `address` on. It cuts each command into incrementing bursts of at
 * most `maxBeats` that cross no 4 KiB boundary. Reading and writing are independent, and the words to write may come
 * before, with or after their command. Address bits below a word are ignored, and the top address is followed by 0.
 *
 * A burst is issued only when all its words are buffered, or there is room for them, so it never stalls the bus. With
 * `lowLatency` it is issued at once, and the bus waits for the user. The first address is offered three cycles after the
 * command at the earliest, and further ones every three cycles. The next command is taken when the last burst of this
 * one is out, while its data may still be moving. No `valid` waits for a `ready`.
 *
 * Each command ends in one pulse of `done` or `error`, in order, in the cycle after its last response, whether or not
 * the user has taken the words. `error` means that some response was not OKAY; all words have moved even so. A command
 * of size 0 ends in `error` too, and touches neither the bus nor the words. Reads are not ordered after writes: wait for
 * `done` first.
 *
 * Reset drops all commands and words, and must reach the slave too.
 */
export function AxiBurstMaster<const Writes extends boolean = true, const Reads extends boolean = true>(
  options: AxiMasterOptions<Writes, Reads> = {},
) {
  checkOptionNames('AxiBurstMaster', options, MASTER_OPTIONS);
  const settings = settingsOf(options);

  return Module('AxiBurstMaster', portsOf(options), ({ write, read, axi }) => {
    assumeOrderlySlave(axi);
    if (write) buildWriter(write, axi, settings);
    else leaveIdle([axi.aw, axi.w], axi.b);
    if (read) buildReader(read, axi, settings);
    else leaveIdle([axi.ar], axi.r);
  });
}
