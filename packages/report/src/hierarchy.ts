import type { Netlist } from '@plesio/hdl-core';
import type { Cell } from '@plesio/hdl-core/internal';
import type * as Page from './page/data.js';

const OPERATORS: ReadonlySet<Cell['kind']> = new Set(['unary', 'binary', 'mux', 'case']);

export function modulesOf(netlist: Netlist): Page.Module[] {
  const modules: Page.Module[] = [];
  for (const { name, cells } of netlist.modules) {
    const size = { flipFlops: 0, memoryBits: 0, operators: 0 };
    const instances: [string, number][] = [];
    for (const cell of cells) {
      if (cell.kind === 'register' || cell.kind === 'latch') size.flipFlops += cell.width;
      else if (cell.kind === 'memory') size.memoryBits += cell.width * cell.depth;
      else if (OPERATORS.has(cell.kind)) size.operators++;
      else if (cell.kind === 'instance') {
        instances.push([cell.declared?.name ?? cell.name ?? '', cell.module]);
        for (const key of ['flipFlops', 'memoryBits', 'operators'] as const) size[key] += modules[cell.module][key];
      }
    }
    modules.push({ name, ...size, instances });
  }
  return modules;
}
