import { type SampledCrossing, samplersOf, surveyOf } from '@plesio/analysis/internal';
import { elaborate, type Module, type Netlist } from '@plesio/hdl-core';

export interface ProvokedCrossing extends SampledCrossing {
  /** The runs in which its source changed inside the window before an edge. */
  readonly runs: number;
}

export interface Provocation {
  /** The runs with metastability on, in this process. */
  readonly runs: number;
  readonly crossings: readonly ProvokedCrossing[];
  /** Those that no run has provoked. The tests say nothing about them. */
  readonly unprovoked: readonly ProvokedCrossing[];
}

/** For each design: its runs, and then those that provoked each crossing. */
const tallies = new WeakMap<Netlist, number[]>();

export function countRun<Flag>(
  netlist: Netlist,
  flags: ReadonlyMap<unknown, Flag>,
  isSet: (flag: Flag) => boolean,
): void {
  const tally = tallies.get(netlist) ?? new Array<number>(flags.size + 1).fill(0);
  tallies.set(netlist, tally);
  let index = 0;
  tally[0]++;
  for (const flag of flags.values()) tally[++index] += Number(isSet(flag));
}

/** How often the simulations of a design have put each of its crossings in doubt. */
export function provocationOf(design: Module): Provocation {
  const netlist = elaborate(design);
  const [runs = 0, ...counts] = tallies.get(netlist) ?? [];
  const crossings = samplersOf(surveyOf(netlist)).crossings.map((crossing, index) => ({
    ...crossing,
    runs: counts.at(index) ?? 0,
  }));
  return { runs, crossings, unprovoked: crossings.filter((crossing) => crossing.runs === 0) };
}
