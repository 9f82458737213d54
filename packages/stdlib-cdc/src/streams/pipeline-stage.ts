import {
  Bool,
  checkChoice,
  checkOptionNames,
  type DataType,
  fire,
  Input,
  type Inside,
  Module,
  mux,
  Output,
  refuseOption,
  Reg,
  RegNext,
  resetOf,
  type UIntType,
  when,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { type Converter, convertingPorts, flowOf } from './ends.js';

const CUTS = ['both', 'forward', 'backward'] as const;

export interface PipelineStageOptions<T extends DataType> {
  readonly type?: T;
  /** The paths that get a register: `'forward'` is valid and data, `'backward'` is ready. */
  readonly cut?: (typeof CUTS)[number];
  /** With `false` there is no `ready`, and valid and data pass plain registers. */
  readonly backPressure?: boolean;
}

export const STAGE_OPTIONS = ['type', 'cut', 'backPressure'];

export const flowPorts = <T extends DataType>(type: T) => ({ push: Input(flowOf(type)), pop: Output(flowOf(type)) });

export type FlowThrough<T extends DataType> = Module<ReturnType<typeof flowPorts<T>>>;

type Ends = Inside<ReturnType<typeof convertingPorts<DataType, DataType>>>;

export function checkStage(options: PipelineStageOptions<DataType>): Required<PipelineStageOptions<DataType>> {
  const cut = checkChoice('cut', options.cut ?? 'both', CUTS);
  const backPressure = checkChoice('backPressure', options.backPressure ?? true, [true, false]);
  if (!backPressure && options.cut !== undefined) refuseOption('cut has no effect with backPressure: false.');
  return { type: typeOr(options.type), cut, backPressure };
}

function cutBoth(type: DataType, { push, pop }: Ends): void {
  const mainFull = Reg(Bool, { reset: false });
  const main = Reg(type);
  const spareFull = Reg(Bool, { reset: false });
  const stuck = mainFull.and(pop.ready.not());
  const open = RegNext(stuck.not(), { reset: true });
  const spare = RegNext(push.data, { enable: open });
  const arrives = push.valid.and(open);

  // A word that comes while ready is still on its way down waits in the spare register.
  spareFull.set(stuck.and(spareFull.or(arrives)));
  when(stuck.not(), () => {
    mainFull.set(spareFull.or(arrives));
    main.set(mux(spareFull, spare, push.data));
  });
  push.ready.set(open.and(resetOf().not()));
  pop.valid.set(mainFull);
  pop.data.set(main);
}

function cutForward(_: DataType, { push, pop }: Ends): void {
  const moves = pop.ready.or(pop.valid.not());
  const full = RegNext(push.valid, { reset: false, enable: moves });
  const word = RegNext(push.data, { enable: moves });
  push.ready.set(moves.and(resetOf().not()));
  pop.valid.set(full);
  pop.data.set(word);
}

function cutBackward(_: DataType, { push, pop }: Ends): void {
  const spareFull = RegNext(pop.valid.and(pop.ready.not()), { reset: false });
  const spare = RegNext(push.data, { enable: spareFull.not() });
  push.ready.set(spareFull.not().and(resetOf().not()));
  pop.valid.set(spareFull.or(fire(push)));
  pop.data.set(mux(spareFull, spare, push.data));
}

/**
 * Puts registers into a stream, and still passes one word in every cycle.
 *
 * With `cut: 'both'` no path leads from one side to the other within a cycle. A word is offered one cycle after it was
 * taken, two are held at most, and `push.ready` is low in the cycle after each in which `pop` was stalled. `'forward'`
 * holds one word with the same latency, and lets ready through. `'backward'` holds one word only while `pop` is
 * stalled, and lets valid and data through with no latency.
 *
 * Reset drops the words inside, and nothing is taken while it lasts.
 */
export function PipelineStage<T extends DataType = UIntType<8>>(
  options?: PipelineStageOptions<T> & { readonly backPressure?: true },
): Converter<T, T>;
export function PipelineStage<T extends DataType = UIntType<8>>(
  options: PipelineStageOptions<T> & { readonly backPressure: false },
): FlowThrough<T>;
export function PipelineStage(options: PipelineStageOptions<DataType> = {}): Module {
  checkOptionNames('PipelineStage', options, STAGE_OPTIONS);
  const { type, cut, backPressure } = checkStage(options);
  const build = { both: cutBoth, forward: cutForward, backward: cutBackward }[cut];
  if (backPressure) return Module('PipelineStage', convertingPorts(type, type), (io) => build(type, io));
  return Module('PipelineStage', flowPorts(type), ({ push, pop }) => {
    pop.valid.set(RegNext(push.valid, { reset: false }));
    pop.data.set(RegNext(push.data));
  });
}
