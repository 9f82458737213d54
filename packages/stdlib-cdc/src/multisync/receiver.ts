import {
  bitsFor,
  type Bool,
  checkOptionNames,
  concat,
  Domain,
  Input,
  instance,
  Module,
  mux,
  range,
  Reg,
  RegNext,
  requireSkew,
  UInt,
  withDomain,
} from '@plesio/hdl-core';
import { Decoder8b10b } from '../coding/decoder-8b10b.js';
import { allOf, anyOf } from '../logic/tree.js';
import { ASYNC_RESET, MultisyncRingBuffer } from './ring-buffer.js';
import {
  lanesOf,
  LINK_OPTIONS,
  type MultisyncLinkOptions,
  multisyncTiming,
  receiverLatencyOf,
  ringSettings,
  SLOT_TICKS,
  STARTUP_TICKS,
} from './settings.js';
import { CONTROL_BYTES, receivedPorts } from './symbols.js';

/** True in the cycle `first`, and in one of each slot from then on. */
function slotEnds(first: number): Bool {
  const left = Reg(UInt(bitsFor(first)), { reset: first });
  left.set(mux(left.eq(0), SLOT_TICKS - 1, left.sub(1)));
  return left.eq(0);
}

/**
 * The receiving half of a `MultisyncLink`, with its ring. Bind `line` to a domain on the transmitter's `line.clock`, with
 * the sender's reset. `rx.strobe` is high once in each slot, and the other outputs hold until the next. From the first
 * on, exactly one of the five flags is high, and `data` is 0 unless `isData`. An unused control symbol is a `codeError`,
 * and so are lanes that differ in their kind.
 *
 * The strobes come from a counter on the local clock alone, so no sender can move them. The ring's output feeds one
 * flip-flop, which gives it a period to settle if a faulty sender has upset it.
 */
export function MultisyncReceiver(options: MultisyncLinkOptions = {}) {
  checkOptionNames('MultisyncReceiver', options, LINK_OPTIONS);
  const { lanes: wanted, receiverLatency, ...ringOptions } = options;
  const [lanes, stages] = [lanesOf({ lanes: wanted }), receiverLatencyOf({ receiverLatency })];
  const { byteLatency } = multisyncTiming(options);
  const { precision } = ringSettings(options);
  const Ring = MultisyncRingBuffer({ ...ringOptions, type: UInt(lanes) });
  const Decoder = Decoder8b10b();
  const ports = {
    line: Domain({ data: Input(UInt(lanes)) }, ASYNC_RESET),
    rx: Domain(receivedPorts(lanes), ASYNC_RESET),
  };

  return Module('MultisyncReceiver', ports, ({ line, rx }) => {
    requireSkew([line, rx], { ticks: precision });
    const ring = instance(Ring, { write: line, read: rx });
    ring.write.data.set(line.data);

    withDomain(rx, () => {
      const decoders = range(lanes).map((lane) => {
        const shifter = Reg(UInt(SLOT_TICKS), { reset: 0, name: `shifter${lane}` });
        shifter.set(ring.read.data.bit(lane).concat(shifter.slice(SLOT_TICKS - 1, 1)));
        const decoder = instance(Decoder, { name: `decoder${lane}` });
        decoder.code.set(shifter);
        return decoder;
      });
      const isLegal = anyOf(decoders.map(({ codeError }) => codeError)).not();
      const isData = isLegal.and(anyOf(decoders.map(({ control }) => control)).not());
      const [isIdle, isStart, isEnd] = [CONTROL_BYTES.idle, CONTROL_BYTES.start, CONTROL_BYTES.end].map((byte) =>
        isLegal.and(allOf(decoders.map(({ control, data }) => control.and(data.eq(byte))))),
      );
      const bytes = decoders.map(({ data }): UInt => data).reduce((low, high) => concat(high, low));
      const flags = { isData, isIdle, isStart, isEnd, codeError: anyOf([isData, isIdle, isStart, isEnd]).not() };

      const isWhole = slotEnds(STARTUP_TICKS + byteLatency - stages);
      const staged = (name: string, value: UInt, enable?: Bool): UInt =>
        range(stages).reduce(
          (before, stage) =>
            RegNext(before, { reset: 0, enable: stage === 0 ? enable : true, name: `${name}${stage}` }),
          value,
        );
      rx.strobe.set(staged('strobe', isWhole.asUInt()).asBool());
      rx.data.set(staged('data', mux(isData, bytes, 0), isWhole));
      for (const name of ['isData', 'isIdle', 'isStart', 'isEnd', 'codeError'] as const)
        rx[name].set(staged(name, flags[name].asUInt(), isWhole).asBool());
    });
  });
}
