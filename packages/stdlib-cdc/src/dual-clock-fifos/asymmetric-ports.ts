import {
  Bool,
  Bundle,
  checkChoice,
  type DataType,
  Flipped,
  Input,
  Optional,
  Output,
  refuseOption,
  Stream,
  UInt,
} from '@plesio/hdl-core';
import { flagOr, typeOr } from '../payload.js';
import { ERROR_OPTIONS, type ErrorOptions, errorPort } from './errors.js';
import { POINTER_OPTIONS, type PointerOptions } from './settings.js';
import { statusPortsWithHalf } from './status-ports.js';
import type { ByteOrder } from './width-conversion.js';

export interface AsymmetricDualClockFifoOptions<
  In extends DataType,
  Out extends DataType,
  WithStatus extends boolean,
  WithErrors extends boolean,
  WithFlush extends boolean,
>
  extends PointerOptions<WithStatus>, ErrorOptions<WithErrors> {
  /** The width of one of the two types must be a multiple of the other's. */
  readonly pushType?: In;
  readonly popType?: Out;
  readonly byteOrder?: ByteOrder;
  /** Adds the handshake `write.flush`. */
  readonly flush?: WithFlush;
}

export const ASYMMETRIC_OPTIONS = ['pushType', 'popType', 'byteOrder', 'flush', ...POINTER_OPTIONS, ...ERROR_OPTIONS];
export const ASYMMETRIC_DEFAULTS = { depth: 8, timing: 'registered' } as const;

/** What an asymmetric FIFO shows to its users, with or without its RAM. */
export function asymmetricPorts<
  In extends DataType,
  Out extends DataType,
  WithStatus extends boolean,
  WithErrors extends boolean,
  WithFlush extends boolean,
>(depth: number, options: AsymmetricDualClockFifoOptions<In, Out, WithStatus, WithErrors, WithFlush>) {
  const [pushType, popType] = [typeOr(options.pushType), typeOr(options.popType, UInt(24))];
  const [push, pop] = [Flipped(Stream(pushType)), Stream(popType)];
  const widths = [pushType.width, popType.width];
  const width = Math.max(...widths);
  if (width % Math.min(...widths) !== 0) {
    refuseOption(
      `The width of pushType or of popType must be a multiple of the other, and at least 1, but they are ${widths.join(' and ')}.`,
    );
  }
  const byteOrder = checkChoice('byteOrder', options.byteOrder ?? 'big', ['big', 'little']);
  const status = statusPortsWithHalf(depth, options);
  const error = errorPort(options);
  const flush = Optional(flagOr('flush', options.flush), Bundle({ valid: Input(Bool), ready: Output(Bool) }));
  const partial = Optional(flagOr('status', options.status), Output(Bool));

  return {
    Word: UInt(width),
    popType,
    packing: { count: width / pushType.width, byteOrder },
    unpacking: { count: width / popType.width, byteOrder },
    status,
    error,
    write: { push, flush, partial, status: status.write.port, error: error.port },
    read: { pop, status: status.read.port, error: error.port },
  };
}
