import {
  Async,
  Bool,
  cElement,
  checkInteger,
  checkOptionNames,
  connect,
  type DataType,
  type DelaySpan,
  delayLine,
  delayRangeOf,
  exempt,
  Flipped,
  Input,
  instance,
  Latch,
  Module,
  mux,
  pack,
  range,
  refuseOption,
  type Signal,
  type Source,
  typeOf,
  type UInt,
  type UIntType,
  unpack,
  Wire,
} from '@plesio/hdl-core';
import { constraint } from '../clockless/constraints.js';
import { declareFlushingReset } from '../clockless/contracts.js';
import { typeOr } from '../payload.js';
import { behindLatch, lateReset } from './cells.js';
import {
  assertAnswersInTurn,
  assertRequestsInTurn,
  FourPhaseChannel,
  type FourPhaseChannelType,
  isSteady,
} from './channels.js';
import { type GalsPortOptions, PORT_OPTIONS } from './port-parts.js';
import { cellsOf, checkTiming, settlingOf, timeOf } from './timing.js';

export interface MullerFifoOptions<T extends DataType> extends GalsPortOptions<T> {
  /** C-elements in a row. With none it is wires. */
  readonly stages?: number;
  /** From each C-element to its request. By default the longest delay of a latch. */
  readonly matchedDelay?: DelaySpan;
  /** The words that it holds after reset, the first to leave first. Each needs two stages. */
  readonly prefill?: readonly Source<NoInfer<T>>[];
}

const OWN_OPTIONS = ['stages', 'matchedDelay', 'prefill'];

/**
 * An elastic buffer with no clock: a chain of C-elements, each of which opens a latch. With a stalled reader it stores
 * ⌈`stages` / 2⌉ words. When it is full, an odd number of stages keeps `push.acknowledge` high, and an even number
 * leaves `push.request` unanswered.
 */
export function MullerFifo<T extends DataType = UIntType<8>>(options: MullerFifoOptions<T> = {}) {
  checkOptionNames('MullerFifo', options, [...PORT_OPTIONS, ...OWN_OPTIONS]);
  const [type, cells] = [typeOr(options.type), cellsOf(options.timing)];
  const stages = checkInteger('stages', options.stages ?? 3, { max: 1024 });
  const { matchedDelay = timeOf(cells.latch.max), prefill = [] } = options;
  const room = Math.floor(stages / 2);
  if (!Array.isArray(options.prefill ?? []) || prefill.length > room)
    refuseOption(`prefill must be a list of words, and ${stages} stages have room for ${room}.`);
  const lag = delayRangeOf(matchedDelay, 'matchedDelay');
  checkTiming('MullerFifo', options, [
    constraint('bundling', 'a word passes a latch before its request', [cells.latch.max, '≤', lag.min]),
  ]);
  const channel = FourPhaseChannel(type);
  const ports = { reset: Async(Input(Bool)), push: Async(Flipped(channel)), pop: Async(channel) };

  return Module('MullerFifo', ports, ({ reset, push, pop }) => {
    declareFlushingReset(reset, lag.max, settlingOf(cells));
    if (stages === 0) return connect(push, pop);

    const open = range(stages).map((stage) => Wire(Bool).named(`open${stage}`));
    const filling = prefill.length > 0 ? lateReset('filling', cells, reset) : reset;
    const latches: UInt[] = [];
    let [request, word]: [Bool, UInt] = [push.request, pack(push.data)];
    for (const stage of range(stages)) {
      // A word at rest lies in a closed latch, and shows through the open one behind it.
      const fromEnd = stages - 1 - stage;
      const slot = Math.floor(fromEnd / 2);
      const [shows, stores] = [0, 1].map((parity) => slot < prefill.length && fromEnd % 2 === parity);
      const isFree = (open.at(stage + 1) ?? pop.acknowledge).not();
      const own = { delay: cells.cElement.delay, reset, resetValue: shows, init: shows, name: `element${stage}` };
      open[stage].set(cElement([request, isFree], own));
      request = delayLine(open[stage], matchedDelay, { name: `matched${stage}` });

      const data = stores ? mux(filling, pack(type.of(prefill[slot])), word) : word;
      latches.push(Latch(data, { enable: stores ? open[stage].or(reset) : open[stage] }).named(`latch${stage}`));
      word = behindLatch(`word${stage}`, cells, latches[stage]);
    }
    push.acknowledge.set(open[0]);
    pop.request.set(request);
    pop.data.set(unpack(type, word));

    assertRequestsInTurn(push.request, open[0], reset);
    assertAnswersInTurn(request, pop.acknowledge, reset);
    const holdsAlways = isSteady(pack(push.data), open[0].and(reset.not()), 'offered');
    exempt('unsynchronized', { to: latches, reason: 'a word holds until its acknowledge has fallen', holdsAlways });
  });
}

export interface JoinChannelsOptions<T extends DataType> extends Omit<MullerFifoOptions<T>, 'type'> {
  /** That of the islands. */
  readonly reset: Bool;
  readonly name?: string;
}

/**
 * Leads one channel to another through a `MullerFifo`, by default of two stages: with an even number, a full one does
 * not stop the clock of its sender. `connect` joins them with no buffer.
 */
export function joinChannels<T extends DataType>(
  from: Signal<FourPhaseChannelType<T>>,
  to: Signal<FourPhaseChannelType<NoInfer<T>>>,
  options: JoinChannelsOptions<NoInfer<T>>,
): void {
  checkOptionNames('joinChannels', options, ['reset', 'name', ...OWN_OPTIONS, 'timing', 'unchecked']);
  const { reset, name, stages = 2, ...rest } = options;
  if (!Object.hasOwn(options, 'reset')) refuseOption('joinChannels needs the option reset.');
  const type: T = typeOf(from).fields.data.inner;
  const fifo = instance(MullerFifo<T>({ ...rest, type, stages }), { name });
  fifo.reset.set(reset);
  connect(from, fifo.push);
  connect(fifo.pop, to);
}
