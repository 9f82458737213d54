import { checkInteger, checkOptionNames, connect, type DataType, Domain, instance, Module } from '@plesio/hdl-core';
import { DualClockFifo } from '../dual-clock-fifos/dual-clock-fifo.js';
import { DEEPEST_FIFO } from '../fifos/status.js';
import { stagesOf } from '../handshakes/options.js';
import { assumeJointResets } from '../resets/joint-resets.js';
import { type Axi4Options, BUS_OPTIONS, masterPort, payloadsOf, slavePort } from './bus.js';

export interface AxiClockCrossingOptions extends Axi4Options {
  /** Of the FIFOs for read and write data. By default 16. */
  readonly depth?: number;
  /** Of the FIFOs for addresses and write responses. By default 4. */
  readonly requestDepth?: number;
  /** Of each synchronizer. */
  readonly stages?: number;
}

/**
 * Joins an AXI4 master on the `upstream` clock to a slave on the unrelated `downstream` clock, through a `DualClockFifo`
 * in each of the five channels. Every transfer arrives unchanged and in order, IDs included, and is offered at edge
 * `stages + 2` of the other clock. With the default depth, data passes in every cycle of the slower clock.
 *
 * The channels do not keep their timing against each other, and a faster slave sees gaps within a burst.
 *
 * Both sides must be reset together, for at least one cycle of the slower clock, and may leave reset in any order. A
 * reset of one side alone empties the FIFOs while the other side still awaits its transfers, and is reported.
 */
export function AxiClockCrossing(options: AxiClockCrossingOptions = {}) {
  checkOptionNames('AxiClockCrossing', options, [...BUS_OPTIONS, 'depth', 'requestDepth', 'stages']);
  const { addressWidth, dataWidth, idWidth } = options;
  const bus = { addressWidth, dataWidth, idWidth };
  const payloads = payloadsOf(bus);
  const depth = checkInteger('depth', options.depth ?? 16, { min: 2, max: DEEPEST_FIFO });
  const requestDepth = checkInteger('requestDepth', options.requestDepth ?? 4, { min: 2, max: DEEPEST_FIFO });
  const stages = stagesOf(options);
  const fifoOf = <T extends DataType>(type: T, words: number) => DualClockFifo({ type, depth: words, stages });
  const requestFifo = fifoOf(payloads.request, requestDepth);
  const ports = { upstream: Domain({ axi: slavePort(bus) }), downstream: Domain({ axi: masterPort(bus) }) };

  return Module('AxiClockCrossing', ports, ({ upstream, downstream }) => {
    assumeJointResets(upstream, downstream, { length: 1, overlap: 1 });
    const down = { write: upstream, read: downstream };
    const up = { write: downstream, read: upstream };

    const aw = instance(requestFifo, down);
    connect(upstream.axi.aw, aw.write.push);
    connect(aw.read.pop, downstream.axi.aw);

    const w = instance(fifoOf(payloads.w, depth), down);
    connect(upstream.axi.w, w.write.push);
    connect(w.read.pop, downstream.axi.w);

    const b = instance(fifoOf(payloads.b, requestDepth), up);
    connect(downstream.axi.b, b.write.push);
    connect(b.read.pop, upstream.axi.b);

    const ar = instance(requestFifo, down);
    connect(upstream.axi.ar, ar.write.push);
    connect(ar.read.pop, downstream.axi.ar);

    const r = instance(fifoOf(payloads.r, depth), up);
    connect(downstream.axi.r, r.write.push);
    connect(r.read.pop, upstream.axi.r);
  });
}
