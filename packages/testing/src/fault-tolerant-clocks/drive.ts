import { checkInteger, checkOptionNames, parsePeriod, range } from '@plesio/hdl-core';
import { type Duration, type Sim, TestbenchError } from '@plesio/sim';
import { durationOf } from '@plesio/sim/internal';

/** An input of the dut with a bit for each node. */
export interface NodeBits {
  set(bits: bigint): void;
}

/** Keeps each bit of a reset high for its time from now, so that nodes start one after the other. Call it first in a testbench. */
export function staggerReset(sim: Sim, reset: NodeBits, times: readonly Duration[]): void {
  const waits = times.map(durationOf);
  const show = (now: bigint): void =>
    reset.set(waits.reduce((bits, wait, node) => bits | (BigInt(wait > now) << BigInt(node)), 0n));
  show(0n);
  for (const wait of new Set(waits)) if (wait > 0n) sim.after(wait, () => show(wait));
}

export interface DrivenCrystals {
  /** After its next edge, it runs at another frequency. */
  retune(crystal: number, frequency: string): void;
  /** It stays at its level for good. */
  stop(crystal: number): void;
}

/** Runs a square wave on each bit of an input. Each starts low, and first rises after its `start`, or else half a period. */
export function driveCrystals(
  sim: Sim,
  pins: NodeBits,
  crystals: readonly (string | { readonly frequency: string; readonly start?: Duration })[],
): DrivenCrystals {
  const halfOf = (frequency: string): number => {
    const { numerator, denominator } = parsePeriod(frequency, 'frequency');
    if (numerator < 2n * denominator) throw new TestbenchError(`Half a period of ${frequency} is below a femtosecond.`);
    return Number(numerator) / Number(denominator) / 2;
  };
  const given = crystals.map((each) => (typeof each === 'string' ? { frequency: each } : each));
  for (const each of given) checkOptionNames('A crystal', each, ['frequency', 'start']);
  const halves = given.map(({ frequency }) => halfOf(frequency));
  const cancels: (() => void)[] = [];
  let levels = 0n;
  pins.set(levels);

  /** The fraction of a femtosecond is carried along. */
  const toggleAfter = (crystal: number, wait: number): void => {
    cancels[crystal] = sim.after(BigInt(Math.floor(wait)), () => {
      pins.set((levels ^= 1n << BigInt(crystal)));
      toggleAfter(crystal, halves[crystal] + (wait % 1));
    });
  };
  for (const crystal of range(given.length)) {
    const { start } = given[crystal];
    toggleAfter(crystal, start === undefined ? halves[crystal] : Number(durationOf(start)));
  }
  const checked = (crystal: number): number => checkInteger('The crystal', crystal, { max: given.length - 1 });
  return {
    retune: (crystal, frequency) => void (halves[checked(crystal)] = halfOf(frequency)),
    stop: (crystal) => cancels[checked(crystal)](),
  };
}
