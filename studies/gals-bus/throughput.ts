// Demand senders and a demand receiver that refuses, with the gates of the thesis. Times are picoseconds.
import { range, UInt } from 'plesio';
import { MultiChannelGalsBus, SharedGalsBus } from 'plesio/lib';
import { type Sim, simulate } from 'plesio/sim';
import { send } from 'plesio/testing';
import { PUBLISHED } from './conditions.js';

/** The multiplexer of the thesis. */
export const MULTIPLEXER = '400ps';

export interface Setting {
  /** The levels of the senders' arbiter below its root. */
  readonly stages: number;
  /** Without them it is the shared bus. */
  readonly channels?: number;
  readonly switchDelay?: string;
}

const ACTIVE = 4;

/** Each sender that can be active has a clock and a receiver of its own. The others only make the arbiter deep, and hardly tick. */
export function refusingBus({ stages, channels, switchDelay = MULTIPLEXER }: Setting) {
  const options = {
    type: UInt(0),
    senders: range(2 ** (stages + 1)).map((sender) => ({ island: Math.min(sender, ACTIVE) })),
    receivers: range(ACTIVE).map((sender) => ({ port: 'demand', from: [sender], island: ACTIVE + 1 }) as const),
    period: [...range(ACTIVE).map((island) => `${800 + 7 * island}ps`), '1us', '2ns'],
    timing: PUBLISHED,
    switchDelay,
  };
  return channels === undefined ? SharedGalsBus(options) : MultiChannelGalsBus({ ...options, channels });
}

type Bus = ReturnType<typeof refusingBus>;

function edgesOf(sim: Sim, signal: string, level: '0' | '1'): number[] {
  const times: number[] = [];
  sim.watch(signal, (now, time) => now === level && times.push(Number(time) / 1000));
  return times;
}

const run = <R>(bus: Bus, senders: number, measure: (sim: Sim) => Promise<R>): Promise<R> =>
  simulate(bus, { seed: 1, metastability: false }, (dut, sim) => {
    for (const sender of range(senders)) void sim.fork(() => send(dut.send[sender], [{ to: sender, data: 0 }]));
    return measure(sim);
  });

/** From the first rise of a signal to the first fall of another, while one sender is alone. */
export const spanOf = (bus: Bus, from: string, to: string): Promise<number> =>
  run(bus, 1, async (sim) => {
    const [rises, falls] = [edgesOf(sim, from, '1'), edgesOf(sim, to, '0')];
    await sim.wait('20ns');
    return falls[0] - rises[0];
  });

/** The mean time from one transaction to the next, while four neighbours keep trying. */
export const intervalOf = (bus: Bus): Promise<number> =>
  run(bus, ACTIVE, async (sim) => {
    await sim.wait('25ns');
    const all = range(ACTIVE).map((sender) => edgesOf(sim, `sender${sender}.request`, '1'));
    await sim.wait('65ns');
    const times = all.flat().sort((a, b) => a - b);
    const rounds = 12 * Math.floor((times.length - 1) / 12);
    return Math.round((times[rounds] - times[0]) / rounds);
  });
