import {
  bitsFor,
  Bool,
  Bundle,
  Flipped,
  Input,
  instance,
  log2Ceil,
  Module,
  mux,
  Output,
  Reg,
  RegNext,
  resetOf,
  SInt,
  stateMachine,
  Stream,
  UInt,
  when,
} from '@plesio/hdl-core';
import { StreamFifo } from '../fifos/stream-fifo.js';
import { payloadsOf } from './bus.js';
import { commandOf, type MasterSettings } from './master-ports.js';

const PAGE_BITS = 12;
/** Normal memory: modifiable and bufferable. */
const CACHE = 0b0011;

const smaller = (a: UInt, b: UInt): UInt => mux(a.lt(b), a, b);

/**
 * One direction of a master without its data: it cuts commands into bursts, issues each when it may, and turns the
 * responses into one outcome for each command. A unit of credit is a word to write, or a place for one that is read.
 */
export function BurstIssuer(settings: MasterSettings, firstCredit: number) {
  const { addressWidth, dataWidth, sizeWidth, maxBeats, maxOpen, depth } = settings;
  const laneBits = log2Ceil(dataWidth / 8);
  const pageBits = PAGE_BITS - laneBits;
  const Beats = UInt(bitsFor(maxBeats));
  // Bursts of low latency overdraw it.
  const Credit = SInt(bitsFor(Math.max(depth, maxOpen * maxBeats)) + 1);
  const ports = {
    command: Flipped(Stream(commandOf(settings))),
    request: Stream(payloadsOf(settings).request),
    earns: Input(Bool),
    /** High in the cycle before a request is first offered. Its fields are already there. */
    issues: Output(Bool),
    response: Input(Bundle({ valid: Bool, isOkay: Bool, endsBurst: Bool })),
    done: Output(Bool),
    error: Output(Bool),
  };

  return Module('AxiBurstIssuer', ports, (io) => {
    const { command, request, response } = io;
    const running = resetOf().not();
    const wordAddress = Reg(UInt(addressWidth - laneBits));
    const remaining = Reg(UInt(sizeWidth));
    const lowLatency = Reg(Bool);
    const beats = Reg(Beats);
    const credit = Reg(Credit, { reset: firstCredit });
    // For each open burst, whether it is the last of its command.
    const open = instance(StreamFifo({ type: Bool, depth: maxOpen }));

    const toPageEnd = wordAddress.resize(pageBits).not().addWide(1);
    const wide = Math.max(sizeWidth, toPageEnd.width, Beats.width);
    const longest = smaller(toPageEnd.resize(wide), UInt(wide).of(maxBeats));
    const cost = beats.resize(Credit.width).asSInt();
    const mayIssue = open.push.ready.and(lowLatency.or(credit.ge(cost)));
    const isLast = remaining.eq(beats.resize(sizeWidth));

    const state = stateMachine({
      idle: (goto) => {
        wordAddress.set(command.data.address.slice(addressWidth - 1, laneBits));
        remaining.set(command.data.size);
        lowLatency.set(command.data.lowLatency);
        when(command.valid, () => goto('measuring'));
      },
      measuring: (goto) => {
        beats.set(smaller(remaining.resize(wide), longest).resize(Beats.width));
        goto(mux(remaining.eq(0), 'refusing', 'waiting'));
      },
      waiting: (goto) => {
        when(mayIssue, () => goto('offering'));
      },
      offering: (goto) => {
        when(request.ready, () => {
          wordAddress.set(wordAddress.add(beats.resize(wordAddress.width)));
          remaining.set(remaining.sub(beats.resize(sizeWidth)));
          goto(mux(isLast, 'idle', 'measuring'));
        });
      },
      // Outcomes keep their order, so that of an empty command waits for all before it.
      refusing: (goto) => {
        when(open.pop.valid.not(), () => goto('idle'));
      },
    });

    command.ready.set(running.and(state.eq('idle')));
    request.valid.set(running.and(state.eq('offering')));
    request.data.set({
      id: 0,
      addr: wordAddress.resize(addressWidth).shl(laneBits),
      len: beats.sub(1).resize(8),
      size: laneBits,
      burst: 'incr',
      lock: false,
      cache: CACHE,
      prot: 0,
    });

    const issues = state.eq('waiting').and(mayIssue);
    io.issues.set(issues);
    credit.set(credit.add(io.earns.resize(Credit.width).asSInt()).sub(mux(issues, cost, 0)));
    open.push.valid.set(issues);
    open.push.data.set(isLast);

    open.pop.ready.set(response.valid.and(response.endsBurst));
    const finishes = open.pop.ready.and(open.pop.valid).and(open.pop.data);
    const hasFailed = Reg(Bool, { reset: false });
    const fails = hasFailed.or(response.valid.and(response.isOkay.not()));
    hasFailed.set(fails.and(finishes.not()));
    const refuses = state.eq('refusing').and(open.pop.valid.not());
    const done = RegNext(finishes.and(fails.not()), { reset: false });
    const error = RegNext(finishes.and(fails).or(refuses), { reset: false });
    io.done.set(done);
    io.error.set(error);
  });
}
