import { inspect, isDeepStrictEqual } from 'node:util';
import { checkChoice, checkOptionNames } from '@plesio/hdl-core';
import { contextOf, type InDomain, TestbenchError } from '@plesio/sim';
import { runOf } from '@plesio/sim/internal';

/** A stream of the dut, in either direction. */
export interface WatchedStream<V> extends InDomain {
  readonly valid: { sampled(): boolean };
  readonly ready: { sampled(): boolean };
  readonly data: { sampled(): V };
}

export interface MonitorOptions<V> {
  /** Fails the run if a word is withdrawn or changed before it is taken. By default on. */
  readonly protocol?: boolean;
  /** Another monitor, whose words this stream must carry, in their order and none before it has passed there. */
  readonly follows?: StreamMonitor<V>;
}

/** It grows as the simulation goes on. */
export interface StreamMonitor<V> {
  readonly name: string;
  readonly words: readonly V[];
  /** For each word, when it passed, in femtoseconds. */
  readonly times: readonly bigint[];
  /** Edges at which a word was offered and not taken. */
  readonly stalls: number;
}

/** Watches a stream from now on, without driving it. While any domain is in reset, a word may be withdrawn. */
export function monitor<V>(stream: WatchedStream<V>, options: MonitorOptions<V> = {}): StreamMonitor<V> {
  const { sim, name } = contextOf(stream);
  checkOptionNames('monitor', options, ['protocol', 'follows']);
  const { protocol = true, follows } = options;
  checkChoice('protocol', protocol, [true, false]);
  const seen = { name, words: new Array<V>(), times: new Array<bigint>(), stalls: 0 };

  let compared = 0;
  /** A word may come out at the very edge at which it goes in, before the other monitor has had its turn. */
  const compare = (): void => {
    for (; follows && compared < seen.words.length; compared++) {
      const subject = `Word ${compared + 1} on '${name}' is ${inspect(seen.words[compared])}`;
      const isEarly = compared >= follows.words.length || follows.times[compared] > seen.times[compared];
      if (isEarly && seen.times[compared] === sim.now) return;
      if (isEarly) throw new TestbenchError(`${subject}, but only ${compared} had passed '${follows.name}'.`);
      if (!isDeepStrictEqual(seen.words[compared], follows.words[compared]))
        throw new TestbenchError(`${subject}, but it was ${inspect(follows.words[compared])} on '${follows.name}'.`);
    }
  };

  void sim.fork(async () => {
    let waiting: { word: V; resets: number } | undefined;
    for (;;) {
      await sim.tick(1, stream);
      const word = stream.valid.sampled() ? stream.data.sampled() : undefined;
      const resets = runOf(sim).resetChanges;
      if (protocol && waiting?.resets === resets && !sim.isInReset() && !isDeepStrictEqual(word, waiting.word)) {
        const fate = word === undefined ? 'withdrawn' : `changed to ${inspect(word)}`;
        throw new TestbenchError(`The word ${inspect(waiting.word)} on '${name}' was ${fate} before it was taken.`);
      }
      waiting = word === undefined || stream.ready.sampled() ? undefined : { word, resets };
      if (waiting) seen.stalls++;
      else if (word !== undefined) {
        seen.words.push(word);
        seen.times.push(sim.now);
      }
      compare();
    }
  });
  return seen;
}
