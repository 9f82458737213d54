import { type Cell, type NetId, type NetlistModule, operandsOf, postOrder } from '@plesio/hdl-core/internal';

/** Tells the nets of a module that serve only its assertions and prints. A vendor's tools would take them for crossings. */
export function findMonitors(cells: readonly Cell[], { ports }: NetlistModule): (net: NetId) => boolean {
  const checks = [...cells.keys()].filter((net) => cells[net].kind === 'check');
  if (checks.length === 0) return () => false;
  const marks = new Uint8Array(cells.length);
  const mark = (roots: readonly NetId[], value: number): void => {
    for (const net of postOrder(cells.length, roots, (user) => operandsOf(cells[user]))) marks[net] = value;
  };
  mark(checks, 1);
  const isHardware = (net: NetId): boolean =>
    cells[net].kind === 'instance' || cells[net].kind === 'output' || (!marks[net] && cells[net].name !== undefined);
  mark([...ports.map(({ net }) => net), ...[...cells.keys()].filter(isHardware)], 0);
  return (net) => marks[net] === 1;
}
