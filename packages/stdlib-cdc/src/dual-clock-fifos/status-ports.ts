import { Bool, Bundle, Optional, Output, type UInt } from '@plesio/hdl-core';
import { flagOr } from '../payload.js';
import { fifoStatus } from '../fifos/status.js';
import { mapSides, perSide, type PointerOptions } from './settings.js';

/** The status of each side, as on every FIFO. */
export function statusPorts<WithStatus extends boolean>(depth: number, options: PointerOptions<WithStatus>) {
  const [almostFull, almostEmpty] = [
    perSide('almostFull', options.almostFull),
    perSide('almostEmpty', options.almostEmpty),
  ];
  const of = (side: 'write' | 'read') =>
    fifoStatus(depth, { status: options.status, almostFull: almostFull[side], almostEmpty: almostEmpty[side] });
  return { write: of('write'), read: of('read') };
}

/** The same with `halfFull`, which is high from half the depth up. */
export function statusPortsWithHalf<WithStatus extends boolean>(depth: number, options: PointerOptions<WithStatus>) {
  return mapSides(statusPorts(depth, options), (status) => {
    const type = Bundle({ ...status.type.fields, halfFull: Bool });
    const of = (level: UInt) => ({ ...status.of(level), halfFull: level.ge(Math.ceil(depth / 2)) });
    return { type, port: Optional(flagOr('status', options.status), Output(type)), of };
  });
}
