import {
  checkChoice,
  checkInteger,
  checkOptionNames,
  DesignError,
  type Diagnostic,
  elaborate,
  type Module,
  refuseOption,
} from '@plesio/hdl-core';
import {
  describeValue,
  errorAt,
  isActiveLow,
  type NetlistModule,
  parseTime,
  topOf,
  UsageError,
} from '@plesio/hdl-core/internal';
import { replay, type ResetPulse, type Trace } from '@plesio/sim/internal';
import { OutOfTime, YosysWorker } from '../yosys-worker.js';
import { Engines, type RawTrace, stepsClearedIn } from './engines.js';
import { type HeldReset, type Model, modelOf } from './model.js';

export interface ProveOptions {
  /** The steps after reset that are searched. In one step any of the clocks rise or fall. By default 30. */
  readonly depth?: number;
  /** Such as `'60s'`. By default five minutes. */
  readonly timeout?: string;
  /** Ports to hold active for the first edges of every clock. By default the resets of the domains, for four. */
  readonly resets?: readonly ResetPulse[];
  /** Whether each of those may become active again at any edge of its own clock. By default not. */
  readonly freeResets?: boolean;
  /** The file for the waveform of a counter-example. */
  readonly vcd?: string;
}

export type Proof = { readonly assertions: number } & (
  | {
      /** The assertions hold for ever. */
      readonly result: 'proved';
      readonly method: 'induction' | 'invariant';
    }
  | {
      /** They hold for `depth` steps, and nothing is claimed beyond. */
      readonly result: 'bounded';
      readonly depth: number;
      /** Set if a failure is known to lie further out. */
      readonly failsWithin?: number;
    }
  | {
      readonly result: 'failed';
      /** The fewest steps that lead to a failure. */
      readonly depth: number;
      /** What the simulator reported when it replayed them. */
      readonly failure: Diagnostic;
      /** State without a power-up value was chosen by the proof. */
      readonly choseState: boolean;
    }
);

/** The time ran out before any result. The assertions hold for the first `cleared` steps. */
export class ProofTimeout extends UsageError {
  constructor(
    message: string,
    readonly cleared: number,
  ) {
    super(message);
  }
}

const RESET_EDGES = 4;
/** The shares of the time for each way to a proof. The rest is for the search. */
const [INDUCTION_SHARE, INVARIANT_SHARE] = [1 / 10, 1 / 15];

function heldResetsOf({ ports, domains, cells, name }: NetlistModule, given: readonly ResetPulse[] = []): HeldReset[] {
  const own = domains.flatMap(({ reset, resetStyle }) =>
    reset === undefined ? [] : [{ port: ports[reset].name, edges: RESET_EDGES, activeLow: isActiveLow(resetStyle) }],
  );
  const named = given.map(({ port, edges, activeLow }) => {
    if (
      !ports.some(
        (each) =>
          each.name === port && each.direction === 'input' && each.role !== 'clock' && cells[each.net].width === 1,
      )
    )
      refuseOption(`${name} has no one-bit input ${describeValue(port)} to be a reset.`);
    const usual = own.find((each) => each.port === port)?.activeLow ?? false;
    return {
      port,
      edges: checkInteger(`The edges of the reset ${port}`, edges, { max: 100 }),
      activeLow: activeLow ?? usual,
    };
  });
  return [...named, ...own.filter(({ port }) => !named.some((each) => each.port === port))];
}

function traceOf({ pins, loose }: Model, raw: RawTrace): Trace {
  const split = (bits: bigint, parts: readonly { width: number }[]): bigint[] => {
    let rest = bits;
    return parts.map(({ width }) => {
      const value = BigInt.asUintN(width, rest);
      rest >>= BigInt(width);
      return value;
    });
  };
  const state = split(raw.loose, loose).map((bits, index) => ({
    net: loose[index].net,
    address: loose[index].address,
    bits,
  }));
  return { pins, state, steps: raw.pins.map((bits) => split(bits, pins)) };
}

/**
 * Checks the assertions of a design under every interleaving of its clocks and all inputs that its assumptions allow.
 * Flip-flops are ideal here: metastability is the business of the crossing check and the simulator.
 */
export async function prove(design: Module, options: ProveOptions = {}): Promise<Proof> {
  checkOptionNames('prove', options, ['depth', 'timeout', 'resets', 'freeResets', 'vcd']);
  const { timeout = '300s', freeResets = false, vcd } = options;
  const depth = checkInteger('depth', options.depth ?? 30, { min: 1, max: 100_000 });
  const milliseconds = Number(parseTime(timeout, 'The time limit')) / 1e12;
  const started = performance.now();
  const netlist = elaborate(design);
  const model = modelOf(
    netlist,
    heldResetsOf(topOf(netlist), options.resets),
    checkChoice('freeResets', freeResets, [true, false]),
  );
  const { assertions } = model;
  if (assertions === 0) throw new UsageError(`${design.name} has no assertion, so there is nothing to prove.`);

  const yosys = new YosysWorker();
  const engines = new Engines(model, yosys, started + milliseconds);
  /** A way to a proof that takes too long gives way to the search. */
  const within = <T>(share: number, attempt: (hurried: Engines) => Promise<T>): Promise<T | undefined> =>
    attempt(engines.until(performance.now() + share * milliseconds)).catch((error: unknown) => {
      if (error instanceof OutOfTime) return undefined;
      throw error;
    });
  try {
    await engines.prepare();
    if (model.assumptions > 0 && !(await engines.canRun())) {
      const message = `The assumptions of ${design.name} cannot all hold while its clocks run, so any assertion would pass.`;
      throw new DesignError([
        errorAt(topOf(netlist).source, 'assumption', message, 'Look for two that contradict each other.'),
      ]);
    }
    if (await within(INDUCTION_SHARE, (hurried) => hurried.holdsByInduction()))
      return { result: 'proved', method: 'induction', assertions };
    // ABC keeps to its time only roughly, and has the model to read first.
    const reach = await within(3 * INVARIANT_SHARE, (hurried) =>
      hurried.searchInvariant((INVARIANT_SHARE * milliseconds) / 1000),
    );
    if (reach?.holds) return { result: 'proved', method: 'invariant', assertions };

    const raw = await engines.search(depth);
    if (!raw) return { result: 'bounded', depth, failsWithin: reach?.failsAt, assertions };
    const failure = await replay(design, traceOf(model, raw), vcd);
    if (!failure)
      throw new Error(
        `Yosys found a failure of ${design.name} that the simulator does not repeat, so there is no result`,
      );
    return {
      result: 'failed',
      depth: raw.pins.length - model.prefix,
      failure,
      choseState: model.loose.length > 0,
      assertions,
    };
  } catch (error) {
    if (!(error instanceof OutOfTime)) throw error;
    const cleared = stepsClearedIn(error.log);
    const message = `The time limit of ${timeout} ran out with ${cleared} of the ${depth} steps searched, so there is no result. Raise the limit, lower the depth, or prove a smaller instance.`;
    throw new ProofTimeout(message, cleared);
  } finally {
    await yosys.stop();
  }
}
