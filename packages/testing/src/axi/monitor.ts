import { inspect, isDeepStrictEqual } from 'node:util';
import { checkChoice, checkInteger, checkOptionNames } from '@plesio/hdl-core';
import { grouped } from '@plesio/hdl-core/internal';
import { TestbenchError } from '@plesio/sim';
import { DEFAULT_PATIENCE, runOf } from '@plesio/sim/internal';
import { busOf } from './channels.js';
import { type AxiReadRecord, type AxiWriteRecord, Ledger } from './ledger.js';
import { type AxiChannel, type AxiPort, CHANNELS, perChannel, type Watched } from './port.js';

export interface AxiMonitorOptions {
  /** The longest burst that the master may make. By default 256. */
  readonly maxBeats?: number;
  /** The bursts that it may have open in each direction. By default any number. */
  readonly maxOpen?: number;
  /** The master may not hold up a burst: no gap in the valid of its write data, and no stall of read data. */
  readonly gapless?: boolean;
  /** The cycles for which nothing may move while something is offered or open. By default 100,000. */
  readonly limit?: number;
}

/** It grows as the simulation goes on. */
export interface AxiMonitor {
  /** In the order of their addresses, with the beats and the response so far. */
  readonly writes: readonly AxiWriteRecord[];
  readonly reads: readonly AxiReadRecord[];
  /** For each channel, the edges at which something was offered and not taken. */
  readonly stalls: Readonly<Record<AxiChannel, number>>;
  /** Throws unless every burst that has begun has ended. */
  expectIdle(): void;
}

/** A synchronous reset takes an edge to act, and a testbench may have applied it just after the first that we see. */
const EDGES_TO_RESET = 2;

/**
 * Watches an `Axi4` port from now on, without driving it, and fails the run when either end breaks a rule:
 *
 * - What is offered stays, unchanged, until it is taken. Nothing is offered during reset.
 * - A burst has a defined type and beats no wider than the bus, and crosses no 4 KiB boundary. A fixed one has at most
 *   16 beats. A wrapping one has 2, 4, 8 or 16, and is aligned. Its cache bits and its exclusive access are legal.
 * - `last` marks the final beat and no other, and strobes lie within the lanes that the beat's address gives.
 * - A write response follows its address and its last beat, and read data follows its address, each with the ID of an
 *   open burst. Only an exclusive access gets EXOKAY.
 * - The bus does not hang, as it does when a `valid` waits for a `ready` that waits for it.
 *
 * Data may come before its address, and bursts of different IDs may be answered in any order and interleaved. While
 * any domain is in reset, what is offered may be withdrawn.
 */
export function axiMonitor(port: AxiPort, options: AxiMonitorOptions = {}): AxiMonitor {
  const { sim, name, lanes } = busOf(port);
  checkOptionNames('axiMonitor', options, ['maxBeats', 'maxOpen', 'gapless', 'limit']);
  const maxBeats = checkInteger('maxBeats', options.maxBeats ?? 256, { min: 1, max: 256 });
  const maxOpen = checkInteger('maxOpen', options.maxOpen ?? Number.MAX_SAFE_INTEGER, { min: 1 });
  const gapless = checkChoice('gapless', options.gapless ?? false, [true, false]);
  const limit = checkInteger('limit', options.limit ?? DEFAULT_PATIENCE, { min: 1 });

  function fail(channel: string, rule: string): never {
    throw new TestbenchError(`AXI violation on '${name}.${channel}': ${rule}.`);
  }

  const ledger = new Ledger({ lanes, maxBeats, maxOpen }, fail);
  const stalls = perChannel(() => 0);
  const waiting = new Map<AxiChannel, unknown>();
  let isInsideWrite = false;
  let quietCycles = 0;

  /** Checks one channel at this edge, and returns what has moved on it. */
  function watch<V>(
    channel: AxiChannel,
    { valid, ready, data }: Watched<V>,
    check?: (offer: V) => unknown,
  ): V | undefined {
    const offer = valid.sampled() ? data.sampled() : undefined;
    if (!waiting.has(channel)) {
      if (offer) check?.(offer);
    } else if (!isDeepStrictEqual(offer, waiting.get(channel))) {
      const fate = offer ? `changed to ${inspect(offer, { breakLength: Infinity })}` : 'withdrawn';
      fail(channel, `${inspect(waiting.get(channel), { breakLength: Infinity })} was ${fate} before it was taken`);
    }
    waiting.delete(channel);
    if (!offer || ready.sampled()) return offer;
    waiting.set(channel, offer);
    stalls[channel]++;
    return undefined;
  }

  const unfinished = (): string | undefined => {
    const stalled = CHANNELS.find((channel) => waiting.has(channel));
    return stalled ? `what '${stalled}' offers is not taken` : ledger.unfinished;
  };

  function step(): void {
    // All offers are judged by what had moved before this edge.
    const aw = watch('aw', port.aw, (request) => ledger.checkRequest('aw', request));
    const w = watch('w', port.w);
    const b = watch('b', port.b, (response) => ledger.checkWriteResponse(response));
    const ar = watch('ar', port.ar, (request) => ledger.checkRequest('ar', request));
    const r = watch('r', port.r, (beat) => ledger.checkReadBeat(beat));
    if (b) ledger.takeWriteResponse(b);
    if (r) ledger.takeReadBeat(r);
    if (aw) ledger.takeWriteRequest(aw, sim.now);
    if (w) ledger.takeWriteBeat(w);
    if (ar) ledger.takeReadRequest(ar, sim.now);

    if (gapless && isInsideWrite && !port.w.valid.sampled()) fail('w', 'the master left a gap within a burst');
    if (gapless && waiting.has('r')) fail('r', 'the master stalled a burst');
    if (w) isInsideWrite = !w.last;

    const open = (aw ?? w ?? b ?? ar ?? r) ? undefined : unfinished();
    quietCycles = open ? quietCycles + 1 : 0;
    if (quietCycles >= limit)
      throw new TestbenchError(`Timeout: '${name}' has hung for ${grouped(limit)} cycles: ${open}.`);
  }

  function stepInReset(edges: number): void {
    ledger.reset();
    isInsideWrite = false;
    quietCycles = 0;
    const offering = edges > EDGES_TO_RESET && CHANNELS.find((channel) => port[channel].valid.sampled());
    if (offering) fail(offering, 'valid must be low during reset');
  }

  void sim.fork(async () => {
    for (let edgesInReset = 0; ;) {
      const resets = runOf(sim).resetChanges;
      await sim.tick(1, port);
      if (sim.isInReset() || runOf(sim).resetChanges !== resets) waiting.clear();
      edgesInReset = sim.isInReset(port) ? edgesInReset + 1 : 0;
      if (edgesInReset > 0) stepInReset(edgesInReset);
      else step();
    }
  });

  return {
    writes: ledger.writes,
    reads: ledger.reads,
    stalls,
    expectIdle() {
      const open = unfinished();
      if (open) throw new TestbenchError(`Expected '${name}' to be idle, but ${open}.`);
    },
  };
}
