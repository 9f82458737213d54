import type { Module } from '@plesio/hdl-core';
import { type Dut, type OptionsFor, type Sim, simulate } from '@plesio/sim';
import fc from 'fast-check';

/** What a command acts on. */
export interface Bench<M extends Module> {
  readonly dut: Dut<M>;
  readonly sim: Sim;
}

export type Command<Model extends object, M extends Module> = fc.AsyncCommand<Model, Bench<M>>;

export interface CommandOptions<Model, M extends Module> {
  /** The command is skipped unless this holds. */
  readonly when?: (model: Readonly<Model>) => boolean;
  /** Acts on the design and on the model, and compares the two. */
  readonly run: (model: Model, dut: Dut<M>, sim: Sim) => void | PromiseLike<void>;
}

/** Model-based tests of one design with `fc.commands`. */
export interface ModelTester<Model extends object, M extends Module> {
  /** The label is what a counterexample shows. */
  command(label: string, options: CommandOptions<Model, M>): Command<Model, M>;
  /** Simulates the commands one after the other, with a fresh model. Gives that as it is in the end. */
  run(options: OptionsFor<M>, commands: Iterable<Command<Model, M>>): Promise<Model>;
}

export function modelTester<Model extends object, M extends Module>(
  design: M,
  newModel: () => Model,
): ModelTester<Model, M> {
  return {
    command: (label, { when = () => true, run }) => ({
      check: when,
      run: async (model, { dut, sim }) => run(model, dut, sim),
      toString: () => label,
    }),
    run: (options, commands) =>
      simulate(design, options, async (dut, sim) => {
        const model = newModel();
        await fc.asyncModelRun(() => ({ model, real: { dut, sim } }), commands);
        return model;
      }),
  };
}
