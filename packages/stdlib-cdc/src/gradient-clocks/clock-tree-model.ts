import {
  Async,
  Bool,
  checkInteger,
  checkOptionNames,
  clockOf,
  concat,
  delayLine,
  Input,
  instance,
  Module,
  Output,
  range,
  UInt,
} from '@plesio/hdl-core';
import { MOST_NODES } from './graph.js';
import { checkFraction, positiveTime, spanAround } from './quantities.js';

/** The grid of leaves, and the wires of the tree. */
export interface ClockTreeModelOptions {
  readonly rows?: number;
  readonly columns?: number;
  /** Of a buffered wire from one leaf to the next. */
  readonly pitchDelay?: string;
  /** The part by which the delay of each branch varies. */
  readonly variation?: number;
}

type Area = readonly [rows: number, columns: number];

const portsOf = ([rows, columns]: Area) => ({ in: Async(Input(Bool)), clocks: Async(Output(UInt(rows * columns))) });
const splitsRows = ([rows, columns]: Area): boolean => rows >= columns;
const isLeaf = ([rows, columns]: Area): boolean => rows * columns === 1;

/** Across the longer side, the larger one first. */
const halvesOf = (area: Area): Area[] =>
  [Math.ceil, Math.floor].map((round) =>
    splitsRows(area) ? [round(area[0] / 2), area[1]] : [area[0], round(area[1] / 2)],
  );

/** In pitches: the longest way from the middle of an area to a leaf. */
function heightOf(area: Area): number {
  if (isLeaf(area)) return 0;
  const ways = halvesOf(area).map((half) => (area[0] - half[0] + area[1] - half[1]) / 2 + heightOf(half));
  return Math.max(...ways);
}

/**
 * A baseline for `GradientClockNetwork`: an H-tree of buffers from its clock to a grid of leaves, which `clocks` has row
 * by row. All leaves have the same nominal delay. Each branch forks into the instances `first` and `second`, and the
 * leaves on the two sides of the first fork share no buffer, so their worst skew grows in step with the width.
 */
export function ClockTreeModel(options: ClockTreeModelOptions = {}) {
  checkOptionNames('ClockTreeModel', options, ['rows', 'columns', 'pitchDelay', 'variation']);
  const { rows = options.columns ?? 4, columns = rows } = options;
  for (const [name, side] of Object.entries({ rows, columns })) checkInteger(name, side, { min: 1, max: MOST_NODES });
  checkInteger('rows × columns', rows * columns, { min: 2, max: MOST_NODES });
  const pitch = positiveTime('pitchDelay', options.pitchDelay ?? '20ps');
  const variation = checkFraction('variation', options.variation ?? 0.05, 0.5);

  const branches = new Map<string, Module<ReturnType<typeof portsOf>>>();
  function branchOf(area: Area, length: number): Module<ReturnType<typeof portsOf>> {
    const key = [...area, length].join();
    const branch =
      branches.get(key) ??
      Module('ClockTreeBranch', portsOf(area), (io) => {
        const buffer = delayLine(io.in, spanAround(length * pitch, variation * length * pitch));
        io.clocks.set(isLeaf(area) ? buffer.asUInt() : fork(buffer, area));
      });
    branches.set(key, branch);
    return branch;
  }

  function fork(clock: Bool, area: Area): UInt {
    const halves = halvesOf(area).map((half, side) => {
      // The branch to the half with the shorter ways is made longer.
      const branch = instance(branchOf(half, heightOf(area) - heightOf(half)), { name: ['first', 'second'][side] });
      branch.in.set(clock);
      return { clocks: branch.clocks, width: half[1] };
    });
    const parts = splitsRows(area)
      ? halves.map(({ clocks }) => clocks)
      : range(area[0]).flatMap((row) =>
          halves.map(({ clocks, width }) => clocks.slice((row + 1) * width - 1, row * width)),
        );
    return concat(...parts.reverse());
  }

  const ports = { clocks: Async(Output(UInt(rows * columns))) };
  return Module('ClockTreeModel', ports, (io) => io.clocks.set(fork(clockOf(), [rows, columns])), { reset: 'none' });
}
