import {
  Bool,
  clockOf,
  declareSkew,
  delay,
  deriveDomain,
  Domain,
  Input,
  instance,
  Module,
  Output,
  range,
  RegNext,
  UInt,
} from 'plesio';
import { FeedforwardCrossing, HandshakeCrossing, MacrotickChannel, MultisyncRingBuffer } from 'plesio/lib';
import { type InputPort, type OutputPort, type Sim, simulate } from 'plesio/sim';
import { send } from 'plesio/testing';
import { compared, COMPARISON, type Row, type Table } from '../support/study.js';
import { latenciesOf, theOne, THESIS } from './bench.js';

/** In nanoseconds. Each wire ends before the last fifth of a period, in which the simulator puts a change in doubt. */
const [PERIOD, WIRES] = [10, [7, 17]];
const PRECISION = 4;
const EQUAL = { clocks: { write: `${PERIOD}ns`, read: `${PERIOD}ns` }, metastability: false };

/** Both in ticks. */
interface Figures {
  readonly latency: number;
  readonly interval: number;
}

const gapsOf = (ticks: readonly number[]): number[] => ticks.slice(1).map((tick, index) => tick - ticks[index]);

/** The sender's register takes a bit that flips at every edge, from edge 0 on. */
async function figuresOfBits(sent: InputPort<boolean>, shown: OutputPort<boolean>, sim: Sim): Promise<Figures> {
  const changes: number[] = [];
  for (let edge = 0; edge < 50; edge++) {
    const before = shown.get();
    sent.set(edge % 2 === 0);
    await sim.tick(1, shown);
    if (shown.get() !== before) changes.push(edge);
  }
  return { latency: changes[0], interval: theOne(gapsOf(changes)) };
}

async function strobesOf(strobe: OutputPort<boolean>, sim: Sim): Promise<number[]> {
  const ticks: number[] = [];
  while (ticks.length < 20) {
    await sim.tick(1, strobe);
    if (strobe.get()) ticks.push(sim.cycles(strobe));
  }
  return ticks;
}

const OneClock = Module('OneClock', { sent: Input(Bool), shown: Output(Bool) }, (io) =>
  io.shown.set(RegNext(RegNext(io.sent, { reset: false }), { reset: false })),
);

const handshakeBehind = (wire: number): Promise<Figures> =>
  simulate(HandshakeCrossing({ wireDelay: `${wire}ns` }), EQUAL, async ({ write, read }, sim) => {
    await send(write.push, [0]);
    const taken = sim.cycles(write);
    void sim.fork(() => send(write.push, range(30)));
    const ticks = await strobesOf(read.word.valid, sim);
    return { latency: ticks[0] - taken, interval: theOne(gapsOf(ticks)) };
  });

/** It is sized for its wire, and runs with the reader at the full lead. Half a period of the delay is the clock's high phase. */
async function ringBehind(wire: number): Promise<Figures> {
  const type = UInt(16);
  const ports = {
    write: Domain({ data: Input(type) }, { reset: 'async' }),
    read: Domain({ data: Output(type) }, { reset: 'async' }),
  };
  const Ring = MultisyncRingBuffer({
    type,
    precision: PRECISION,
    delays: { period: `${PERIOD}ns`, message: `${wire}ns` },
  });
  const design = Module('Wired', ports, ({ write, read }) => {
    declareSkew([write, read], { ticks: PRECISION });
    const flight = `${wire - PERIOD / 2}ns`;
    const ring = instance(Ring, { write: deriveDomain(write, { clock: delay(clockOf(write), flight) }), read });
    ring.write.data.set(delay(write.data, flight));
    read.data.set(ring.read.data);
  });
  const clocks = { ...EQUAL.clocks, write: { frequency: `${PERIOD}ns`, phase: `${PRECISION * PERIOD}ns` } };
  const latencies = await simulate(design, { clocks, reset: 'manual' }, (dut, sim) => latenciesOf(dut, sim, 100));
  // From one tick to the next, the word advances by one less what the latency gains.
  return { latency: theOne(latencies), interval: 1 / (1 - theOne(gapsOf(latencies))) };
}

export async function comparisonTable(): Promise<Table> {
  const rows: Row[] = [];
  const add = (
    name: string,
    measured: Figures,
    published: Figures,
    slack: Figures = { latency: 0, interval: 0 },
  ): void => {
    for (const [key, label] of [
      ['latency', 'latency'],
      ['interval', 'ticks for a word'],
    ] as const) {
      const span = [published[key] - slack[key], published[key] + slack[key]] as const;
      rows.push(compared(`${name}: ${label}`, { published: span, measured: measured[key], how: 'simulated' }));
    }
  };

  const direct = await simulate(OneClock, { clock: `${PERIOD}ns` }, (dut, sim) =>
    figuresOfBits(dut.sent, dut.shown, sim),
  );
  add('One clock', direct, { latency: 1, interval: 1 });
  for (const wire of WIRES) {
    const periods = Math.ceil(wire / PERIOD);
    const latency = 2 + periods;
    const forward = await simulate(FeedforwardCrossing({ wireDelay: `${wire}ns` }), EQUAL, ({ write, read }, sim) =>
      figuresOfBits(write.data, read.data, sim),
    );
    add(`Feedforward, Δ = ${wire} ns`, forward, { latency, interval: 1 }, { latency: 1, interval: 0 });
    add(
      `Handshake, Δ = ${wire} ns`,
      await handshakeBehind(wire),
      { latency, interval: 1 + 2 * latency },
      { latency: 1, interval: 2 },
    );
    add(`Ring, Δ = ${wire} ns`, await ringBehind(wire), { latency: PRECISION + periods, interval: 1 });
  }

  const intervalAt = (halfPeriod?: number): Promise<number> =>
    simulate(MacrotickChannel({ halfPeriod, unchecked: true }), EQUAL, async ({ read }, sim) =>
      theOne(gapsOf(await strobesOf(read.strobe, sim))),
    );
  rows.push(
    compared('Macrotick, half period π: ticks for a word', {
      published: 2 * PRECISION,
      measured: await intervalAt(PRECISION),
      how: 'simulated',
    }),
  );
  return {
    title: `Beside the baselines, with equal clocks of ${PERIOD} ns and a precision of ${PRECISION} (${THESIS})`,
    columns: COMPARISON,
    rows,
    notes: [
      'A range is the published formula, give or take a tick for each synchronizer, as the phase decides.',
      `The published macrotick has no margin at the full lead. The default has one, and takes ${await intervalAt()} ticks for a word.`,
    ],
  };
}
