import type { Module } from '@plesio/hdl-core';
import type { PathChange } from '../logic/fault-simulator.js';
import { sourcesOf } from '../logic/logic.js';
import { type Inventory, inventoryOf, type ScanOptions } from '../netlist/inventory.js';
import { partsOf, ScannedDesign } from '../scan/scanned-design.js';

/** Two flip-flops of different clocks, of which the first reaches the second directly or through logic. */
export interface CrossingPair {
  readonly from: string;
  readonly to: string;
}

/** A crossing that is late with one kind of edge. */
export interface CrossingFault extends CrossingPair {
  /** The edge as it leaves `from`. */
  readonly edge: 'rise' | 'fall';
}

export type Path = Omit<PathChange, 'level'>;

const known = new WeakMap<Inventory, readonly Path[]>();

/** By receiver, in the order of the chain. */
export function crossingPathsOf(inventory: Inventory): readonly Path[] {
  const { logic } = inventory;
  const paths =
    known.get(inventory) ??
    logic.clockOf.flatMap((clock, to) =>
      sourcesOf(logic, to).flatMap((from) => (logic.clockOf[from] === clock ? [] : [{ from, to }])),
    );
  known.set(inventory, paths);
  return paths;
}

/** The one at place `n` has the `flopId` `n + 1`. */
export const receiversOf = (inventory: Inventory): number[] => [
  ...new Set(crossingPathsOf(inventory).map(({ to }) => to)),
];

/** Every pair of flip-flops with a path between two clocks. A path through what scan must block is not among them. */
export function listCrossings(design: Module | ScannedDesign, options: ScanOptions = {}): CrossingPair[] {
  const inventory =
    design instanceof ScannedDesign ? partsOf(design).inventory : inventoryOf('listCrossings', design, options);
  const { flipFlops } = inventory;
  return crossingPathsOf(inventory).map(({ from, to }) => ({ from: flipFlops[from].name, to: flipFlops[to].name }));
}
