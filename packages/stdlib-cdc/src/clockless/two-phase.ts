import {
  Async,
  Bool,
  Bundle,
  cElement,
  checkInteger,
  checkOptionNames,
  clockedBy,
  connect,
  type DataType,
  type Delay,
  delay,
  delayLine,
  delayRangeOf,
  exempt,
  Flipped,
  Input,
  instance,
  Latch,
  Module,
  mux,
  Output,
  pack,
  range,
  Reg,
  refuseOption,
  type Source,
  UInt,
  type UIntType,
  unpack,
  Vec,
  zeroOf,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { assertAnswered, declareFlushingReset } from './contracts.js';

/**
 * A bundled-data link with no clock, as its sender sees it. Each edge of `request` offers a word, and `acknowledge`
 * takes it by following. `data` must arrive no later than the request, and hold until the acknowledge.
 */
export const TwoPhaseChannel = <T extends DataType = UIntType<8>>(type?: T) =>
  Bundle({ request: Output(Bool), acknowledge: Input(Bool), data: Output(typeOr(type)) });

export interface TwoPhaseOptions<T extends DataType> {
  readonly type?: T;
  /** Of a C-element. */
  readonly delay?: Delay;
}

export interface TwoPhaseRegisterOptions<T extends DataType> extends TwoPhaseOptions<T> {
  /** From the capture of a word to its request and acknowledge. It must cover the logic behind `data`. */
  readonly matchedDelay?: Delay;
  /** The words that it holds after reset, the first to leave first. */
  readonly prefill?: readonly Source<NoInfer<T>>[];
}

const ELEMENT: Delay = ['40ps', '50ps'];
const RESET = Async(Input(Bool));
const EARLY_REQUEST = 'a request came before the last one was acknowledged';
const EARLY_ACKNOWLEDGE = 'an acknowledge came with no request';

const linkPorts = <T extends DataType>(type: T) => ({
  reset: RESET,
  push: Async(Flipped(TwoPhaseChannel(type))),
  pop: Async(TwoPhaseChannel(type)),
});

function checkPrefill(prefill: unknown, room: number): void {
  if (!Array.isArray(prefill) || prefill.length > room)
    refuseOption(`prefill must be a list of words, and there is room for ${room}.`);
}

/**
 * One stage of a micropipeline. When a word is offered and its own has been taken, it stores the new one, acknowledges
 * it and offers it in turn. The two edges of its C-element clock a register each.
 */
export function TwoPhaseRegister<T extends DataType = UIntType<8>>(options: TwoPhaseRegisterOptions<T> = {}) {
  checkOptionNames('TwoPhaseRegister', options, ['type', 'delay', 'matchedDelay', 'prefill']);
  const type = typeOr(options.type);
  const { delay: elementDelay = ELEMENT, matchedDelay = '100ps', prefill = [] } = options;
  checkPrefill(prefill, 1);
  const delays = [delayRangeOf(elementDelay, 'delay').max, delayRangeOf(matchedDelay, 'matchedDelay').max];
  const isFull = prefill.length > 0;

  return Module('TwoPhaseRegister', linkPorts(type), ({ reset, push, pop }) => {
    declareFlushingReset(reset, ...delays);
    const isFree = isFull ? pop.acknowledge : pop.acknowledge.not();
    const phase = cElement([push.request, isFree], { delay: elementDelay, reset, name: 'phase' });
    const done = delayLine(phase, matchedDelay, { name: 'matched' });
    push.acknowledge.set(done);
    pop.request.set(isFull ? done.not() : done);

    const incoming = pack(push.data);
    const first = pack(isFull ? type.of(prefill[0]) : zeroOf(type));
    const [odd, even] = (['rising', 'falling'] as const).map((edge) => {
      const domain = clockedBy(phase, { edge, resetWhen: reset });
      const word = Reg(UInt(type.width), { reset: first, domain, timing: {}, name: `${edge}Word` });
      word.set(incoming);
      return word;
    });
    pop.data.set(unpack(type, mux(phase, odd, even)));

    assertAnswered(push.request, done, reset, EARLY_REQUEST);
    assertAnswered(pop.acknowledge, pop.request.not(), reset, EARLY_ACKNOWLEDGE);
    // Only the assertion reads these. Data may change together with its request, so the copy closes just after that.
    const isIdle = reset.or(delay(push.request, '1fs', { name: 'requested' }).eq(done));
    const offered = Latch(incoming, { enable: isIdle }).named('offered');
    const holdsAlways = isIdle.or(offered.eq(incoming));
    const reason = 'data arrives no later than its request, and holds until the acknowledge';
    exempt(['unsynchronized', 'reset-release'], { to: [odd, even], reason, holdsAlways });
  });
}

export interface TwoPhaseQueueOptions<T extends DataType> extends TwoPhaseRegisterOptions<T> {
  readonly depth?: number;
}

/** `depth` of `TwoPhaseRegister` in a row, which hold a word each. */
export function TwoPhaseQueue<T extends DataType = UIntType<8>>(options: TwoPhaseQueueOptions<T> = {}) {
  checkOptionNames('TwoPhaseQueue', options, ['type', 'depth', 'delay', 'matchedDelay', 'prefill']);
  const { depth = 4, prefill = [], ...rest } = options;
  checkPrefill(prefill, checkInteger('depth', depth, { min: 1, max: 1024 }));
  const Empty = TwoPhaseRegister<T>(rest);
  const kinds = range(depth).map((fromEnd) =>
    fromEnd < prefill.length ? TwoPhaseRegister<T>({ ...rest, prefill: [prefill[fromEnd]] }) : Empty,
  );

  return Module('TwoPhaseQueue', linkPorts(typeOr(options.type)), ({ reset, push, pop }) => {
    const stages = kinds.toReversed().map((kind, index) => instance(kind, { name: `stage${index}` }));
    stages.forEach((stage, index) => {
      stage.reset.set(reset);
      if (index > 0) connect(stages[index - 1].pop, stage.push);
    });
    connect(push, stages[0].push);
    connect(stages[depth - 1].pop, pop);
  });
}

export interface TwoPhaseForkOptions<T extends DataType> extends TwoPhaseOptions<T> {
  readonly outputs?: number;
}

/** Offers each word to all of `pop`, and acknowledges it when all have. It stores nothing. */
export function TwoPhaseFork<T extends DataType = UIntType<8>>(options: TwoPhaseForkOptions<T> = {}) {
  checkOptionNames('TwoPhaseFork', options, ['type', 'outputs', 'delay']);
  const { delay: elementDelay = ELEMENT } = options;
  const outputs = checkInteger('outputs', options.outputs ?? 2, { min: 1, max: 256 });
  const slowest = delayRangeOf(elementDelay, 'delay').max;
  const channel = TwoPhaseChannel(typeOr(options.type));
  const ports = { reset: RESET, push: Async(Flipped(channel)), pop: Async(Vec(channel, outputs)) };

  return Module('TwoPhaseFork', ports, ({ reset, push, pop }) => {
    declareFlushingReset(reset, slowest);
    for (const branch of pop) {
      branch.request.set(push.request);
      branch.data.set(push.data);
    }
    const answers = pop.map(({ acknowledge }) => acknowledge);
    push.acknowledge.set(cElement(answers, { delay: elementDelay, reset, name: 'taken' }));
    assertAnswered(push.request, push.acknowledge, reset, EARLY_REQUEST);
  });
}

export interface TwoPhaseJoinOptions<T extends DataType> extends TwoPhaseOptions<T> {
  readonly inputs?: number;
}

/** Offers the words of all of `push` as one vector, once all have come. It stores nothing, and one dead input stops it. */
export function TwoPhaseJoin<T extends DataType = UIntType<8>>(options: TwoPhaseJoinOptions<T> = {}) {
  checkOptionNames('TwoPhaseJoin', options, ['type', 'inputs', 'delay']);
  const type = typeOr(options.type);
  const { delay: elementDelay = ELEMENT } = options;
  const inputs = checkInteger('inputs', options.inputs ?? 2, { min: 1, max: 256 });
  const slowest = delayRangeOf(elementDelay, 'delay').max;
  const ports = {
    reset: RESET,
    push: Async(Flipped(Vec(TwoPhaseChannel(type), inputs))),
    pop: Async(TwoPhaseChannel(Vec(type, inputs))),
  };

  return Module('TwoPhaseJoin', ports, ({ reset, push, pop }) => {
    declareFlushingReset(reset, slowest);
    const requests = push.map(({ request }) => request);
    pop.request.set(cElement(requests, { delay: elementDelay, reset, name: 'complete' }));
    for (const index of range(inputs)) {
      pop.data[index].set(push[index].data);
      push[index].acknowledge.set(pop.acknowledge);
      assertAnswered(requests[index], pop.acknowledge, reset, EARLY_REQUEST);
    }
  });
}
