// Chips in timed simulation: every flip-flop has a delay, and one path may be too slow.
import { bitsFor, type Module, range } from 'plesio';
import {
  type CrossingFault,
  injectCrossingFault,
  type RepairPorts,
  type RepairSetting,
  type ScannedDesign,
  type ScanPorts,
} from 'plesio/dft';
import { type Sim, simulate } from 'plesio/sim';
import type { TwoClocks } from './circuits.js';

/** In picoseconds. The fast period is that of all the circuits here. */
export const [FAST_PERIOD, CLOCK_TO_OUTPUT, BUFFER] = [1000, 100, 20];
export const TIMED = { flipFlops: { '*': { clockToOutput: `${CLOCK_TO_OUTPUT}ps` } } };

/** In the sender's cycles: enough for a reset to have ended everywhere, and a multiple of every ratio here. */
const [SETTLING, ROUND] = [42, 6];

export type Tuned = ScannedDesign<TwoClocks & ScanPorts & RepairPorts>;

/** The delay of a wire that leaves this set-up slack. */
export const wireWith = (slack: number): string => `${FAST_PERIOD - CLOCK_TO_OUTPUT - slack}ps`;

export const withSlack = <D extends ScannedDesign>(design: D, { from, to, edge }: CrossingFault, slack: number): D =>
  injectCrossingFault(design, { from, to, edge, delay: wireWith(slack) }) as D;

/** Sets a new input in the middle of each of the sender's cycles, and returns the outputs. */
export async function exercise(
  sim: Sim,
  width: number,
  set: (x: number) => void,
  get: () => number,
): Promise<number[]> {
  const random = sim.random('traffic');
  const outputs: number[] = [];
  // All runs start in one phase of the clocks, whatever each has done before.
  await sim.tick(SETTLING - (sim.cycles('a') % ROUND), 'a');
  while (outputs.length < 300) {
    await sim.tick(1, 'a');
    await sim.wait(`${FAST_PERIOD / 2}ps`);
    outputs.push(get());
    set(Math.floor(random() * 2 ** width));
  }
  return outputs;
}

export const TRAFFIC = { ...TIMED, seed: 1, startup: 'zero', metastability: false, assertions: false } as const;

export const trafficOf = (design: Module<TwoClocks>): Promise<number[]> =>
  simulate(design, TRAFFIC, ({ a, b }, sim) =>
    exercise(
      sim,
      design.ports.a.ports.x.inner.width,
      (x) => a.x.set(x),
      () => b.out.get(),
    ),
  );

/** The same in normal operation, after a repair has been loaded through the pins. */
export const repairedTrafficOf = ({ module, tuning }: Tuned, { flopId, tap }: RepairSetting): Promise<number[]> =>
  simulate(module, TRAFFIC, async (dut, sim) => {
    dut.tap.set(tap);
    for (const bit of range(bitsFor(tuning?.receivers.length ?? 0)).reverse()) {
      dut.repairIn.set(((flopId >> bit) & 1) === 1);
      for (const level of [true, false]) {
        await sim.wait('101ps');
        dut.repairClock.set(level);
      }
    }
    return exercise(
      sim,
      module.ports.a.ports.x.inner.width,
      (x) => dut.a.x.set(x),
      () => dut.b.out.get(),
    );
  });
