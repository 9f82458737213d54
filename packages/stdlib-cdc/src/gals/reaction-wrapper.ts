import {
  type AnySignal,
  Async,
  bitsFor,
  Bool,
  type BoolType,
  Bundle,
  type BundleType,
  cElement,
  checkInteger,
  checkOptionNames,
  type DataType,
  declareSynchronous,
  type DelaySpan,
  delayLine,
  delayRangeOf,
  type Domain,
  Flipped,
  Input,
  type Inside,
  Module,
  mux,
  Optional,
  Output,
  pack,
  refuseOption,
  Reg,
  RegNext,
  UInt,
  type UIntType,
  unpack,
  Wire,
} from '@plesio/hdl-core';
import { constraint } from '../clockless/constraints.js';
import { declareFlushingReset } from '../clockless/contracts.js';
import { flagOr } from '../payload.js';
import { clearedGate } from './cells.js';
import {
  assertAnswersInTurn,
  assertRequestsInTurn,
  FourPhaseChannel,
  type FourPhaseChannelType,
  IslandPins,
} from './channels.js';
import { driveIsland, intakeTimeOf, takeOperand } from './started-island.js';
import { type Cells, cellsOf, checkTiming, matched, settlingOf, type TimedOptions, timeOf } from './timing.js';

type Words = Readonly<Record<string, DataType>>;
type OneWord = Readonly<Record<'word', UIntType<8>>>;

export interface ReactionWrapperOptions<
  In extends Words,
  Out extends Words,
  Conditional extends boolean,
> extends TimedOptions {
  /** The type of each channel, by its name. It needs at least one input. */
  readonly inputs?: In;
  readonly outputs?: Out;
  /** How long the clock stays high, and then low before the results leave. By default what `timing` needs, and at least 500 ps. */
  readonly computeDelay?: DelaySpan;
  /** Pulses in each reaction. */
  readonly cycles?: number;
  /** Adds `sends`, with which the island says for each output whether this reaction has a word for it. */
  readonly conditional?: Conditional;
}

type Channels<W extends Words> = BundleType<{ [K in keyof W]: FourPhaseChannelType<W[K]> }>;
type Flags<W extends Words> = BundleType<Record<keyof W, BoolType>>;

const mapWords = <V>(words: Words, map: (type: DataType) => V): Record<string, V> =>
  Object.fromEntries(Object.entries(words).map(([name, type]) => [name, map(type)]));

const portsOf = <In extends Words, Out extends Words, Conditional extends boolean>(
  inputs: In,
  outputs: Out,
  conditional: Conditional,
) => ({
  reset: Async(Input(Bool)),
  island: Async(IslandPins),
  operands: Async(Output(Bundle(inputs))),
  results: Async(Input(Bundle(outputs))),
  sends: Optional(conditional, Async(Input(Bundle(mapWords(outputs, () => Bool)) as Flags<Out>))),
  push: Async(Flipped(Bundle(mapWords(inputs, FourPhaseChannel)) as Channels<In>)),
  pop: Async(Bundle(mapWords(outputs, FourPhaseChannel)) as Channels<Out>),
});

type Io = Inside<ReturnType<typeof portsOf<Words, Words, boolean>>>;

interface Plan {
  readonly cells: Cells;
  readonly inputs: Words;
  readonly outputs: Words;
  readonly computeDelay: DelaySpan;
  readonly cycles: number;
}

/** True from the last pulse of a reaction to the first of the next. */
function countPulses(cycles: number, domain: Domain): Bool {
  const count = Reg(UInt(bitsFor(cycles - 1)), { reset: 0, domain, name: 'count' });
  const wraps = count.eq(cycles - 1);
  count.set(mux(wraps, 0, count.add(1)));
  return RegNext(wraps, { reset: false, domain, name: 'isLast' });
}

function pulseIsland({ cells, computeDelay, cycles }: Plan, { reset, island }: Io, start: Bool) {
  const [done, computed] = ['done', 'computed'].map((name) => Wire(Bool).named(name));
  const blockers = cycles > 1 ? [done, computed] : [done];
  const pulse = clearedGate('pulse', cells.and, reset, [start, ...blockers], ([first, ...others]) =>
    others.reduce((all, other) => all.and(other.not()), first),
  );
  computed.set(delayLine(pulse, computeDelay, { name: 'compute', init: false }));
  const domain = driveIsland(cells, island, pulse, reset);
  const plus = cycles > 1 ? [countPulses(cycles, domain)] : [];
  done.set(cElement([start, computed], { delay: cells.cElement.delay, plus, reset, init: false, name: 'finish' }));
  return { domain, done, computed };
}

function react(plan: Plan, io: Io): void {
  const { cells, inputs, outputs } = plan;
  const { reset, push, pop, sends } = io;
  const state = { delay: cells.cElement.delay, reset, init: false };
  declareFlushingReset(reset, delayRangeOf(plan.computeDelay).max, settlingOf(cells));

  const requests = Object.keys(inputs).map((name) => push[name].request);
  const isComplete = cElement(requests, { ...state, name: 'complete' });
  const start = matched(isComplete, intakeTimeOf(cells) - cells.cElement.min - cells.and.min, 'bundling');
  const { domain, done, computed } = pulseIsland(plan, io, start);
  const whenOver = (name: string, ...conditions: Bool[]): Bool =>
    clearedGate(name, cells.and, reset, [computed, done, ...conditions], ([first, ...others]) =>
      others.reduce((all, other) => all.and(other), first.not()),
    );

  const over = sends && Object.keys(outputs).length > 0 ? undefined : whenOver('over');
  const answers = Object.keys(outputs).map((name) => {
    const { request, acknowledge, data } = pop[name];
    data.set(io.results[name]);
    request.set(over ?? whenOver(`${name}_send`, ...(sends ? [sends[name]] : [])));
    assertAnswersInTurn(request, acknowledge, reset);
    return sends ? acknowledge.or(whenOver(`${name}_skip`, sends[name].not())) : acknowledge;
  });
  const released = over && answers.length === 0 ? over : cElement(answers, { ...state, name: 'released' });

  const intake = { cells, island: domain, reset, isComplete };
  for (const [name, type] of Object.entries(inputs)) {
    const { request, acknowledge, data } = push[name];
    io.operands[name].set(unpack(type, takeOperand(`${name}_word`, intake, request, pack(data))));
    acknowledge.set(released);
    assertRequestsInTurn(request, released, reset);
  }
  const synchronous: AnySignal[] = [io.operands, io.results, ...(sends ? [sends] : [])];
  declareSynchronous(domain, ...synchronous);
}

/**
 * Runs one reaction of an island when each channel of `push` has a word: it shows them as `operands`, pulses the clock,
 * and sends `results` on `pop`. Only when those are taken does it release its inputs. Nothing moves in between. After
 * Dasgupta, "Formal Design and Synthesis of GALS Architectures".
 *
 * `results` and `sends` are read after the pulse, and may depend on the island's registers and on `operands`. The
 * registers need the asynchronous reset that `islandDomain` gives. A channel that leads back to the same wrapper needs a
 * `MullerFifo` of at least three stages, with one word in it.
 */
export function ReactionWrapper<
  In extends Words = OneWord,
  Out extends Words = OneWord,
  Conditional extends boolean = false,
>(options: ReactionWrapperOptions<In, Out, Conditional> = {}) {
  const names = ['inputs', 'outputs', 'computeDelay', 'cycles', 'conditional', 'timing', 'unchecked'];
  checkOptionNames('ReactionWrapper', options, names);
  const oneWord: Words = { word: UInt(8) };
  const { inputs = oneWord as In, outputs = oneWord as Out } = options;
  const ports = portsOf(inputs, outputs, flagOr('conditional', options.conditional));
  if (Object.keys(inputs).length === 0) refuseOption('A ReactionWrapper needs at least one input.');

  const cells = cellsOf(options.timing);
  const cycles = checkInteger('cycles', options.cycles ?? 1, { min: 1, max: 2 ** 16 });
  const longestPath = cells.clockTree.max + cells.clockToOutput.max + cells.logic.max + cells.setup.max;
  const { computeDelay = timeOf(Math.max(500, longestPath)) } = options;
  const least = delayRangeOf(computeDelay, 'computeDelay').min;
  const constraints = [constraint('compute', "the delay line covers the island's logic", [longestPath, '≤', least])];
  if (cycles > 1)
    constraints.push(
      constraint('count', 'the last pulse is noted before another starts', [
        cells.cElement.max,
        '<',
        cells.and.min + least,
      ]),
    );
  checkTiming('ReactionWrapper', options, constraints);
  const plan = { cells, inputs, outputs, computeDelay, cycles };
  return Module('ReactionWrapper', ports, (io) => react(plan, io));
}
