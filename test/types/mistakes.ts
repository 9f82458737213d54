// Each line under an expect-error comment must be refused by the type checker, and all others accepted.
/* eslint-disable @typescript-eslint/no-unsafe-call, @typescript-eslint/no-unsafe-member-access */
import {
  Bool,
  Bundle,
  concat,
  connect,
  type DataType,
  Domain,
  Enum,
  Flipped,
  Input,
  instance,
  Memory,
  Module,
  mux,
  Output,
  Reg,
  RegNext,
  SInt,
  stateMachine,
  Stream,
  switchOn,
  UInt,
  Vec,
  when,
  Wire,
  zeroOf,
} from 'plesio';
import { DualClockFifo, StreamFifo, synchronize } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { receive, send } from 'plesio/testing';

const nothing = (): void => undefined;

export const Widths = (width: number) =>
  Module(
    'Widths',
    { a: Input(UInt(8)), b: Input(UInt(9)), s: Input(SInt(8)), any: Input(UInt(width)), y: Output(UInt(8)) },
    (io) => {
      io.y.set(io.a.add(io.a).xor(1).shl(io.b));
      io.y.set(io.b.resize(8).add(io.b.slice(8, 1)).add(io.s.asUInt()));
      io.y.set(concat(io.a.slice(2, 0), io.b.slice(4, 0)));
      io.b.eq(io.a.addWide(io.a));
      io.y.set(io.any.add(io.b).and(io.any));
      // @ts-expect-error: nine bits into eight
      io.y.set(io.b);
      // @ts-expect-error: operands of two widths
      io.a.add(io.b);
      // @ts-expect-error: compared across widths
      io.a.lt(io.b);
      // @ts-expect-error: arms of two widths
      mux(io.a.eq(0), io.a, io.b);
      // @ts-expect-error: the sum has nine bits
      io.y.set(io.a.addWide(io.a));
      // @ts-expect-error: the product has sixteen bits
      io.y.set(io.a.mul(io.a));
      // @ts-expect-error: the slice has seven bits
      io.y.set(io.b.slice(6, 0));
      // @ts-expect-error: into a slice of four bits
      io.y.slice(3, 0).set(io.a);
      // @ts-expect-error: the register is as wide as its input
      io.y.set(RegNext(io.b));
      // @ts-expect-error: signed into unsigned
      io.y.set(io.s);
      // @ts-expect-error: operands of two signs
      io.a.add(io.s);
      // @ts-expect-error: a product of two signs
      io.s.mul(io.a);
      // @ts-expect-error: streams of two widths
      connect(Wire(Stream(UInt(8))), Wire(Stream(UInt(9))));
    },
  );

export const Directions = Module(
  'Directions',
  { a: Input(UInt(8)), push: Flipped(Stream(Bool)), row: Input(Vec(Bool, 2)) },
  (io) => {
    const fifo = instance(StreamFifo({ status: true }));
    io.push.ready.set(fifo.pushStatus.almostFull);
    fifo.push.data.set(io.a);
    // @ts-expect-error: an input
    io.a.set(1);
    // @ts-expect-error: a bit of an input
    io.a.bit(0).set(true);
    // @ts-expect-error: an element of an input
    io.row[0].set(true);
    // @ts-expect-error: the incoming part of a stream
    io.push.valid.set(true);
    // @ts-expect-error: an output of an instance
    fifo.pop.valid.set(true);
    // @ts-expect-error: the result of an operation
    io.a.not().set(1);
    // @ts-expect-error: a port cannot be replaced
    io.a = io.a.not();
    // @ts-expect-error: the port was not asked for
    instance(StreamFifo()).popStatus.level.not();
  },
);

export const Domains = Module('Domains', { fast: Domain({ a: Input(Bool) }), slow: Domain({}) }, ({ fast, slow }) => {
  instance(DualClockFifo(), { write: fast, read: slow });
  // @ts-expect-error: the read domain is missing
  instance(DualClockFifo(), { write: fast });
  // @ts-expect-error: both are missing
  instance(DualClockFifo());
  // @ts-expect-error: a signal is no domain
  Reg(Bool, { domain: fast.a });
});

export const Conditions = Module(
  'Conditions',
  { a: Input(UInt(8)), flag: Input(Bool), mode: Input(Enum('on', 'off')) },
  (io) => {
    when(io.flag.not(), nothing).elseWhen(io.mode.eq('on'), nothing);
    // @ts-expect-error: a JavaScript boolean
    when(true, nothing);
    // @ts-expect-error: which is what === gives
    when(io.a === io.a.not(), nothing);
    // @ts-expect-error: in a multiplexer too
    mux(io.a.width > 4, io.a, io.a);
    // @ts-expect-error: a word is no condition
    when(io.a, nothing);
    // @ts-expect-error: no such state
    switchOn(io.mode).case('standby', nothing);
    // @ts-expect-error: no such state
    stateMachine({ idle: (goto) => goto('busy') });
  },
);

/** A generic generator needs no cast. */
export const Generic = <T extends DataType, W extends number>(type: T, width: W) =>
  Module(
    'Generic',
    { push: Flipped(Stream(type)), pop: Stream(type), last: Output(type), at: Input(UInt(width)) },
    (io) => {
      const fifo = instance(StreamFifo({ type }));
      connect(io.push, fifo.push);
      connect(fifo.pop, io.pop);
      const held = Reg(Bundle({ data: type, index: UInt(width) }), { reset: { data: zeroOf(type), index: 0 } });
      held.set({ data: mux(io.push.valid, io.push.data, held.data), index: held.index.add(io.at) });
      const history = Memory(type, 4);
      history.write(io.at, RegNext(held.data));
      io.last.set(synchronize(history.readSync(held.index)));
    },
  );

export const bench = (): Promise<number[]> =>
  simulate(Generic(UInt(8), 2), { clock: '1MHz' }, async (dut) => {
    await send(dut.push, [dut.last.get()]);
    // @ts-expect-error: an output
    dut.last.set(1);
    // @ts-expect-error: words of another type
    await send(dut.push, ['1']);
    // @ts-expect-error: a clock is missing
    await simulate(Domains, { clocks: { fast: '1MHz' } }, nothing);
    return receive(dut.pop, 1);
  });
