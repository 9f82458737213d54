// What a user says about a bus.
import type { DataType, DelaySpan } from '@plesio/hdl-core';
import type { PausibleClockVariant } from '../gals/clock-plan.js';
import type { TimedOptions } from '../gals/timing.js';

/** A port that sends over a bus. */
export interface GalsBusSender {
  /** Ports with the same number share a clock. By default it has a new island, after all that are named. */
  readonly island?: number;
  /** A `'demand'` port, the default, stops the clock for each attempt. A `'poll'` port pauses it only for the answer. */
  readonly port?: 'demand' | 'poll';
  /** The bus or the pipeline that it uses. By default 0. */
  readonly group?: number;
  /** It keeps its channel for up to so many words that follow each other without a gap. By default 1. */
  readonly burst?: number;
}

/** A port that receives from a bus. */
export interface GalsBusReceiver {
  /** Ports with the same number share a clock. By default it has a new island, after all that are named. */
  readonly island?: number;
  /**
   * A `'table'`, the default, has room for a word of each sender, and a `'poll'` port for one in all. A `'demand'` port
   * takes a word only after a cycle with `ready`, and stops the clock until that has come.
   */
  readonly port?: 'table' | 'poll' | 'demand';
  /** The senders that may address it. By default all. With one, it needs no arbiter. */
  readonly from?: readonly number[];
  /** For a table: the senders whose new word replaces one that has not been taken, and is never refused. */
  readonly overwrite?: readonly number[];
}

/** What all buses take. */
export interface GalsBusOptions<T extends DataType> extends TimedOptions {
  readonly type?: T;
  /** How many, or each. */
  readonly senders?: number | readonly GalsBusSender[];
  /** How many, or each. */
  readonly receivers?: number | readonly GalsBusReceiver[];
  /** With it, `to` has a bit for each receiver. Without it, `to` is the number of one. */
  readonly multicast?: boolean;
  /** The shortest period of all islands, or of each. */
  readonly period?: string | readonly string[];
  readonly variant?: PausibleClockVariant;
  /** Of each multiplexer on the way of a word or its handshake. By default that of an AND and an OR. */
  readonly switchDelay?: DelaySpan;
}

/** The options of a `MultiChannelGalsBus`. */
export interface MultiChannelGalsBusOptions<T extends DataType> extends GalsBusOptions<T> {
  /** How many each group of senders has: one number for all, or one for each. */
  readonly channels?: number | readonly number[];
  /** Of each pipeline. Two hold one sender. */
  readonly stages?: number;
}

/** A port that receives from a `TmrGalsBus`. */
export interface TmrBusReceiver extends Omit<GalsBusReceiver, 'port'> {
  /** For the words that are not voted. By default `'table'`. */
  readonly port?: GalsBusReceiver['port'] | 'none';
  /**
   * For the voted words. A `'table'`, the default, has a voter and an entry for each sender. The other two serve one
   * sender and stop the clock for it: `'demand'` with one port for all replicas, `'separate'` with one for each.
   */
  readonly voted?: 'table' | 'demand' | 'separate' | 'none';
}

/** How long each voter waits for the third replica. Those that are left out follow from `skew`. */
export interface TmrTimeouts<Time = string> {
  /** For its sender to have the word too. */
  readonly start: Time;
  /** For its request, at a receiver that stops the clock. */
  readonly request: Time;
  /** For its copy of the word. */
  readonly data: Time;
  /** For its acknowledge. */
  readonly completion: Time;
  /** For its request to end. */
  readonly release: Time;
}

/** The options of a `TmrGalsBus`. */
export interface TmrGalsBusOptions<T extends DataType> extends Omit<
  GalsBusOptions<T>,
  'senders' | 'receivers' | 'period'
> {
  readonly senders?: number | readonly Pick<GalsBusSender, 'island' | 'port'>[];
  readonly receivers?: number | readonly TmrBusReceiver[];
  /** The shortest period of all islands, or of each. An island may have one for each of its three replicas. */
  readonly period?: string | readonly (string | readonly [string, string, string])[];
  /** In each replica. By default `concurrent`, and one more for other words, as far as there are senders. */
  readonly channels?: number;
  /** Of each pipeline. Two hold one sender. */
  readonly stages?: number;
  /** The most voted words that are under way at once. By default one for each sender that can have one. */
  readonly concurrent?: number;
  /** How much later than another a healthy replica may offer a voted word, or have room for it. By default 10 ns. */
  readonly skew?: string;
  readonly timeouts?: Partial<TmrTimeouts>;
  /** The period of each watchdog's ring. */
  readonly tick?: DelaySpan;
  /** So many voted words may pass a replica by before it is lost. This makes some transient faults last. By default 0. */
  readonly catchUp?: number;
}
