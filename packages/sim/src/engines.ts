import type { Netlist } from '@plesio/hdl-core';
import { CycleRun } from './engine/cycle-run.js';
import { programOf } from './engine/program.js';
import type { Settings } from './testbench/options.js';
import type { Compiled, PortLevel, Run } from './testbench/run.js';
import { timedProgramOf } from './timed/program.js';
import { TimedRun } from './timed/run.js';

type Choice = Pick<Settings, 'engine' | 'metastability'>;

/** A design is compiled once for each engine. */
export const compiledFor = (netlist: Netlist, { engine, metastability }: Choice): Compiled =>
  engine === 'timed' ? timedProgramOf(netlist) : programOf(netlist, metastability);

/** With some inputs at other levels than 0 from the very start. */
export function startRun(netlist: Netlist, settings: Settings, levels: readonly PortLevel[]): Run {
  if (settings.engine === 'timed') return new TimedRun(timedProgramOf(netlist), settings, levels);
  const program = programOf(netlist, settings.metastability);
  const presets = levels.map(({ name, bits }) => ({ input: program.ports.get(name) ?? {}, bits }));
  return new CycleRun(program, settings, presets);
}
