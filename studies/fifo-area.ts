// The cells of a DualClockFifo on an iCE40, beside those of the same FIFO written directly in Verilog.
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { Domain, Flipped, type Module, range, Stream, UInt } from 'plesio';
import { DualClockFifo } from 'plesio/lib';
import { type OptionsFor, simulate } from 'plesio/sim';
import { clocking } from 'plesio/testing';
import { importVerilog, synthesize } from 'plesio/toolchain';
import { compared, COMPARISON, type Study, type Table } from './support/study.js';

const [DEPTH, WIDTH] = [512, 32];
const MOST_EXCESS = 0.1;
const RUNS = 24;
const PHASES = 8;

const Words = Stream(UInt(WIDTH));
const ports = { write: Domain({ push: Flipped(Words) }), read: Domain({ pop: Words }) };
type Fifo = Module<typeof ports>;

interface Trace {
  /** The outputs before each edge. */
  readonly edges: { write: boolean[]; read: (number | undefined)[] };
  words: number;
  /** Phases that have ended with the FIFO full. */
  fills: number;
}

/** Random traffic that fills and drains the FIFO, with short resets of either side. The stimulus ignores the outputs. */
function traceOf(fifo: Fifo, options: OptionsFor<Fifo>, seed: number): Promise<Trace> {
  const source = (salt: number): (() => number) => {
    let state = 1 + 3 * seed + salt;
    return () => (state = (state * 48271) % 2147483647) / 2147483647;
  };

  // Two netlists draw different events of metastability from one seed.
  return simulate(fifo, { ...options, metastability: false }, async ({ write, read }, sim) => {
    const trace: Trace = { edges: { write: [], read: [] }, words: 0, fills: 0 };
    const [writer, reader, chooser] = range(3).map(source);
    let [pushRate, popRate] = [0, 0];
    void sim.fork(async () => {
      for (;;) {
        write.push.valid.set(writer() < pushRate);
        write.push.data.set(Math.floor(writer() * 2 ** WIDTH));
        await sim.tick(1, write);
        trace.edges.write.push(write.push.ready.sampled());
      }
    });
    void sim.fork(async () => {
      for (;;) {
        read.pop.ready.set(reader() < popRate);
        await sim.tick(1, read);
        trace.edges.read.push(read.pop.valid.sampled() ? read.pop.data.sampled() : undefined);
        trace.words += Number(read.pop.valid.sampled() && read.pop.ready.sampled());
      }
    });

    for (const phase of range(PHASES)) {
      [pushRate, popRate] = phase % 4 === 0 ? [1, 0] : [chooser(), chooser()];
      await sim.tick(DEPTH + 20, phase % 2 === 0 ? write : read);
      trace.fills += Number(!write.push.ready.get());
      if (phase % 3 === 2) await sim.reset(Math.floor(3 * chooser()), chooser() < 0.5 ? write : read);
    }
    return trace;
  });
}

async function agreement(ours: Fifo, direct: Fifo): Promise<Table> {
  const total = { differing: 0, edges: 0, words: 0, fills: 0 };
  for (const [seed, options] of fc.sample(clocking(ours), { seed: 1, numRuns: RUNS }).entries()) {
    const trace = await traceOf(ours, options, seed);
    total.differing += Number(!isDeepStrictEqual(trace, await traceOf(direct, options, seed)));
    total.edges += trace.edges.write.length + trace.edges.read.length;
    total.words += trace.words;
    total.fills += trace.fills;
  }
  return {
    title: 'The two FIFOs under the same stimulus, at clock ratios up to 1:16 either way',
    columns: ['Quantity', 'Required', ...COMPARISON.slice(2)],
    rows: [
      compared(`Runs of ${RUNS} in which an output differs at any edge`, {
        published: 0,
        measured: total.differing,
        how: 'simulated',
      }),
      {
        cells: ['Times that the FIFO was full', `at least ${RUNS}`, String(total.fills), 'simulated'],
        holds: total.fills >= RUNS,
      },
    ],
    notes: [
      `${total.edges} edges were compared, at which ${total.words} words passed. Each run has resets of one side.`,
    ],
  };
}

async function area(ours: Fifo, direct: Fifo): Promise<Table> {
  const counts = [
    (await synthesize(ours, { target: 'ice40' })).cells,
    (await synthesize(direct, { target: 'ice40' })).cells,
  ];
  const row = (name: string, prefix: string, isLimited = false) => {
    const [own, other] = counts.map((cells) =>
      Object.entries(cells).reduce((sum, [type, count]) => sum + (type.startsWith(prefix) ? count : 0), 0),
    );
    const ratio = other === 0 ? '' : (own / other).toFixed(3);
    return { cells: [name, String(own), String(other), ratio], holds: !isLimited || own <= (1 + MOST_EXCESS) * other };
  };
  return {
    title: `Cells of a FIFO of ${DEPTH} by ${WIDTH} bits after synth_ice40`,
    columns: ['Cells', 'DualClockFifo', 'Verilog', 'Ratio'],
    rows: [
      row('Look-up tables', 'SB_LUT4'),
      row('Carry cells', 'SB_CARRY'),
      row('Flip-flops', 'SB_DFF', true),
      row('Block RAMs', 'SB_RAM', true),
      row('All', '', true),
    ],
    notes: [`The sum, the flip-flops and the RAMs may be ${100 * MOST_EXCESS}% above those of fifo-area/gray_fifo.v.`],
  };
}

const study: Study = async function* () {
  const ours = DualClockFifo({ type: UInt(WIDTH), depth: DEPTH });
  const direct = await importVerilog('fifo-area/gray_fifo.v', {
    top: 'gray_fifo',
    parameters: { WIDTH, ADDRESS_BITS: Math.log2(DEPTH) },
    ports,
  });
  yield await agreement(ours, direct);
  yield await area(ours, direct);
};

export default study;
