import { writeFileSync } from 'node:fs';
import {
  Bool,
  connect,
  Domain,
  elaborate,
  Flipped,
  Input,
  type Inside,
  instance,
  Module,
  Output,
  range,
  Reg,
  RegNext,
  Stream,
  UInt,
  when,
  withDomain,
} from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import { DualClockFifo, synchronize } from 'plesio/lib';

// The benchmark of the crossing check runs this file through the command, once for each measurement.

const Word = UInt(16);
const PORTS = {
  a: Domain({ word: Input(Word), push: Flipped(Stream(Word)), pop: Stream(Word) }),
  b: Domain({ word: Output(Word) }),
};
type Io = Inside<typeof PORTS>;

const Fifo = DualClockFifo({ type: Word, depth: 16 });

/** Registers in a row in the current domain, each with an adder and an enable. */
function datapath(first: UInt<16>, length: number, extra?: UInt<16>): UInt<16> {
  return range(length).reduce((previous, index) => {
    const held = Reg(Word, { reset: 0 });
    when(previous.bit(index % 16), () => held.set(held.add(previous).xor(extra ?? index % 65_536)));
    return held;
  }, first);
}

/** Flags of `a` that have nothing in common, each behind a synchronizer. */
function flags(io: Io, count: number): Bool[] {
  let previous = io.a.word.bit(0);
  return range(count).map((index) => {
    const flag = Reg(Bool, { domain: io.a, reset: false });
    when(previous.and(io.a.word.bit(index % 16)), () => flag.set(io.a.word.bit((index + 1) % 16)));
    previous = flag;
    return synchronize(flag);
  });
}

/** Each runs in `b`, has about so many registers, and gives a word. */
const SHAPES: Record<string, (io: Io, registers: number) => UInt<16>> = {
  datapath: (io, registers) => datapath(synchronize(RegNext(io.a.word.bit(0), { domain: io.a })).resize(16), registers),
  fifos: (io, registers) => {
    const last = range(Math.round(registers / 40)).reduce((stream) => {
      const [there, back] = [instance(Fifo, { write: io.a, read: io.b }), instance(Fifo, { write: io.b, read: io.a })];
      connect(stream, there.write.push);
      connect(there.read.pop, back.write.push);
      return back.read.pop;
    }, io.a.push);
    connect(last, io.a.pop);
    return Word.of(0);
  },
  reconverging: (io, registers) =>
    flags(io, Math.round(registers / 3))
      .reduce((a, b) => a.xor(b))
      .resize(16),
  unsynchronized: (io, registers) => datapath(Word.of(1), registers, RegNext(io.a.word, { domain: io.a })),
};

export const SHAPE_NAMES = Object.keys(SHAPES);

export interface CheckSample {
  readonly registers: number;
  readonly crossings: number;
  readonly findings: number;
  readonly seconds: number;
}

let request = { shape: '', size: 0 };

const Crossed = (shape: string, size: number) =>
  Module('Crossed', PORTS, (io) => {
    if (shape !== 'fifos') connect(io.a.push, io.a.pop);
    withDomain(io.b, () => io.b.word.set(SHAPES[shape](io, size)));
  });

export default ({ shape = '', size = 0 }) => {
  request = { shape, size };
  return Crossed('datapath', 1);
};

export function testbench(): void {
  const netlist = elaborate(Crossed(request.shape, request.size));
  const started = performance.now();
  const { findings, crossings } = checkCrossings(netlist);
  const seconds = (performance.now() - started) / 1000;
  const counts: number[] = [];
  for (const { cells } of netlist.modules)
    counts.push(
      cells.reduce(
        (sum, cell) => sum + (cell.kind === 'instance' ? counts[cell.module] : Number(cell.kind === 'register')),
        0,
      ),
    );
  const registers = counts[counts.length - 1];
  writeFileSync(
    'sample.json',
    JSON.stringify({
      registers,
      crossings: crossings.length,
      findings: findings.length,
      seconds,
    } satisfies CheckSample),
  );
}
