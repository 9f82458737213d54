import {
  changed,
  type Cell,
  CellTable,
  isOperator,
  mapOperands,
  type MemoryCell,
  type NetId,
  operandsOf,
  postOrder,
} from '@plesio/hdl-core/internal';

const withoutName = (cell: Cell): Cell => (cell.name === undefined ? cell : changed(cell, { name: undefined }));

/** The value of each of the nets that turns out constant when names are looked through. */
function constantsAmong(cells: readonly Cell[], nets: readonly NetId[]): (net: NetId) => bigint | undefined {
  const isLogic = (net: NetId): boolean => isOperator(cells[net]) || cells[net].kind === 'wire';
  const nameless = new CellTable();
  const copies = new Int32Array(cells.length).fill(-1);
  const copyOf = (net: NetId): NetId =>
    copies[net] >= 0
      ? copies[net]
      : nameless.append({ kind: 'input', width: cells[net].width, source: cells[net].source });
  for (const net of postOrder(cells.length, nets, (user) => (isLogic(user) ? operandsOf(cells[user]) : []))) {
    const cell = cells[net];
    if (cell.kind === 'const') copies[net] = nameless.constant(cell.width, cell.value);
    else if (cell.kind === 'wire') copies[net] = copyOf(cell.input);
    else copies[net] = isLogic(net) ? nameless.add(withoutName(mapOperands(cell, copyOf))) : copyOf(net);
  }
  return (net) => nameless.constantOf(copyOf(net));
}

const isLess = (cell: Cell): boolean => cell.kind === 'binary' && cell.operator === 'lt';

/**
 * Linters look through names. They object to a comparison with a fixed outcome, a fixed address past the end, and a
 * pull on a pin that is always driven.
 */
export function foldFixed(cells: readonly Cell[]): Cell[] {
  const suspects = cells.flatMap((cell, net) => {
    if (cell.kind === 'memory') return cell.writes.map((port) => port.address);
    if (cell.kind === 'bus') return cell.drivers.map((driver) => driver.enable);
    return cell.kind === 'read' ? [cell.address] : isLess(cell) ? [net] : [];
  });
  const valueOf = constantsAmong(cells, suspects);
  const isPastEnd = (address: NetId, { depth }: MemoryCell): boolean => (valueOf(address) ?? 0n) >= depth;

  return cells.map((cell, net) => {
    if (cell.kind === 'memory') {
      const writes = cell.writes.filter((port) => !isPastEnd(port.address, cell));
      // A memory that nothing writes would count as undriven.
      return { ...cell, writes, init: cell.init ?? (writes.length === 0 ? [] : undefined) };
    }
    if (cell.kind === 'bus')
      return cell.drivers.some(({ enable }) => valueOf(enable) === 1n) ? { ...cell, pull: undefined } : cell;
    const readsNothing = cell.kind === 'read' && isPastEnd(cell.address, cells[cell.memory] as MemoryCell);
    const value = readsNothing ? 0n : isLess(cell) ? valueOf(net) : undefined;
    return value === undefined
      ? cell
      : { kind: 'const', width: cell.width, source: cell.source, name: cell.name, value };
  });
}
