import { DesignError, range } from '@plesio/hdl-core';
import {
  type CellTable,
  type Clocked,
  errorAt,
  grouped,
  type MemoryCell,
  type NetId,
  operandsOf,
  postOrder,
} from '@plesio/hdl-core/internal';

/** A register, latch or memory word that has no power-up value, so that a proof may choose it. */
export interface LooseState {
  readonly net: NetId;
  readonly address?: number;
  /** Carries its value in the model. */
  readonly value: NetId;
}

const MOST_MEMORY_BITS = 2 ** 16;

/** The words of a memory as registers. Each clock that writes it has a bank of its own, and a word is the XOR of the banks. */
function wordsOf(table: CellTable, { writes, init, depth, width, source, name = '' }: MemoryCell): NetId[] {
  if (writes.length > 0 && depth * width > MOST_MEMORY_BITS) {
    const message = `An assertion depends on the memory '${name}', whose ${grouped(depth * width)} bits are more than the ${grouped(MOST_MEMORY_BITS)} that a proof can take.`;
    throw new DesignError([errorAt(source, 'limit', message, 'Prove a smaller instance of the same generator.')]);
  }
  table.source = source;
  const keyOf = ({ clock, edge }: Clocked): string => `${clock} ${edge}`;
  const clocks = [...new Map(writes.map((port) => [keyOf(port), port])).values()];
  return range(depth).map((address) => {
    const first = init && (init.at(address) ?? 0n);
    if (clocks.length === 0) return table.constant(width, first ?? 0n);
    const banks = clocks.map(() => table.append({ kind: 'input', width, source }));
    const sumOf = (nets: readonly NetId[]): NetId =>
      nets.reduce((a, b) => table.binary('xor', a, b), table.zeros(width));
    const word = sumOf(banks);
    clocks.forEach(({ clock, edge }, bank) => {
      const written = writes
        .filter((port) => keyOf(port) === keyOf({ clock, edge }))
        .reduce(
          (old, port) =>
            table.replace(
              old,
              port.low,
              port.data,
              table.and(port.enable, table.equals(port.address, BigInt(address))),
            ),
          word,
        );
      const next = table.binary('xor', written, sumOf(banks.toSpliced(bank, 1)));
      table.cells[banks[bank]] = { kind: 'register', width, source, clock, edge, next, init: bank === 0 ? first : 0n };
    });
    return word;
  });
}

/** Turns the memories that the roots depend on into registers. Returns all such state that has no power-up value. */
export function exposeState(table: CellTable, roots: readonly NetId[]): LooseState[] {
  const { cells } = table;
  const cone = postOrder(cells.length, roots, (net) => operandsOf(cells[net]));
  const loose: LooseState[] = [];
  const memories = new Map<NetId, NetId[]>();
  for (const net of cone) {
    const cell = cells[net];
    if ((cell.kind === 'register' || cell.kind === 'latch') && cell.init === undefined) loose.push({ net, value: net });
    if (cell.kind !== 'memory') continue;
    const words = wordsOf(table, cell);
    memories.set(net, words);
    if (!cell.init && cell.writes.length > 0) words.forEach((value, address) => loose.push({ net, address, value }));
  }
  for (const net of cone) {
    const cell = cells[net];
    if (cell.kind !== 'read') continue;
    const words = (memories.get(cell.memory) ?? []).slice(0, 2 ** table.widthOf(cell.address));
    const arms = words.map((value, address) => ({ matches: [BigInt(address)], value }));
    const input = table.case(cell.address, arms, table.zeros(cell.width));
    cells[net] = { kind: 'wire', width: cell.width, source: cell.source, input };
  }
  return loose;
}
