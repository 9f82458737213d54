import { checkInteger, checkOptionNames } from '@plesio/hdl-core';
import { describeValue, grouped } from '@plesio/hdl-core/internal';
import { contextOf, type InDomain, type InputPort, type OutputPort, TestbenchError } from '@plesio/sim';
import { DEFAULT_PATIENCE } from '@plesio/sim/internal';

/** A stream that goes into the design. */
export interface StreamInput<V> extends InDomain {
  readonly valid: InputPort<boolean>;
  readonly ready: OutputPort<boolean>;
  readonly data: { set(value: V): void };
}

/** A stream that comes out of the design. */
export interface StreamOutput<V> extends InDomain {
  readonly valid: OutputPort<boolean>;
  readonly ready: InputPort<boolean>;
  readonly data: { sampled(): V };
}

export interface StreamOptions {
  /** Idle cycles before each word. The list is repeated as often as needed. */
  readonly gaps?: readonly number[];
  /** The cycles to wait for one word before failing. By default 100,000. */
  readonly limit?: number;
}

function checked(caller: string, options: StreamOptions): { gapBefore: (index: number) => number; limit: number } {
  checkOptionNames(caller, options, ['gaps', 'limit']);
  const { gaps = [], limit = DEFAULT_PATIENCE } = options;
  return {
    gapBefore: (index) => (gaps.length === 0 ? 0 : gaps[index % gaps.length]),
    limit: checkInteger('limit', limit, { min: 1 }),
  };
}

/** Offers each word until it is taken, in the stream's own domain. Ends at the edge that takes the last. */
export async function send<V>(
  stream: StreamInput<V>,
  words: Iterable<NoInfer<V>>,
  options: StreamOptions = {},
): Promise<void> {
  const { sim, name } = contextOf(stream);
  const { gapBefore, limit } = checked('send', options);
  if (!(Symbol.iterator in Object(words)))
    throw new TestbenchError(`send takes a list of words, not ${describeValue(words)}.`);
  let sent = 0;
  for (const word of words) {
    if (gapBefore(sent) > 0) {
      stream.valid.set(false);
      await sim.tick(gapBefore(sent), stream);
    }
    stream.data.set(word);
    stream.valid.set(true);
    let waited = 0;
    do {
      if (waited++ === limit)
        throw new TestbenchError(
          `Timeout: send on '${name}' has waited ${grouped(limit)} cycles for word ${sent + 1} to be taken.`,
        );
      await sim.tick(1, stream);
    } while (!stream.ready.sampled());
    sent++;
  }
  stream.valid.set(false);
}

/** Takes exactly `count` words, in the stream's own domain. Integers of more than 53 bits are BigInts. */
export async function receive<V>(stream: StreamOutput<V>, count: number, options: StreamOptions = {}): Promise<V[]> {
  const { sim, name } = contextOf(stream);
  const { gapBefore, limit } = checked('receive', options);
  checkInteger('The number of words to receive', count);
  const words: V[] = [];
  while (words.length < count) {
    if (gapBefore(words.length) > 0) {
      stream.ready.set(false);
      await sim.tick(gapBefore(words.length), stream);
    }
    stream.ready.set(true);
    let waited = 0;
    do {
      if (waited++ === limit) {
        throw new TestbenchError(
          `Timeout: receive on '${name}' has waited ${grouped(limit)} cycles for word ${words.length + 1} of ${count}.`,
        );
      }
      await sim.tick(1, stream);
    } while (!stream.valid.sampled());
    words.push(stream.data.sampled());
  }
  stream.ready.set(false);
  return words;
}
