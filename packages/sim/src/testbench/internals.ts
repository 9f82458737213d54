import { UInt } from '@plesio/hdl-core';
import { describeValue, encodeScalar, fullNameOf, type NetId, pathOf, scopeOf } from '@plesio/hdl-core/internal';
import { observerOf } from '../engine/observer.js';
import type { Program } from '../engine/program.js';
import { entryOf, readSlots, type Slot, writeSlots } from '../lower/layout.js';
import { TestbenchError } from './errors.js';
import type { Run } from './run.js';

/** Reaches the words of a memory, as bit patterns. */
export interface MemoryAccess {
  readonly depth: number;
  read(address: number): bigint;
  write(address: number, word: number | bigint): void;
  /** Writes consecutive words. */
  load(words: Iterable<number | bigint>, firstAddress?: number): void;
}

export interface CoverCount {
  readonly label: string;
  /** The path of the instance; empty for the top. */
  readonly instance: string;
  readonly count: number;
}

const directories = new WeakMap<Program, Map<string, NetId>>();

function find(program: Program, path: string, wanted: 'signal' | 'memory'): NetId {
  const { design } = program;
  let directory = directories.get(program);
  if (!directory) {
    directory = new Map(
      design.cells.flatMap((cell, net) => (cell.name === undefined ? [] : [[fullNameOf(design, net), net] as const])),
    );
    directories.set(program, directory);
  }
  const fits = (net: NetId): boolean => (design.cells[net].kind === 'memory') === (wanted === 'memory');
  const net = directory.get(path);
  if (net !== undefined && fits(net)) return net;
  const all = [...directory].filter(([, each]) => fits(each)).map(([name]) => name);
  const similar = all.filter((name) => name.includes(path.slice(path.lastIndexOf('.') + 1)));
  const listed = (similar.length > 0 ? similar : all).slice(0, 12).join(', ');
  throw new TestbenchError(`The design has no ${wanted} ${describeValue(path)}.${listed && ` It has ${listed}.`}`);
}

export function peek(run: Run, path: string): bigint {
  const net = find(run.program, path, 'signal');
  const observer = observerOf(run.program, `net ${net}`, () => [net]);
  return readSlots(run.observe(observer), observer.slots[0]);
}

export function memoryAccess(run: Run, path: string): MemoryAccess {
  const net = find(run.program, path, 'memory');
  const cell = run.program.design.cells[net];
  const depth = cell.kind === 'memory' ? cell.depth : 0;
  const slotsAt = (address: number): Slot[] => {
    if (Number.isInteger(address) && address >= 0 && address < depth) {
      return run.program.lowering.columnsOf(net).map((column) => entryOf(column, address));
    }
    throw new TestbenchError(`The memory '${path}' has addresses 0 to ${depth - 1}, not ${describeValue(address)}.`);
  };
  const load = (words: Iterable<number | bigint>, firstAddress = 0): void => {
    let address = firstAddress;
    for (const word of words) writeSlots(run.view, slotsAt(address++), encodeScalar(UInt(cell.width), word));
    run.changed(true);
  };
  return {
    depth,
    load,
    read: (address) => readSlots(run.view, slotsAt(address)),
    write: (address, word) => load([word], address),
  };
}

export function coverCounts({ program, view }: Run): CoverCount[] {
  return program.events.checks.flatMap(({ cell, net, count }) => {
    if (count === undefined) return [];
    const label = cell.message.filter((part) => typeof part === 'string').join('');
    return [{ label, instance: pathOf(scopeOf(program.design, net)).join('.'), count: view.getFloat64(count, true) }];
  });
}
