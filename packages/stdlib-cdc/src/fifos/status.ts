import {
  bitsFor,
  Bool,
  Bundle,
  checkInteger,
  type DataType,
  Optional,
  Output,
  refuseOption,
  type Source,
  UInt,
} from '@plesio/hdl-core';
import { flagOr } from '../payload.js';

export interface FifoOptions<T extends DataType, WithStatus extends boolean> {
  readonly type?: T;
  /** The words it holds, exactly. */
  readonly depth?: number;
  /** Adds the ports with the fill level and its flags. */
  readonly status?: WithStatus;
  /** `almostFull` is high from this level up. By default one below the depth. */
  readonly almostFull?: number;
  /** `almostEmpty` is high from this level down. By default 1. */
  readonly almostEmpty?: number;
}

export const FIFO_OPTIONS = ['type', 'depth', 'status', 'almostFull', 'almostEmpty'];
export const DEEPEST_FIFO = 2 ** 24;

/** The status port of a FIFO, and what it shows for a level. */
export function fifoStatus<WithStatus extends boolean>(depth: number, options: FifoOptions<DataType, WithStatus>) {
  const { almostFull = depth - 1, almostEmpty = 1 } = options;
  const status = flagOr('status', options.status);
  checkInteger('almostFull', almostFull, { max: depth });
  checkInteger('almostEmpty', almostEmpty, { max: depth });
  if (!status && (options.almostFull ?? options.almostEmpty) !== undefined) {
    refuseOption('almostFull and almostEmpty have no effect without the status ports.', 'Add status: true.');
  }

  const type = Bundle({ level: UInt(bitsFor(depth)), full: Bool, empty: Bool, almostFull: Bool, almostEmpty: Bool });
  const of = (level: UInt): Source<typeof type> => ({
    level,
    full: level.eq(depth),
    empty: level.eq(0),
    almostFull: level.ge(almostFull),
    almostEmpty: level.le(almostEmpty),
  });
  return { type, port: Optional(status, Output(type)), of };
}
