import type { Netlist } from '@plesio/hdl-core';
import type { Cell, DelayRange } from '@plesio/hdl-core/internal';
import { enclosingPathsOf, stateNameOf } from './paths.js';
import { timedProgramOf } from './program.js';

/** A gate, wire, mutex or flip-flop whose delay the design gives as a range. */
export interface UncertainDelay {
  /** The keys of the option `delays` that reach it, from the outermost instance to its own name. */
  readonly paths: readonly string[];
  /** For a gate or wire with one range for all its edges, which can be given a time of its own. */
  readonly range: DelayRange | undefined;
}

function rangesOf(cell: Cell): DelayRange[] {
  if (cell.kind === 'delay') return cell.delays.flatMap(({ rise, fall }) => [rise, fall]);
  if (cell.kind === 'mutex') return [cell.delay];
  return cell.kind === 'register' && cell.model ? [cell.model.clockToOutput] : [];
}

export function uncertainDelaysOf(netlist: Netlist): UncertainDelay[] {
  const { design } = timedProgramOf(netlist);
  const byName = new Map<string, Cell[]>();
  design.cells.forEach((cell, net) => {
    if (rangesOf(cell).length === 0) return;
    const name = stateNameOf(design, net);
    byName.set(name, [...(byName.get(name) ?? []), cell]);
  });
  return [...byName].flatMap(([name, cells]) => {
    const ranges = cells.flatMap(rangesOf);
    if (ranges.every(({ min, max }) => min === max)) return [];
    const isUniform = ranges.every(({ min, max }) => min === ranges[0].min && max === ranges[0].max);
    return {
      paths: enclosingPathsOf(name).slice(0, -1).reverse(),
      range: isUniform && cells.every(({ kind }) => kind === 'delay') ? ranges[0] : undefined,
    };
  });
}
