import { checkInteger, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { describeValue } from '@plesio/hdl-core/internal';
import { contextOf, type Sim, TestbenchError } from '@plesio/sim';
import {
  type AxiChannel,
  type AxiPort,
  CHANNELS,
  type Incoming,
  type Integer,
  type Outgoing,
  perChannel,
  type Watched,
} from './port.js';

export interface AxiStallOptions {
  /** The chance, below 1, that a channel holds back its `valid` or `ready` in a cycle: for all five, or for each. The run's seed fixes the draws. */
  readonly stalls?: number | Readonly<Partial<Record<AxiChannel, number>>>;
}

/** The simulation of an AXI port, its name, and the bytes in a word of its bus. */
export function busOf(port: AxiPort): { sim: Sim; name: string; lanes: number } {
  const { sim, name } = contextOf(port);
  const missing = CHANNELS.find((channel) => !(channel in port));
  if (missing) throw new TestbenchError(`'${name}' is no Axi4 port: it has no channel '${missing}'.`);
  return { sim, name, lanes: contextOf(port.w.data.strb).type?.width ?? 0 };
}

/** For each channel, a draw of whether it may go on in this cycle. Each port and channel has a sequence of its own. */
export function drawsFor(port: AxiPort, { stalls = 0 }: AxiStallOptions): Record<AxiChannel, () => boolean> {
  const { sim, name } = contextOf(port);
  if (typeof stalls !== 'number') checkOptionNames('stalls', stalls, CHANNELS);
  return perChannel((channel) => {
    const chance: unknown = typeof stalls === 'number' ? stalls : (stalls[channel] ?? 0);
    if (typeof chance !== 'number' || !(chance >= 0 && chance < 1))
      refuseOption(`stalls must be a chance from 0 to below 1, not ${describeValue(chance)}.`);
    const random = sim.random(`${name}.${channel} stalls`);
    return () => random() >= chance;
  });
}

/** What has moved at the edge that has just passed. */
export const transferOn = <V>({ valid, ready, data }: Watched<V>): V | undefined =>
  valid.sampled() && ready.sampled() ? data.sampled() : undefined;

/** Offers what is queued, each until it is taken. */
export class Sender<V> {
  private queue: { readonly value: V; readonly from: number }[] = [];
  private isOffering = false;

  constructor(
    private readonly channel: Outgoing<V>,
    private readonly goes: () => boolean,
  ) {
    this.clear();
  }

  /** `from` is the first cycle in which it may be offered. */
  push(value: V, from = 0): void {
    this.queue.push({ value, from });
  }

  /** To be called after each edge. Returns what was taken at it. */
  step(cycle: number): V | undefined {
    if (this.isOffering && !this.channel.ready.sampled()) return undefined;
    const taken = this.isOffering ? this.queue.shift() : undefined;
    const next = this.queue.at(0);
    this.isOffering = next !== undefined && next.from <= cycle && this.goes();
    if (next && this.isOffering) this.channel.data.set(next.value);
    this.channel.valid.set(this.isOffering);
    return taken?.value;
  }

  clear(): void {
    this.queue = [];
    this.isOffering = false;
    this.channel.valid.set(false);
  }
}

export function refuseAll(...channels: readonly Pick<Incoming<unknown>, 'ready'>[]): void {
  for (const { ready } of channels) ready.set(false);
}

export function checkAddress(address: Integer): bigint {
  if ((typeof address === 'bigint' || Number.isSafeInteger(address)) && address >= 0) return BigInt(address);
  throw new TestbenchError(`An address must be a whole number of at least 0, not ${describeValue(address)}.`);
}

export function checkBytes(bytes: Iterable<number>): number[] {
  if (!(Symbol.iterator in Object(bytes)))
    throw new TestbenchError(`Expected a list of bytes, not ${describeValue(bytes)}.`);
  return Array.from(bytes, (byte) => checkInteger('A byte', byte, { max: 255 }));
}
