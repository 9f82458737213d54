import { checkChoice, checkInteger, checkOptionNames } from '@plesio/hdl-core';
import { flagOr } from '../payload.js';
import { OVERRUN_POLICIES, type OverrunPolicy } from './overruns.js';
import { checkEnough, type MultisyncSizingOptions, SIZING_OPTIONS, sizeMultisyncLink } from './sizing.js';

export interface MultisyncRingOptions extends MultisyncSizingOptions {
  /** Cells, of any number. By default the fewest that are safe. */
  readonly depth?: number;
  /** The zeros that are read before the first word. By default the fewest that are safe. */
  readonly prefill?: number;
  /** Puts one more register before the cells, which can be that of an FPGA's pin. It costs one tick. */
  readonly inputRegister?: boolean;
  /** With `'count'`, a cell that is read too early or too late is a `cover`, for a sender that may be faulty. */
  readonly onOverrun?: OverrunPolicy;
  /** Allows a depth or a prefill that is too small. */
  readonly unchecked?: boolean;
}

export interface MultisyncLinkOptions extends MultisyncRingOptions {
  /** Data wires beside the one clock. Each carries a byte in every slot. */
  readonly lanes?: number;
  /** Registers behind the decoder. */
  readonly receiverLatency?: number;
}

/** In ticks. A latency is the number of the receiver's cycle less that of the sender's, whatever the clocks do. */
export interface MultisyncTiming {
  /** The cycle of the first slot. */
  readonly startupTicks: number;
  readonly slotTicks: number;
  /** Of a ring alone. */
  readonly bitLatency: number;
  /** From the cycle in which a byte is taken to that of its strobe. */
  readonly byteLatency: number;
}

export const RING_OPTIONS = [...SIZING_OPTIONS, 'depth', 'prefill', 'inputRegister', 'onOverrun', 'unchecked'];
export const LINK_OPTIONS = [...RING_OPTIONS, 'lanes', 'receiverLatency'];

export const STARTUP_TICKS = 2;
export const SLOT_TICKS = 10;
/** The holding register and the shift register. */
const SENDER_TICKS = 2;
const MOST_CELLS = 1024;

export function ringSettings(options: MultisyncRingOptions) {
  const { precision, readMargin, ...size } = sizeMultisyncLink({
    precision: options.precision,
    delays: options.delays,
  });
  // The cells are written half a tick late, however short the delays are.
  const writeMargin = Math.max(1, size.writeMargin);
  const [leastPrefill, behind] = [precision + writeMargin, precision + readMargin];
  const wanted = checkInteger('prefill', options.prefill ?? leastPrefill, { min: 1, max: MOST_CELLS });
  const depth = checkInteger('depth', options.depth ?? wanted + behind, { min: 2, max: MOST_CELLS });
  if (!flagOr('unchecked', options.unchecked)) {
    checkEnough('prefill', wanted, leastPrefill, `precision ${precision} + write margin ${writeMargin}`);
    checkEnough(
      'depth',
      depth,
      wanted + behind,
      `prefill ${wanted} + precision ${precision} + read margin ${readMargin}`,
    );
  }
  // A ring that is too small shares what it lacks between its two sides.
  const fitting = depth < wanted + behind ? Math.min(wanted, Math.floor(depth / 2) + 1) : wanted;
  return {
    precision,
    depth,
    prefill: checkInteger('prefill', options.prefill ?? fitting, { min: 1, max: depth }),
    inputRegister: flagOr<boolean>('inputRegister', options.inputRegister),
    onOverrun: checkChoice('onOverrun', options.onOverrun ?? 'fail', OVERRUN_POLICIES),
  };
}

export const lanesOf = ({ lanes = 1 }: Pick<MultisyncLinkOptions, 'lanes'>): number =>
  checkInteger('lanes', lanes, { min: 1, max: 64 });

export const receiverLatencyOf = ({ receiverLatency = 3 }: MultisyncLinkOptions): number =>
  checkInteger('receiverLatency', receiverLatency, { min: 1, max: 64 });

/** The slots and the latencies of a `MultisyncLink` with these options, or of its ring, in ticks. By default a byte takes 20. */
export function multisyncTiming(options: MultisyncLinkOptions = {}): MultisyncTiming {
  checkOptionNames('multisyncTiming', options, LINK_OPTIONS);
  const { prefill, inputRegister } = ringSettings(options);
  const bitLatency = prefill + Number(inputRegister);
  const byteLatency = SENDER_TICKS + bitLatency + SLOT_TICKS + receiverLatencyOf(options);
  return { startupTicks: STARTUP_TICKS, slotTicks: SLOT_TICKS, bitLatency, byteLatency };
}
