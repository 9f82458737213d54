// Labelers on the clock that they are meant for, with one Byzantine node of four.
import { Bool, Domain, instance, Module, Output, range, UInt, zeroOf, typeOf } from 'plesio';
import {
  labelingPulses,
  pulseBounds,
  solvePulseTimeouts,
  WideSynchronizedClock,
  type WideSynchronizedClockOptions,
} from 'plesio/lib';
import { type Sim, simulate } from 'plesio/sim';

const WIDTH = 4;
const MODULUS = labelingPulses({ width: WIDTH });
const TIMEOUTS = solvePulseTimeouts({ modulus: MODULUS });
/** In ticks. FATAL+ stabilises within it in all but one of 512 runs. */
export const LIMIT = Math.round(pulseBounds({ modulus: MODULUS }).stabilization(3).time);
const NAMES = ['node1', 'node2', 'node3'] as const;
/** In ticks of 10 ns. No slow pulse is shorter. */
const SAMPLING = 35;
/** A run ends when the counts have been in step for so many wraps. */
const WRAPS = 4;

/** Node 0 mirrors their own wires to two nodes, and is silent to the third, whose label bits it contradicts. */
export function networkOf(options: WideSynchronizedClockOptions = {}) {
  const Node = Domain({ pulse: Output(Bool), count: Output(UInt(8)), time: Output(UInt(16)) }, { reset: 'none' });
  return Module('WideNetwork', { node1: Node, node2: Node, node3: Node }, (io) => {
    const nodes = NAMES.map((name, at) =>
      instance(WideSynchronizedClock({ ...options, width: WIDTH, index: at + 1 }), { name, domain: io[name] }),
    );
    nodes.forEach((node, at) => {
      const isMirrored = at < 2;
      const { mainOut, labelOut } = node;
      node.mainIn.set([isMirrored ? mainOut : zeroOf(typeOf(mainOut)), ...nodes.map((each) => each.mainOut)]);
      for (const kind of ['init', 'supp', 'quick'] as const)
        node[`${kind}In`].set([isMirrored && node[`${kind}Out`], ...nodes.map((each) => each[`${kind}Out`])]);
      node.labelIn.set([isMirrored ? labelOut : labelOut.not(), ...nodes.map((each) => each.labelOut)]);
      io[NAMES[at]].pulse.set(node.pulse);
      io[NAMES[at]].count.set(node.count.resize(8));
      io[NAMES[at]].time.set(node.now.resize(16));
    });
  });
}

/** Whether none has moved by more than 1, and none is more than 1 from another. */
const areInStep = (before: readonly number[], now: readonly number[], modulus: number): boolean =>
  now.every(
    (value, at) =>
      (value - before[at] + modulus) % modulus <= 1 &&
      now.every((other) => (value - other + 1 + modulus) % modulus <= 2),
  );

/** A legal first state in which node 1 is about to call for a restart, and all will listen. */
function hurry(sim: Sim): void {
  sim.deposit('node1.clock.slow.points.r3.elapsed', TIMEOUTS.r3Max - 200);
  for (const name of NAMES) sim.deposit(`${name}.clock.slow.points.r2Of1.elapsed`, TIMEOUTS.r2);
}

export interface ColdStart {
  /** Until the counts were in step, with a slow pulse at each wrap. */
  readonly ticks: number;
  /** After that, until the times were. */
  readonly wraps: number;
}

/** With every register at random, and clocks that are up to 9% apart and drift. A hurried run has ideal flip-flops. */
export function coldStart(
  network: ReturnType<typeof networkOf>,
  seed: number,
  { isHurried = false } = {},
): Promise<ColdStart> {
  const periods = ['9.15ns', '9.57ns', '9.96ns'];
  const clockOf = (at: number) => ({ frequency: periods[(at + seed) % 3], drift: 0.002 });
  const clocks = { node1: clockOf(0), node2: clockOf(1), node3: clockOf(2) };
  return simulate(
    network,
    { clocks, seed, startup: 'random', ...(isHurried && { metastability: false }) },
    async (dut, sim) => {
      if (isHurried) hurry(sim);
      const read = (port: 'count' | 'time'): number[] => NAMES.map((name) => dut[name][port].get());
      let [counts, times] = [read('count'), read('time')];
      let [wraps, pulses, wasPulsing] = [range(3).fill(0), range(3).fill(0), NAMES.map(() => true)];
      let result: ColdStart = { ticks: 0, wraps: 0 };
      for (let ticks = 0; ticks < LIMIT; ticks += SAMPLING) {
        await sim.wait(`${10 * SAMPLING}ns`);
        const [newCounts, newTimes, isPulsing] = [
          read('count'),
          read('time'),
          NAMES.map((name) => dut[name].pulse.get()),
        ];
        wraps = wraps.map((sum, at) => sum + Number(newCounts[at] < counts[at]));
        pulses = pulses.map((sum, at) => sum + Number(isPulsing[at] && !wasPulsing[at]));
        // The quick cycles can run together by themselves, until a first slow pulse cuts them short.
        if (!areInStep(counts, newCounts, MODULUS) || wraps.some((sum, at) => sum > pulses[at] + 1)) {
          [wraps, pulses, result] = [wraps.fill(0), pulses.fill(0), { ticks, wraps: 0 }];
        }
        if (!areInStep(times, newTimes, MODULUS * 2 ** WIDTH)) result = { ...result, wraps: Math.max(...wraps) };
        [counts, times, wasPulsing] = [newCounts, newTimes, isPulsing];
        if (Math.min(...wraps) >= WRAPS && counts[0] > 2) return result;
      }
      return { ticks: Infinity, wraps: Infinity };
    },
  );
}
