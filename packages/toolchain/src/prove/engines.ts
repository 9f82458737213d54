import { toVerilog } from '@plesio/backend-verilog';
import { range } from '@plesio/hdl-core';
import type { Files, YosysRun } from '../yosys.js';
import { OutOfTime, type YosysWorker } from '../yosys-worker.js';
import { type Model, MODEL, STEP } from './model.js';

/** For each step, the bits of the model's output `pins`, and for the first those of `loose`. */
export interface RawTrace {
  readonly pins: readonly bigint[];
  readonly loose: bigint;
}

const LONGEST_INDUCTION = 8;
/** Steps in which every clock can have two edges, with derived clocks and inputs in between. */
const ALIVE_WITHIN = 24;

/** The questions that Yosys is asked about a model. */
export class Engines {
  constructor(
    private readonly model: Model,
    private readonly yosys: YosysWorker,
    /** In the milliseconds of `performance.now()`. */
    private readonly deadline: number,
    private files: Files = {},
  ) {}

  /** The same with less time. */
  until(deadline: number): Engines {
    return new Engines(this.model, this.yosys, Math.min(deadline, this.deadline), this.files);
  }

  /** No pass here may take a missing power-up value for a free choice of its own, so registers are not optimised. */
  async prepare(): Promise<void> {
    const [{ text }] = toVerilog({ modules: [this.model.module], warnings: [] }).files;
    this.files = { 'model.v': text };
    const { read } = await this.run([
      'read_verilog model.v',
      `hierarchy -top ${MODEL}`,
      'proc -norom',
      'opt_clean',
      `clk2fflogic w:${STEP} %co1 %n`,
      'opt_expr -keepdc',
      'opt_clean',
      'check -assert',
      'write_rtlil model.il',
    ]);
    this.files = { 'model.il': read('model.il') };
  }

  /** Whether the assumptions let every clock run at all. */
  async canRun(): Promise<boolean> {
    const steps = this.model.prefix + ALIVE_WITHIN;
    const { log } = await this.ask(`sat -seq ${steps} -set legal 1 -set-at ${steps} alive 1 -show alive`);
    return log.includes('SAT solving finished - model found');
  }

  /** It asks for more than is needed, that no assertion is ever about to fail, since a clock may stand still for any time. */
  async holdsByInduction(): Promise<boolean> {
    const { log } = await this.ask(
      `sat -tempinduct ${this.afterReset} -prove risky 0 -maxsteps ${LONGEST_INDUCTION} -show risky`,
    );
    return log.includes('Induction step proven: SUCCESS!');
  }

  /**
   * Property-directed reachability finds the invariants that plain induction lacks. The `abc` command is given a dummy
   * to work on, since it is the only way to the ABC inside Yosys.
   */
  async searchInvariant(seconds: number): Promise<{ holds: boolean; failsAt?: number }> {
    const toGates = [
      'delete -output o:* o:broken %d',
      'opt_clean -purge',
      'techmap',
      'aigmap',
      'setundef -zero',
      'opt_clean',
    ];
    const { readBytes } = await this.ask(...toGates, 'write_aiger -zinit model.aig');
    const files = {
      'dummy.v': 'module dummy(input a, input b, output y); assign y = a & b; endmodule',
      'model.aig': readBytes('model.aig'),
    };
    // In a run of its own: the WebAssembly build cannot start ABC once it has written a file.
    const searchAfter = async (steps: readonly string[]): Promise<string> => {
      const script = [
        'write_blif,kept.blif',
        'read,model.aig',
        'strash',
        ...steps,
        `pdr,-T,${Math.max(1, Math.floor(seconds))}`,
        'read,kept.blif',
        'strash',
        'map',
      ];
      return (await this.run(['read_verilog dummy.v', 'techmap', `abc -script +${script.join(';')}`], files)).log;
    };
    // Merging the copies that `clk2fflogic` makes of each register saves most of the time. It may leave nothing to search.
    const tidied = await searchAfter(['dc2', 'dretime', 'scorr', 'dc2']);
    const log = /is combinational|All outputs solved/.test(tidied) ? await searchAfter([]) : tidied;
    const frame = /was asserted in frame (\d+)/.exec(log)?.[1];
    return {
      holds: log.includes('Property proved.'),
      failsAt: frame === undefined ? undefined : Number(frame) + 1 - this.model.prefix,
    };
  }

  /** The shortest way to a failure within so many steps after reset, if there is one. */
  async search(depth: number): Promise<RawTrace | undefined> {
    const { log } = await this.ask(
      `sat -tempinduct-baseonly ${this.afterReset} -prove bad 0 -maxsteps ${depth} -show pins,loose`,
    );
    const found = log.indexOf('model found for base case');
    if (found < 0) {
      if (stepsClearedIn(log) < depth) throw new Error('Yosys has ended a search without a result');
      return undefined;
    }
    const valuesOf = (name: string): bigint[] =>
      Array.from(log.slice(found).matchAll(new RegExp(`^ +\\d+ \\\\${name} .* ([01]+)$`, 'gm')), ([, bits]) =>
        BigInt(`0b${bits}`),
      );
    return { pins: valuesOf('pins'), loose: valuesOf('loose')[0] };
  }

  /** The steps of reset come first and are not judged. What fails in them is still `bad` afterwards. */
  private get afterReset(): string {
    const { prefix } = this.model;
    const early = range(prefix).map((step) => `-unset-at ${step + 1} started`);
    return ['-set legal 1', '-set started 1', ...early, ...(prefix > 0 ? [`-seq ${prefix}`] : [])].join(' ');
  }

  private ask(...commands: string[]): Promise<YosysRun> {
    return this.run(['read_rtlil model.il', ...commands]);
  }

  private run(commands: readonly string[], more: Files = {}): Promise<YosysRun> {
    const left = this.deadline - performance.now();
    return left > 0 ? this.yosys.run(commands, { ...this.files, ...more }, left) : Promise.reject(new OutOfTime(''));
  }
}

export const stepsClearedIn = (log: string): number =>
  Number([...log.matchAll(/Base case for induction length (\d+) proven/g)].at(-1)?.[1] ?? 0);
