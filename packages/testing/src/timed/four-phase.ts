import { checkInteger, checkOptionNames, type DelaySpan } from '@plesio/hdl-core';
import { readSpan } from '@plesio/hdl-core/internal';
import { contextOf, type InDomain, type InputPort, type OutputPort, type Sim } from '@plesio/sim';

/** A four-phase channel that goes into the design. */
export interface FourPhaseInput<V> extends InDomain {
  readonly request: InputPort<boolean>;
  readonly acknowledge: OutputPort<boolean>;
  readonly data: { set(value: V): void };
}

/** One that comes out of it. */
export interface FourPhaseOutput<V> extends InDomain {
  readonly request: OutputPort<boolean>;
  readonly acknowledge: InputPort<boolean>;
  readonly data: { sampled(): V };
}

export interface FourPhaseOptions {
  /** Before each of its own edges. A range is drawn anew each time, by the run's seed. By default 10 ps. */
  readonly delay?: DelaySpan;
}

function sideOf(caller: string, channel: InDomain, options: FourPhaseOptions): [Sim, () => Promise<void>] {
  checkOptionNames(caller, options, ['delay']);
  const { sim, name } = contextOf(channel);
  const { min, max } = readSpan(options.delay ?? '10ps', 'delay');
  const random = sim.random(`${caller} ${name} ${sim.now}`);
  return [sim, () => sim.wait(BigInt(Math.round(min + (max - min) * random())))];
}

/** Sends each word with a whole handshake. It ends when the last acknowledge has fallen. */
export async function sendFourPhase<V>(
  channel: FourPhaseInput<V>,
  words: Iterable<NoInfer<V>>,
  options: FourPhaseOptions = {},
): Promise<void> {
  const [sim, hesitate] = sideOf('sendFourPhase', channel, options);
  for (const word of words) {
    for (const level of [true, false]) {
      await hesitate();
      if (level) channel.data.set(word);
      channel.request.set(level);
      await sim.waitFor(channel.acknowledge, level);
    }
  }
}

/** Takes exactly `count` words, each as it is when its request is seen. Integers of more than 53 bits are BigInts. */
export async function receiveFourPhase<V>(
  channel: FourPhaseOutput<V>,
  count: number,
  options: FourPhaseOptions = {},
): Promise<V[]> {
  const [sim, hesitate] = sideOf('receiveFourPhase', channel, options);
  checkInteger('The number of words to receive', count);
  const words: V[] = [];
  while (words.length < count) {
    for (const level of [true, false]) {
      await sim.waitFor(channel.request, level);
      // Data may change in the very instant of its request.
      await sim.wait(1n);
      if (level) words.push(channel.data.sampled());
      await hesitate();
      channel.acknowledge.set(level);
    }
  }
  return words;
}
