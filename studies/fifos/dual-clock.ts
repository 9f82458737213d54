// The published throughputs, latencies and sizes of the FIFOs between two clocks.
import { range, UInt } from 'plesio';
import {
  AsymmetricDualClockFifo,
  CreditCounterFifo,
  DualClockFifo,
  DualClockFifoController,
  dualClockRamDepth,
} from 'plesio/lib';
import { type OutputPort, type Sim, simulate } from 'plesio/sim';
import { receive, send, type StreamInput, type StreamOutput } from 'plesio/testing';
import { compared, COMPARISON, type Comparison, type Row, type Study, type Table } from '../support/study.js';

interface Ends {
  readonly write: { readonly push: StreamInput<number> };
  readonly read: { readonly pop: StreamOutput<number> };
}

/** Periods in nanoseconds. */
const clocksOf = (write: number, read: number, phase = 3) => ({
  clocks: { write: `${write}ns`, read: { frequency: `${read}ns`, phase: `${phase}ns` } },
  metastability: false,
});
const OFFSET = clocksOf(10, 10);
const EQUAL_CLOCKS = [
  ['edges coincide', clocksOf(10, 10, 0)],
  ['edges apart', OFFSET],
] as const;

const simulated = (quantity: string, published: Comparison['published'], measured: number): Row =>
  compared(quantity, { published, measured, how: 'simulated' });

/** Words in a cycle of the slower clock, with both sides eager. */
async function throughput({ write, read }: Ends, sim: Sim): Promise<number> {
  const words = 144;
  write.push.valid.set(true);
  await receive(read.pop, 48);
  const start = [sim.cycles(write.push), sim.cycles(read.pop)];
  await receive(read.pop, words);
  return words / Math.min(sim.cycles(write.push) - start[0], sim.cycles(read.pop) - start[1]);
}

async function edgesUntil(sim: Sim, port: OutputPort<boolean>): Promise<number> {
  const start = sim.cycles(port);
  await sim.until(() => port.get(), { domain: port });
  return sim.cycles(port) - start;
}

/** The edges until the reader sees a first word, the words that fit, and the edges until the writer sees a free place. */
async function latencies({ write, read }: Ends, sim: Sim, partsPerWord = 1) {
  await sim.tick(10, read.pop);
  await send(write.push, [0]);
  const offered = await edgesUntil(sim, read.pop.valid);
  let capacity = 1;
  for (; write.push.ready.get(); capacity++) await send(write.push, [0]);
  await receive(read.pop, partsPerWord);
  return { offered, capacity, freed: await edgesUntil(sim, write.push.ready) };
}

async function latencyRows(
  label: string,
  published: [offered: number, freed: number],
  run: ReturnType<typeof latencies>,
) {
  const { offered, freed } = await run;
  return [
    simulated(`${label}: read edge that shows a push`, published[0], offered),
    simulated(`${label}: write edge that shows a pop`, published[1], freed),
  ];
}

async function grayPointers(): Promise<Table> {
  const rows: Row[] = [];
  for (const [depth, rates] of [
    [4, [2 / 3, 4 / 5]],
    [8, [1, 1]],
  ] as const) {
    const fifo = DualClockFifoController({ depth, timing: 'direct', addresses: 'gray' });
    const run = simulate(fifo, OFFSET, latencies);
    rows.push(...(await latencyRows(`Depth ${depth}`, [2, 2], run)));
    rows.push(simulated(`Depth ${depth}: words that fit`, depth, (await run).capacity));
    for (const [index, [phase, options]] of EQUAL_CLOCKS.entries())
      rows.push(
        simulated(`Depth ${depth}, ${phase}: words a cycle`, rates[index], await simulate(fifo, options, throughput)),
      );
  }
  return {
    title: 'Pong P. Chu, "RTL Hardware Design Using VHDL", 16.9.1, with timing: direct',
    columns: COMPARISON,
    rows,
    notes: [
      'The book gives the circuit. The edges and the rates on equal clocks are derived from it, and not printed there.',
    ],
  };
}

async function streams(): Promise<Table> {
  const rows = await latencyRows('Depth 16', [4, 3], simulate(DualClockFifo(), OFFSET, latencies));
  for (const depth of [2, 4, 8, 16]) {
    const fifo = DualClockFifo({ depth });
    for (const [index, [phase, options]] of EQUAL_CLOCKS.entries()) {
      const measured = await simulate(fifo, options, throughput);
      rows.push(simulated(`Depth ${depth}, ${phase}: words a cycle`, Math.min(1, depth / (9 - index)), measured));
    }
  }
  return {
    title: 'Paul Scherrer Institute, "psi_common Documentation", async_fifo, with timing: pipelined',
    columns: COMPARISON,
    rows,
    notes: [
      "The manual prints no latency. These figures are derived from the registers in that library's release 2.7.1.",
    ],
  };
}

const DATA_SHEET = 'Synopsys, "Asym. Synch. (Dual-Clock) FIFO Controller - Static Flags"';

async function ramSizes(): Promise<Table> {
  const rows: Row[] = [];
  const published = { 4: 4, 8: 8, 16: 16, 32: 32, 5: 6, 7: 8, 9: 10, 11: 12, 6: 8, 10: 12 };
  for (const [key, words] of Object.entries(published)) {
    const depth = Number(key);
    const used = await simulate(DualClockFifoController({ depth }), OFFSET, async ({ write, read }) => {
      const addresses = new Set<number>();
      for (const word of range(3 * depth)) {
        await send(write.push, [word]);
        addresses.add(write.ram.address.sampled());
        await receive(read.pop, 1);
      }
      return Math.max(...addresses) + 1;
    });
    rows.push(
      compared(`Depth ${depth}: words of RAM`, {
        published: words,
        measured: dualClockRamDepth(depth),
        how: 'calculated',
      }),
      simulated(`Depth ${depth}: words that are addressed`, words, used),
    );
  }
  return { title: `${DATA_SHEET}: the size of the RAM`, columns: COMPARISON, rows };
}

async function flags(): Promise<Table> {
  const rows: Row[] = [];
  const wide = { pushType: UInt(16), popType: UInt(8), status: true } as const;
  for (const { label, edge, options, levels } of [
    { label: 'Depth 8, levels 1, 2 stages', edge: 3, options: { depth: 8 }, levels: [1, 4, 7] },
    { label: 'Depth 8, levels 1, 3 stages', edge: 4, options: { depth: 8, stages: 3 }, levels: [1, 4, 7] },
    {
      label: 'Depth 9, levels 3, 1 stage',
      edge: 2,
      options: { depth: 9, almostEmpty: 3, almostFull: 6, timing: 'direct' } as const,
      levels: [3, 5, 6],
    },
  ]) {
    const fifo = AsymmetricDualClockFifo({ ...wide, ...options });
    rows.push(
      ...(await latencyRows(
        label,
        [edge, edge],
        simulate(fifo, OFFSET, (dut, sim) => latencies(dut, sim, 2)),
      )),
    );
    await simulate(fifo, OFFSET, async ({ write, read }, sim) => {
      const shown = [write.status.get()];
      while (shown.length <= options.depth) shown.push(await send(write.push, [0]).then(() => write.status.get()));
      await sim.tick(edge, read);
      let pops = 0;
      for (; read.pop.valid.get(); pops++) await receive(read.pop, 1);
      rows.push(
        simulated(`${label}: almost empty up to`, levels[0], shown.findIndex((each) => !each.almostEmpty) - 1),
        simulated(
          `${label}: half full from`,
          levels[1],
          shown.findIndex((each) => each.halfFull),
        ),
        simulated(
          `${label}: almost full from`,
          levels[2],
          shown.findIndex((each) => each.almostFull),
        ),
        simulated(`${label}: pops of 8 bits that drain it`, 2 * options.depth, pops),
      );
    });
  }

  await simulate(AsymmetricDualClockFifo({ popType: UInt(16), status: true }), OFFSET, async ({ write }) => {
    let pushes = 0;
    for (; !write.status.full.get(); pushes++) await send(write.push, [0]);
    rows.push(simulated('8 to 16 bits, depth 8: pushes that fill the RAM', 16, pushes));
    for (; write.push.ready.get(); pushes++) await send(write.push, [0]);
    rows.push(simulated('8 to 16 bits, depth 8: pushes that are taken', 17, pushes));
  });
  return {
    title: `${DATA_SHEET}: flags, from 16 to 8 bits`,
    columns: COMPARISON,
    rows,
    notes: [
      "The figures follow from the data sheet's rules, at the parameters of its waveforms.",
      'Its single stage before registered flags is built as two stages before direct flags, which takes the same edges.',
    ],
  };
}

async function credits(): Promise<Table> {
  const rows: Row[] = [];
  for (const [write, read] of [
    [10, 10],
    [10, 40],
    [40, 10],
  ]) {
    const measured = await simulate(CreditCounterFifo({ clockRatio: read / write }), clocksOf(write, read), throughput);
    rows.push(simulated(`Periods of ${write} and ${read} ns: words in a cycle of the slower clock`, 0.5, measured));
  }
  return { title: 'Mike Stein, "Crossing the abyss": the FIFO with counters, at depth 8', columns: COMPARISON, rows };
}

export const dualClock: Study = async function* () {
  for (const table of [grayPointers, streams, ramSizes, flags, credits]) yield await table();
};
