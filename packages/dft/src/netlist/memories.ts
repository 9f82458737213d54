import { range } from '@plesio/hdl-core';
import { bypassWires, maskOf, type MemoryCell, type NetId } from '@plesio/hdl-core/internal';
import type { Editor } from './draft.js';

/** The registers that stand for a memory, by address. */
function wordsOf(editor: Editor, { name, width, depth, writes, init, source }: MemoryCell): NetId[] {
  const { table } = editor;
  const [{ clock, edge }] = writes;
  table.source = source;
  return range(depth).map((address) => {
    const first = init && (init.at(address) ?? 0n);
    const word = editor.declare(`${name ?? 'memory'}_${address}`, {
      kind: 'register',
      width,
      source,
      clock,
      edge,
      next: 0,
      init: first,
    });
    const next = writes.reduce(
      (held, port) =>
        table.replace(held, port.low, port.data, table.and(port.enable, table.equals(port.address, BigInt(address)))),
      word,
    );
    editor.changeRegister(word, { next });
    return word;
  });
}

/** Turns each memory of up to so many bits, and with one write clock, into registers. Returns them by memory. */
export function expandMemories(editor: Editor, mostBits: number): Map<NetId, readonly NetId[]> {
  const { table } = editor;
  const cells = [...table.cells];
  const through = bypassWires(cells);
  const expanded = new Map<NetId, readonly NetId[]>();
  cells.forEach((cell, net) => {
    if (cell.kind !== 'memory' || cell.width * cell.depth > mostBits) return;
    if (new Set(cell.writes.map(({ clock, edge }) => `${through[clock]} ${edge}`)).size !== 1) return;
    expanded.set(net, wordsOf(editor, cell));
    table.cells[net] = { kind: 'const', width: 0, source: cell.source, value: 0n };
  });
  cells.forEach((cell, net) => {
    const words = cell.kind === 'read' && expanded.get(cell.memory);
    if (!words) return;
    const last = maskOf(table.widthOf(cell.address));
    const arms = words
      .map((value, address) => ({ matches: [BigInt(address)], value }))
      .filter((_, address) => address <= last);
    table.source = cell.source;
    editor.replace(net, table.case(cell.address, arms, table.zeros(cell.width)));
  });
  return expanded;
}
