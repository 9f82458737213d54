import fc from 'fast-check';
import { range, UInt } from 'plesio';
import { MultisyncLink, MultisyncRingBuffer } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking, send } from 'plesio/testing';
import type { Series } from '../support/plot.js';
import { compared, COMPARISON, type Row, type Table } from '../support/study.js';
import { latenciesOf, PAPER, theOne, THESIS } from './bench.js';

const [SCHEDULES, BYTES] = [40, 20];
const PRECISIONS = [3, 4, 5];
/** Without and with the input register. */
const PUBLISHED = [
  { bit: [4, 5, 6], byte: [19, 20, 21] },
  { bit: [5, 6, 7], byte: [20, 21, 22] },
];

interface Size {
  readonly precision: number;
  readonly inputRegister: boolean;
}

async function bitLatencyOf(size: Size): Promise<number> {
  const ring = MultisyncRingBuffer({ ...size, type: UInt(16) });
  const all: number[] = [];
  for (const options of fc.sample(clocking(ring), { seed: size.precision, numRuns: SCHEDULES }))
    all.push(...(await simulate(ring, options, (dut, sim) => latenciesOf(dut, sim, 300))));
  return theOne(all);
}

async function byteLatencyOf(size: Size): Promise<number> {
  const link = MultisyncLink(size);
  const all: number[] = [];
  for (const options of fc.sample(clocking(link), { seed: size.precision, numRuns: SCHEDULES })) {
    await simulate(link, options, async ({ tx, rx }, sim) => {
      const [txStart, rxStart] = [sim.cycles(tx), sim.cycles(rx)];
      const takenIn: number[] = [];
      void sim.fork(async () => {
        for (const data of range(BYTES)) {
          await send(tx.push, [{ data, kind: 'data' }]);
          takenIn.push(sim.cycles(tx) - txStart - 1);
        }
      });
      for (let received = 0; received < BYTES; received++) {
        await sim.tick(1, rx);
        await sim.until(() => rx.strobe.get(), { domain: rx });
        all.push(rx.isData.get() ? sim.cycles(rx) - rxStart - takenIn[rx.data.get()] : NaN);
      }
    });
  }
  return theOne(all);
}

export async function latencyTable(): Promise<Table> {
  const rows: Row[] = [];
  const series: Series[] = [];
  for (const inputRegister of [false, true]) {
    for (const [unit, latencyOf] of [
      ['bit', bitLatencyOf],
      ['byte', byteLatencyOf],
    ] as const) {
      const name = `A ${unit}${inputRegister ? ', input register' : ''}`;
      const points: [number, number][] = [];
      for (const [index, precision] of PRECISIONS.entries()) {
        const measured = await latencyOf({ precision, inputRegister });
        const published = PUBLISHED[Number(inputRegister)][unit][index];
        rows.push(compared(`${name}, π = ${precision}`, { published, measured, how: 'simulated' }));
        points.push([precision, measured]);
      }
      series.push({ name, points });
    }
  }
  return {
    title: `Latency in ticks (${THESIS})`,
    columns: COMPARISON,
    rows,
    notes: [
      `Each figure is that of every word under ${SCHEDULES} random schedules, with stalls and the full lead either way.`,
      "The transmitter's two ticks and the receiver's three are built to the published figures.",
    ],
    plots: [
      {
        name: 'latency',
        title: 'Latency against the precision',
        x: { label: 'Precision, ticks' },
        y: { label: 'Ticks' },
        series,
      },
    ],
  };
}

/** In Mbit/s, from the words that change at the reader in 10 µs. */
const rateOf = (rails: number, clock: string): Promise<number> =>
  simulate(
    MultisyncRingBuffer({ type: UInt(rails) }),
    { clocks: { write: clock, read: clock } },
    async ({ write, read }, sim) => {
      let words = 0;
      void sim.fork(async () => {
        for (let isOdd = true; ; isOdd = !isOdd) {
          await sim.tick(1, write);
          write.data.set(isOdd ? 2 ** rails - 1 : 0);
          words += Number(read.data.get() !== read.data.sampled());
        }
      });
      await sim.tick(20, read);
      await sim.wait('1ns');
      words = 0;
      await sim.wait('10us');
      return (words * rails) / 10;
    },
  );

export async function rateTable(): Promise<Table> {
  const rows: Row[] = [];
  for (const [rails, clock, published] of [
    [1, '24MHz', 24],
    [10, '100MHz', 1000],
    [16, '100MHz', 1600],
  ] as const)
    rows.push(compared(`${rails} × ${clock}`, { published, measured: await rateOf(rails, clock), how: 'simulated' }));
  return { title: `Gross rate in Mbit/s, by rails and clock (${PAPER}; ${THESIS})`, columns: COMPARISON, rows };
}
