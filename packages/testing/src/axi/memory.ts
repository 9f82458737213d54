import { checkChoice, checkInteger, checkOptionNames, range } from '@plesio/hdl-core';
import { byteOf, faultOf, type Span, spansOf, wordOf } from './bursts.js';
import {
  type AxiStallOptions,
  busOf,
  checkAddress,
  checkBytes,
  drawsFor,
  refuseAll,
  Sender,
  transferOn,
} from './channels.js';
import type {
  AxiMasterPort,
  AxiReadBeat,
  AxiRequest,
  AxiResponse,
  AxiWriteBeat,
  AxiWriteResponse,
  Integer,
} from './port.js';

const WRITE_ORDERS = ['any', 'addressFirst', 'dataFirst', 'together'] as const;
const RESPONSES = ['okay', 'exokay', 'slverr', 'decerr'] as const;

export interface AxiMemoryOptions extends AxiStallOptions {
  /** Which it takes first, the address of a write or its first beat. `'together'` waits for both to be valid. */
  readonly writeOrder?: (typeof WRITE_ORDERS)[number];
  /** Cycles that each response waits. With the default of 0, it is offered right after its request has been taken. */
  readonly latency?: number;
  /** The byte that is everywhere at first. By default 0. */
  readonly fill?: number;
  /** The response for the beat at an address. A beat that gets an error writes nothing, or reads as 0. */
  readonly respond?: (address: bigint, access: 'read' | 'write') => AxiResponse;
}

/** The contents, reached without the bus and in no time. */
export interface AxiMemory {
  read(address: Integer, count: number): number[];
  write(address: Integer, bytes: Iterable<number>): void;
}

const isError = (response: AxiResponse): boolean => response === 'slverr' || response === 'decerr';

/**
 * Serves a master of the dut from now on, as a memory of any size. It takes any number of requests, and answers in
 * their order. A request that breaks the protocol gets SLVERR. Reset drops what is in progress, and keeps the contents.
 */
export function axiMemory(port: AxiMasterPort, options: AxiMemoryOptions = {}): AxiMemory {
  const { sim, lanes } = busOf(port);
  checkOptionNames('axiMemory', options, ['stalls', 'writeOrder', 'latency', 'fill', 'respond']);
  const writeOrder = checkChoice('writeOrder', options.writeOrder ?? 'any', WRITE_ORDERS);
  const latency = checkInteger('latency', options.latency ?? 0);
  const fill = checkInteger('fill', options.fill ?? 0, { max: 255 });
  const goes = drawsFor(port, options);
  const contents = new Map<bigint, number>();
  const b = new Sender<AxiWriteResponse>(port.b, goes.b);
  const r = new Sender<AxiReadBeat>(port.r, goes.r);
  let addresses: AxiRequest[] = [];
  let beats: AxiWriteBeat[] = [];

  const bytesAt = (address: bigint, count: number): number[] =>
    range(count).map((offset) => contents.get(address + BigInt(offset)) ?? fill);

  function plan(request: AxiRequest, access: 'read' | 'write'): { resp: AxiResponse; span?: Span }[] {
    if (faultOf(request, lanes)) return range(request.len + 1).map(() => ({ resp: 'slverr' }));
    return spansOf(request, lanes).map((span) => {
      const resp = checkChoice('The result of respond', options.respond?.(span.address, access) ?? 'okay', RESPONSES);
      return isError(resp) ? { resp } : { resp, span };
    });
  }

  function serveRead(request: AxiRequest, from: number): void {
    plan(request, 'read').forEach(({ resp, span }, beat) => {
      const data = span ? wordOf(bytesAt(span.address, span.count), span.lane) : 0;
      r.push({ id: request.id, data, resp, last: beat === request.len }, from);
    });
  }

  function serveWrite(request: AxiRequest, from: number): void {
    const planned = plan(request, 'write');
    beats.splice(0, planned.length).forEach(({ data, strb }, beat) => {
      const { span } = planned[beat];
      if (!span) return;
      for (const offset of range(span.count)) {
        const lane = span.lane + offset;
        if ((BigInt(strb) >> BigInt(lane)) & 1n) contents.set(span.address + BigInt(offset), byteOf(data, lane));
      }
    });
    b.push({ id: request.id, resp: (planned.find(({ resp }) => isError(resp)) ?? planned[0]).resp }, from);
  }

  /** Whether an address, and whether a beat, may be taken at the next edge. */
  function writeReadiness(hasMoved: boolean): [boolean, boolean] {
    const awaited = addresses.reduce((sum, { len }) => sum + len + 1, 0) - beats.length;
    if (writeOrder === 'any') return [goes.aw(), goes.w()];
    if (writeOrder === 'addressFirst') return [goes.aw(), awaited > 0 && goes.w()];
    if (writeOrder === 'dataFirst') return [awaited < 0 && goes.aw(), goes.w()];
    if (awaited > 0) return [false, goes.w()];
    const both = !hasMoved && port.aw.valid.sampled() && port.w.valid.sampled() && goes.aw();
    return [both, both];
  }

  function step(cycle: number): void {
    const [aw, w, ar] = [transferOn(port.aw), transferOn(port.w), transferOn(port.ar)];
    if (aw) addresses.push(aw);
    if (w) beats.push(w);
    while (addresses.length > 0 && beats.length > addresses[0].len)
      serveWrite(addresses.splice(0, 1)[0], cycle + latency);
    if (ar) serveRead(ar, cycle + latency);
    b.step(cycle);
    r.step(cycle);
    const [takesAddress, takesBeat] = writeReadiness((aw ?? w) !== undefined);
    port.aw.ready.set(takesAddress);
    port.w.ready.set(takesBeat);
    port.ar.ready.set(goes.ar());
  }

  function clear(): void {
    addresses = [];
    beats = [];
    b.clear();
    r.clear();
    refuseAll(port.aw, port.w, port.ar);
  }

  clear();
  void sim.fork(async () => {
    for (;;) {
      await sim.tick(1, port);
      if (sim.isInReset(port)) clear();
      else step(sim.cycles(port));
    }
  });

  return {
    read: (address, count) => bytesAt(checkAddress(address), checkInteger('The number of bytes', count)),
    write: (address, bytes) => {
      const start = checkAddress(address);
      checkBytes(bytes).forEach((byte, offset) => contents.set(start + BigInt(offset), byte));
    },
  };
}
