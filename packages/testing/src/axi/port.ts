import type { InDomain } from '@plesio/sim';

/** Above 53 bits, a BigInt. */
export type Integer = number | bigint;
export type AxiResponse = 'okay' | 'exokay' | 'slverr' | 'decerr';

/** What an address channel carries. */
export interface AxiRequest {
  readonly id: number;
  readonly addr: Integer;
  readonly len: number;
  readonly size: number;
  readonly burst: 'fixed' | 'incr' | 'wrap' | 'reserved';
  readonly lock: boolean;
  readonly cache: number;
  readonly prot: number;
}

export interface AxiWriteBeat {
  readonly data: Integer;
  readonly strb: Integer;
  readonly last: boolean;
}

export interface AxiWriteResponse {
  readonly id: number;
  readonly resp: AxiResponse;
}

export interface AxiReadBeat extends AxiWriteResponse {
  readonly data: Integer;
  readonly last: boolean;
}

interface Seen<V> {
  sampled(): V;
}

interface Driven<V> extends Seen<V> {
  set(value: V): void;
}

export interface Watched<V> {
  readonly valid: Seen<boolean>;
  readonly ready: Seen<boolean>;
  readonly data: Seen<V>;
}

/** A channel on which the testbench sends. */
export interface Outgoing<V> extends Watched<V> {
  readonly valid: Driven<boolean>;
  readonly data: Driven<V>;
}

/** A channel on which the testbench receives. */
export interface Incoming<V> extends Watched<V> {
  readonly ready: Driven<boolean>;
}

/** An `Axi4` port of the dut, in either direction. */
export interface AxiPort extends InDomain {
  readonly aw: Watched<AxiRequest>;
  readonly w: Watched<AxiWriteBeat> & { readonly data: { readonly strb: InDomain } };
  readonly b: Watched<AxiWriteResponse>;
  readonly ar: Watched<AxiRequest>;
  readonly r: Watched<AxiReadBeat>;
}

/** A port on which the dut is the master. */
export type AxiMasterPort = AxiPort & {
  readonly aw: Incoming<AxiRequest>;
  readonly w: Incoming<AxiWriteBeat>;
  readonly b: Outgoing<AxiWriteResponse>;
  readonly ar: Incoming<AxiRequest>;
  readonly r: Outgoing<AxiReadBeat>;
};

/** A port on which the dut is the slave. */
export type AxiSlavePort = AxiPort & {
  readonly aw: Outgoing<AxiRequest>;
  readonly w: Outgoing<AxiWriteBeat>;
  readonly b: Incoming<AxiWriteResponse>;
  readonly ar: Outgoing<AxiRequest>;
  readonly r: Incoming<AxiReadBeat>;
};

export const CHANNELS = ['aw', 'w', 'b', 'ar', 'r'] as const;
export type AxiChannel = (typeof CHANNELS)[number];

export const perChannel = <V>(make: (channel: AxiChannel) => V): Record<AxiChannel, V> =>
  Object.fromEntries(CHANNELS.map((channel) => [channel, make(channel)])) as Record<AxiChannel, V>;
