import { LARGEST_TABLE } from '@plesio/analysis/internal';
import {
  type Cell,
  combinationalCycles,
  combinationalOperandsOf,
  type MemoryCell,
  type NetId,
  type NetlistModule,
  operandsOf,
  postOrder,
  untimed,
} from '@plesio/hdl-core/internal';
import type { Draft } from './draft.js';

/** In bits. */
export const WIDEST_PRODUCT = 64;

/** What a test can neither set nor predict. In test mode its readers get 0. */
export type Obstacle = 'memory' | 'black box' | 'tri-state pin' | 'clock' | 'loop' | 'latch' | 'operator';

/** The logic of a design as a test sees it. */
export interface TestView {
  /** The registers that are hardware: neither unused, nor there for assertions alone. */
  readonly registers: readonly NetId[];
  readonly blocked: ReadonlyMap<NetId, Obstacle>;
  /** The latches that are held open. */
  readonly opened: readonly NetId[];
  /** The same nets in test mode, as nothing but inputs, registers and logic. */
  readonly cells: readonly Cell[];
}

function registersOf({ cells, ports }: NetlistModule): NetId[] {
  const coneOf = (roots: readonly NetId[]): Set<NetId> =>
    new Set(postOrder(cells.length, roots, (net) => operandsOf(cells[net])));
  const all = (test: (cell: Cell, net: NetId) => boolean): NetId[] =>
    [...cells.keys()].filter((net) => test(cells[net], net));
  const watched = coneOf(all(({ kind }) => kind === 'check'));
  const kept = all(
    (cell, net) =>
      cell.kind === 'instance' ||
      (cell.kind === 'register' && cell.attributes?.keep !== undefined && !watched.has(net)),
  );
  const used = coneOf([...ports.map(({ net }) => net), ...kept]);
  return all(({ kind }, net) => kind === 'register' && used.has(net));
}

function obstacleOf(cell: Cell, cells: readonly Cell[]): Obstacle | undefined {
  switch (cell.kind) {
    case 'output':
      return 'black box';
    case 'bus':
      return 'tri-state pin';
    case 'read': {
      const { writes, init, width } = cells[cell.memory] as MemoryCell;
      return writes.length > 0 || !init || init.length * width > LARGEST_TABLE ? 'memory' : undefined;
    }
    case 'binary': {
      const isWide = ['mul', 'div', 'rem'].includes(cell.operator) && cell.width > WIDEST_PRODUCT;
      return isWide || cell.operator === 'signedDiv' || cell.operator === 'signedRem' ? 'operator' : undefined;
    }
    default:
      return undefined;
  }
}

/** The top's synchronous resets must be part of its logic already. */
export function testViewOf({ top, modules }: Draft): TestView {
  const { cells: timeless, selfTimed } = untimed(top.cells);
  const obstacles = new Map<NetId, Obstacle>(selfTimed.map((net) => [net, 'loop']));
  for (const { role, net } of top.ports) if (role === 'clock') obstacles.set(net, 'clock');
  const zeroFor = ({ width, source }: Cell): Cell => ({ kind: 'const', width, source, value: 0n });
  const cells = timeless.map((cell, net): Cell => {
    const obstacle = obstacles.get(net) ?? obstacleOf(cell, timeless);
    if (obstacle) obstacles.set(net, obstacle);
    if (obstacle) return zeroFor(cell);
    return cell.kind === 'latch' ? { kind: 'wire', width: cell.width, source: cell.source, input: cell.data } : cell;
  });
  const isLatch = (net: NetId): boolean => timeless[net].kind === 'latch';
  for (const net of combinationalCycles(cells).flat().filter(isLatch)) {
    obstacles.set(net, 'latch');
    cells[net] = zeroFor(cells[net]);
  }

  const registers = registersOf(top);
  const ends = [
    ...registers.flatMap((net) => (cells[net].kind === 'register' ? [cells[net].next] : [])),
    ...top.ports.filter(({ direction }) => direction === 'output').map(({ net }) => net),
    // Every ring is cut, since one that runs would never settle in a simulator without delays.
    ...selfTimed,
    ...cells.flatMap((cell) => (cell.kind === 'instance' && modules[cell.module].isKept ? operandsOf(cell) : [])),
  ];
  const seen = new Set(postOrder(cells.length, ends, (net) => combinationalOperandsOf(cells[net])));
  return {
    registers,
    blocked: new Map([...obstacles].filter(([net]) => seen.has(net))),
    opened: [...seen].filter((net) => isLatch(net) && !obstacles.has(net)),
    cells,
  };
}
