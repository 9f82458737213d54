import { elaborate, type Module, type Netlist } from '@plesio/hdl-core';
import { definitionOf, describeValue, type DomainNames } from '@plesio/hdl-core/internal';
import { startRun } from './engines.js';
import type { Dut } from './testbench/dut-types.js';
import { buildDut } from './testbench/dut.js';
import { annotate, TestbenchError } from './testbench/errors.js';
import { type Settings, settingsOf, type SimulationOptions } from './testbench/options.js';
import { postMortem } from './testbench/post-mortem.js';
import type { Run } from './testbench/run.js';
import { Scheduler } from './testbench/scheduler.js';
import { type Sim, SimObject } from './testbench/sim.js';

export type Testbench<M extends Module, Result = void> = (dut: Dut<M>, sim: Sim) => Result | PromiseLike<Result>;

/** The options of `simulate` for one design, with its domains as the keys of `clocks`. */
export type OptionsFor<M extends Module> = SimulationOptions<
  [DomainNames<M['ports']>] extends [never] ? string : DomainNames<M['ports']>
>;

const FORGOTTEN_AWAIT =
  'The testbench ended while a step was still pending. Put await before each tick, wait, send and receive, ' +
  'and start what may be left unfinished with sim.fork().';

/**
 * Powers a design up, resets it, and runs the testbench on it. The promise gives the testbench's result, or fails with
 * the first error of any task or assertion. The design is compiled on its first run only.
 */
export function simulate<M extends Module, Result>(
  design: M,
  options: OptionsFor<NoInfer<M>>,
  testbench: Testbench<M, Result>,
): Promise<Result> {
  return simulateOn((netlist, settings) => startRun(netlist, settings, []), design, options, testbench);
}

/** The same, on a run that the caller starts. */
export async function simulateOn<M extends Module, Result>(
  start: (netlist: Netlist, settings: Settings) => Run,
  design: M,
  options: OptionsFor<NoInfer<M>>,
  testbench: Testbench<M, Result>,
): Promise<Result> {
  const definition = definitionOf(design);
  if (typeof testbench !== 'function') {
    throw new TestbenchError(
      `simulate takes a design, options and a testbench function, but the third is ${describeValue(testbench)}.`,
    );
  }
  const netlist = elaborate(design);
  const settings = settingsOf(netlist, options);
  const run = start(netlist, settings);
  let interrupt: (error: unknown) => void = () => undefined;
  const interrupted = new Promise<never>((_, reject) => (interrupt = reject));
  const scheduler = new Scheduler(run, settings.timeout, (error) => {
    scheduler.close();
    interrupt(error);
  });
  const sim = new SimObject(run, scheduler);

  const main = async (): Promise<Result> => {
    run.throwIfStopped();
    if (settings.resetEdges > 0) await sim.resetAll(settings.resetEdges, settings.resetSkew);
    const result = await testbench(buildDut(definition, sim, run) as Dut<M>, sim);
    // A forked task may have thrown without its error having arrived yet.
    await scheduler.quiet();
    return result;
  };

  try {
    const result = await Promise.race([interrupted, main()]);
    if (scheduler.hasForgottenWait) throw new TestbenchError(FORGOTTEN_AWAIT);
    run.monitor();
    return result;
  } catch (error) {
    scheduler.close();
    run.end(true);
    throw annotate(error, run.now, postMortem(run, design.name, options, error));
  } finally {
    scheduler.close();
    run.end(false);
  }
}
