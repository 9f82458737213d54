import { type Cell, isShownValue, type NetId } from './cells.js';

/** Every net that a cell refers to. */
export function operandsOf(cell: Cell): readonly NetId[] {
  switch (cell.kind) {
    case 'const':
    case 'input':
      return [];
    case 'wire':
    case 'unary':
    case 'slice':
    case 'extend':
    case 'mutex':
      return [cell.input];
    case 'delay':
      return cell.select === undefined ? [cell.input] : [cell.input, cell.select];
    case 'binary':
      return [cell.left, cell.right];
    case 'mux':
      return [cell.select, cell.whenTrue, cell.whenFalse];
    case 'case':
      return [cell.selector, ...cell.arms.map((arm) => arm.value), cell.fallback];
    case 'concat':
      return cell.parts;
    case 'register':
      return cell.reset ? [cell.clock, cell.next, cell.reset.signal] : [cell.clock, cell.next];
    case 'latch':
      return [cell.enable, cell.data];
    case 'memory':
      return cell.writes.flatMap((port) => [port.clock, port.enable, port.address, port.data]);
    case 'read':
      return [cell.memory, cell.address];
    case 'bus':
      return cell.drivers.flatMap((driver) => [driver.enable, driver.value]);
    case 'instance':
      return cell.connections.filter((net) => net !== undefined);
    case 'output':
      return [cell.instance];
    case 'check': {
      const shown = cell.message.filter(isShownValue).map((part) => part.net);
      return cell.timing ? [cell.timing.clock, cell.trigger, ...shown] : [cell.trigger, ...shown];
    }
  }
}

/** The nets that a cell's value follows at once. State, latches and delays included, follows none. */
export function combinationalOperandsOf(cell: Cell): readonly NetId[] {
  const { kind } = cell;
  return kind === 'register' || kind === 'latch' || kind === 'memory' || kind === 'delay' || kind === 'mutex'
    ? []
    : operandsOf(cell);
}

/** Like a spread, of which V8 gives each copy a hidden class of its own once it is frozen or gains a field. */
export const changed = <T extends object>(original: T, changes: Partial<T>): T => Object.assign({}, original, changes);

/** A copy of the cell that refers to other nets. */
export function mapOperands(cell: Cell, map: (net: NetId) => NetId): Cell {
  switch (cell.kind) {
    case 'const':
    case 'input':
      return cell;
    case 'wire':
    case 'unary':
    case 'slice':
    case 'extend':
    case 'mutex':
      return changed(cell, { input: map(cell.input) });
    case 'delay':
      return changed(cell, {
        input: map(cell.input),
        select: cell.select === undefined ? undefined : map(cell.select),
      });
    case 'binary':
      return changed(cell, { left: map(cell.left), right: map(cell.right) });
    case 'mux':
      return changed(cell, { select: map(cell.select), whenTrue: map(cell.whenTrue), whenFalse: map(cell.whenFalse) });
    case 'case': {
      const arms = cell.arms.map(({ matches, value }) => ({ matches, value: map(value) }));
      return changed(cell, { selector: map(cell.selector), arms, fallback: map(cell.fallback) });
    }
    case 'concat':
      return changed(cell, { parts: cell.parts.map((part) => map(part)) });
    case 'register': {
      const reset = cell.reset && changed(cell.reset, { signal: map(cell.reset.signal) });
      return changed(cell, { clock: map(cell.clock), next: map(cell.next), reset });
    }
    case 'latch':
      return changed(cell, { enable: map(cell.enable), data: map(cell.data) });
    case 'memory': {
      const writes = cell.writes.map((port) =>
        changed(port, {
          clock: map(port.clock),
          enable: map(port.enable),
          address: map(port.address),
          data: map(port.data),
        }),
      );
      return changed(cell, { writes });
    }
    case 'read':
      return changed(cell, { memory: map(cell.memory), address: map(cell.address) });
    case 'bus':
      return changed(cell, {
        drivers: cell.drivers.map(({ enable, value }) => ({ enable: map(enable), value: map(value) })),
      });
    case 'instance':
      return changed(cell, { connections: cell.connections.map((net) => (net === undefined ? net : map(net))) });
    case 'output':
      return changed(cell, { instance: map(cell.instance) });
    case 'check': {
      const timing = cell.timing && changed(cell.timing, { clock: map(cell.timing.clock) });
      const message = cell.message.map((part) => (isShownValue(part) ? changed(part, { net: map(part.net) }) : part));
      return changed(cell, { trigger: map(cell.trigger), timing, message });
    }
  }
}

/** How often each net is referred to by a cell. */
export function countUses(cells: readonly Cell[]): Uint32Array {
  const uses = new Uint32Array(cells.length);
  for (const cell of cells) for (const operand of operandsOf(cell)) uses[operand]++;
  return uses;
}
