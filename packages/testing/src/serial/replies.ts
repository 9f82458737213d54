import { describeValue } from '@plesio/hdl-core/internal';
import { TestbenchError } from '@plesio/sim';

/** Gives one word of `replies` for each call, and then nothing. Without `replies` it gives all ones, as an open line does. */
export function replier(
  owner: string,
  replies: Iterable<number | bigint> | undefined,
  width: number,
): () => bigint | undefined {
  const ones = (1n << BigInt(width)) - 1n;
  if (replies === undefined) return () => ones;
  if (!(Symbol.iterator in Object(replies)))
    throw new TestbenchError(`${owner} takes a list of replies, not ${describeValue(replies)}.`);
  const words = replies[Symbol.iterator]();
  return () => {
    const next = words.next();
    if (next.done) return undefined;
    const word = next.value;
    if ((typeof word === 'bigint' || Number.isSafeInteger(word)) && word >= 0 && word <= ones) return BigInt(word);
    throw new TestbenchError(`${owner} cannot reply ${describeValue(word)}, which is no word of ${width} bits.`);
  };
}
