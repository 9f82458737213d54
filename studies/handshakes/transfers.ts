import { isDeepStrictEqual } from 'node:util';
import { range, UInt } from 'plesio';
import { FastToSlowStream, SlowToFastStream, StatusCrossing, TimedPull, TimedPush, ValueCrossing } from 'plesio/lib';
import { type InDomain, type OutputPort, type Sim, simulate } from 'plesio/sim';
import { monitor, receive, send } from 'plesio/testing';
import { compared, COMPARISON, type Row, type Table } from '../support/study.js';
import {
  COINCIDENT,
  crossing,
  differences,
  picoseconds,
  SHIFTED,
  SWEPT,
  swept,
  talking,
  type Timing,
} from './clocks.js';

const PSI = 'Paul Scherrer Institute, "psi_common Documentation"';
const WORDS = range(120).map((index) => index + 1);

/** The words that come with `valid`, from now on. */
function collect(port: InDomain & { valid: OutputPort<boolean>; data: OutputPort<number> }, sim: Sim): number[] {
  const words: number[] = [];
  void sim.fork(async () => {
    for (;;) {
      await sim.tick(1, port);
      if (port.valid.sampled()) words.push(port.data.sampled());
    }
  });
  return words;
}

/** The least whole number from `first` up at which a run is clean. */
async function leastClean(first: number, isClean: (value: number) => Promise<boolean>): Promise<number> {
  for (const value of range(64)) if (await isClean(first + value)) return first + value;
  return NaN;
}

const pushIsClean = (timing: Timing, holdCycles: number): Promise<boolean> =>
  simulate(TimedPush({ holdCycles }), { ...talking(timing), assertions: false }, async ({ talker, listener }, sim) => {
    const got = collect(listener, sim);
    await send(talker.push, WORDS);
    await sim.tick(5, listener);
    return isDeepStrictEqual(got, WORDS);
  });

const pullIsClean = (timing: Timing, holdCycles: number): Promise<boolean> =>
  simulate(TimedPull({ holdCycles }), { ...talking(timing), assertions: false }, async ({ talker, listener }, sim) => {
    const got = collect(talker.reply, sim);
    talker.start.set(true);
    for (let word = 1; got.length < WORDS.length; word += Number(listener.taken.sampled())) {
      listener.data.set(word);
      await sim.tick(1, listener);
    }
    return isDeepStrictEqual(got.slice(0, WORDS.length), WORDS);
  });

export async function timedTransfers(): Promise<Table> {
  const rows: Row[] = [];
  for (const receiver of [419, 1013, 1499, 2713]) {
    const timing = { sender: 1000, receiver, phase: 0 };
    const published = Math.floor((3 * receiver) / timing.sender) + 1;
    for (const [name, isClean] of [
      ['Push', pushIsClean],
      ['Pull', pullIsClean],
    ] as const) {
      const measured = await leastClean(1, (holdCycles) => isClean(timing, holdCycles));
      rows.push(compared(`${name}, Ts = 1000, Td = ${receiver}`, { published, measured, how: 'simulated' }));
    }
  }
  return {
    title: 'The least holdCycles that corrupts no word (Pong P. Chu, "RTL Hardware Design Using VHDL", section 16.8.3)',
    columns: COMPARISON,
    rows,
    notes: ['The text gives the listener three of its periods, which is floor(3 Td / Ts) + 1 cycles of the talker.'],
  };
}

const value = ValueCrossing({ stages: 3 });
const status = StatusCrossing({ type: UInt(16), stages: 3 });

const valueIsClean = (tenths: number): Promise<boolean> =>
  simulate(
    value,
    { ...crossing({ sender: 1000, receiver: 10_000, phase: 0 }), assertions: false },
    async (dut, sim) => {
      const got = collect(dut.destination, sim);
      await send(dut.source, WORDS, { gaps: [tenths - 1] });
      await sim.tick(6, dut.destination);
      return isDeepStrictEqual(got, WORDS);
    },
  );

const valueLatency = (): Promise<number> =>
  simulate(value, crossing(SHIFTED), async ({ source, destination }, sim) => {
    await send(source, [1]);
    const start = sim.cycles(destination);
    await sim.until(() => destination.valid.get(), { domain: destination });
    return sim.cycles(destination) - start;
  });

/** The source shows the number of its coming edge. Gives when each sample was taken, and when it appeared. */
const samples = (timing: Timing): Promise<{ taken: number; shown: number }[]> =>
  simulate(status, crossing(timing), async ({ source, destination }, sim) => {
    void sim.fork(async () => {
      for (;;) {
        source.data.set(sim.cycles(source) + 1);
        await sim.tick(1, source);
      }
    });
    const found = [];
    while (found.length < 40) {
      const before = destination.data.get();
      await sim.until(() => destination.data.get() !== before, { domain: destination });
      found.push({ taken: destination.data.get() * timing.sender, shown: picoseconds(sim.now) });
    }
    // The first waits for the reset to end.
    return found.slice(1);
  });

const intervals = async (timing: Timing): Promise<number[]> =>
  differences((await samples(timing)).map(({ taken }) => taken));

/** A change that just misses a sample is shown with the next. */
async function delays(timing: Timing): Promise<number[]> {
  const all = await samples(timing);
  return all.slice(1).map(({ shown }, index) => shown - all[index].taken);
}

export async function valueCrossings(): Promise<Table> {
  const exactly = (quantity: string, published: number, measured: number): Row =>
    compared(quantity, { published, measured, how: 'simulated' });
  const atMost = async (
    quantity: string,
    most: number,
    measure: typeof delays,
    unit: (Ta: number, Tb: number) => number,
  ) => {
    const found = await swept(async (timing) =>
      (await measure(timing)).map((time) => time / unit(timing.sender, timing.receiver)),
    );
    return compared(quantity, { published: [-Infinity, most], measured: Math.max(...found), how: 'simulated' });
  };
  const cycles = async (timing: Timing): Promise<number> => Math.max(...(await intervals(timing))) / timing.sender;

  return {
    title: `ValueCrossing and StatusCrossing, with three stages (${PSI}, sections 5.2 and 5.3)`,
    columns: COMPARISON,
    rows: [
      exactly('Value: least clean spacing, in Tb, by tenths', 4, (await leastClean(25, valueIsClean)) / 10),
      exactly('Value: the destination edge that shows it *', 4, await valueLatency()),
      await atMost('Status: longest time between samples, in slower periods', 10, intervals, Math.max),
      exactly('Status: cycles between samples, equal clocks *', 9, await cycles(COINCIDENT)),
      exactly('Status: the same, edges apart *', 8, await cycles(SHIFTED)),
      await atMost('Status: longest time between samples / (4 Ta + 5 Tb) *', 1, intervals, (Ta, Tb) => 4 * Ta + 5 * Tb),
      await atMost('Status: longest delay of a change / (4 Ta + 9 Tb) *', 1, delays, (Ta, Tb) => 4 * Ta + 9 * Tb),
    ],
    notes: [
      `Ta and Tb are the source's and the destination's periods. Each longest time is over ${SWEPT}.`,
      "* Not printed in the manual: it follows from the three registers in each of that library's pulse crossings.",
    ],
  };
}

export async function relatedStreams(): Promise<Table> {
  const rows: Row[] = [];
  for (const design of [SlowToFastStream(), FastToSlowStream()]) {
    for (const ratio of [1, 2, 3, 4]) {
      const slow = 1000 * ratio;
      const [sender, receiver] = design.name === 'SlowToFastStream' ? [slow, 1000] : [1000, slow];
      const measured = await simulate(
        design,
        crossing({ sender, receiver, phase: 0 }),
        async ({ source, destination }, sim) => {
          const { times } = monitor(destination.pop);
          await Promise.all([send(source.push, WORDS), receive(destination.pop, WORDS.length)]);
          await sim.tick(1, destination);
          return ((times.length - 1) * slow) / picoseconds(times[times.length - 1] - times[0]);
        },
      );
      rows.push(compared(`${design.name}, ratio ${ratio} *`, { published: 1, measured, how: 'simulated' }));
    }
  }
  return {
    title: `Words in each slow cycle, between related clocks (${PSI}, chapter 5)`,
    columns: COMPARISON,
    rows,
    notes: ['* The manual prints no rate. One word in each slow cycle is the most that any such crossing can move.'],
  };
}
