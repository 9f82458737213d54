import type { Cell, NetId } from '../netlist/cells.js';
import type { Netlist } from '../netlist/netlist.js';
import { combinationalCycles } from './untangle.js';

export const isTimedCell = (cell: Cell): boolean =>
  cell.kind === 'delay' || cell.kind === 'mutex' || (cell.kind === 'register' && cell.model !== undefined);

/** Whether a design needs the timed engine. */
export const isTimed = ({ modules }: Netlist): boolean => modules.some(({ cells }) => cells.some(isTimedCell));

export const withoutDelay = (cell: Cell): Cell =>
  cell.kind === 'delay' ? { kind: 'wire', width: 1, source: cell.source, name: cell.name, input: cell.input } : cell;

export interface Untimed {
  /** The same nets under the same numbers. */
  readonly cells: readonly Cell[];
  /** The mutexes, and the delays that lie on a loop. They have become inputs, since they change by no clock. */
  readonly selfTimed: readonly NetId[];
}

/** The cells of a flat design for tools that know no time. A delay that lies on no loop is a wire to them. */
export function untimed(timed: readonly Cell[]): Untimed {
  if (!timed.some(({ kind }) => kind === 'delay' || kind === 'mutex')) return { cells: timed, selfTimed: [] };
  const cells = timed.map(withoutDelay);
  const looping = new Set(combinationalCycles(cells).flat());
  const selfTimed = [...timed.keys()].filter(
    (net) => timed[net].kind === 'mutex' || (timed[net].kind === 'delay' && looping.has(net)),
  );
  for (const net of selfTimed) {
    const { width, source, name } = timed[net];
    cells[net] = { kind: 'input', width, source, name };
  }
  return { cells, selfTimed };
}
