// Sugiyama, Tagawa and Toda, "Methods for Visual Understanding of Hierarchical System Structures".
import { range } from '@plesio/hdl-core';
import { postOrder } from '@plesio/hdl-core/internal';
import { groupBy } from '../search/collections.js';
import type { Arrow } from './picture.js';

export interface Point {
  readonly x: number;
  readonly row: number;
}

interface Slot {
  x: number;
  readonly row: number;
  readonly width: number;
  readonly above: Slot[];
  readonly below: Slot[];
}

const GAP = 18;
const SWEEPS = 9;

/** Arrows point down, but for those that close a cycle on a walk from the `starts`. */
function rowsOf(count: number, arrows: readonly Arrow[], starts: readonly number[]): number[] {
  const leaving = groupBy(arrows, ({ from }) => from);
  const next = (shape: number): number[] => leaving.get(shape)?.map(({ to }) => to) ?? [];
  const order = postOrder(count, [...starts, ...range(count)], next).reverse();
  const positions: number[] = [];
  order.forEach((shape, position) => (positions[shape] = position));
  const downward = arrows
    .map(({ from, to }) => (positions[from] < positions[to] ? [from, to] : [to, from]))
    .sort(([a], [b]) => positions[a] - positions[b]);
  const rows = range(count).map(() => 0);
  for (const [upper, lower] of downward) rows[lower] = Math.max(rows[lower], rows[upper] + 1);
  return rows;
}

/** Moves each slot towards the middle of its neighbours, as far as the others in its row allow. */
function settle(row: Slot[], neighboursOf: (slot: Slot) => readonly Slot[]): void {
  for (const slot of row) {
    const neighbours = neighboursOf(slot);
    if (neighbours.length > 0) slot.x = neighbours.reduce((sum, { x }) => sum + x, 0) / neighbours.length;
  }
  row.sort((a, b) => a.x - b.x);
  const wanted = row.reduce((sum, { x }) => sum + x, 0);
  row.slice(1).forEach((slot, index) => {
    slot.x = Math.max(slot.x, row[index].x + (row[index].width + slot.width) / 2 + GAP);
  });
  const drift = (row.reduce((sum, { x }) => sum + x, 0) - wanted) / row.length;
  for (const slot of row) slot.x -= drift;
}

/** Puts shapes into rows. An arrow gets a point in each row that it passes, so that it runs through no shape. */
export function layOut(
  widths: readonly number[],
  arrows: readonly Arrow[],
  starts: readonly number[],
): { centres: Point[]; routes: Point[][]; width: number; rows: number } {
  const slots: Slot[] = [];
  const slotAt = (row: number, width: number): Slot =>
    slots[slots.push({ x: 0, row, width, above: [], below: [] }) - 1];
  const centres = rowsOf(widths.length, arrows, starts).map((row, shape) => slotAt(row, widths[shape]));
  const routes = arrows.map(({ from, to }) => {
    const [upper, lower] = [centres[from], centres[to]].sort((a, b) => a.row - b.row);
    const route = [upper, ...range(lower.row - upper.row - 1).map((step) => slotAt(upper.row + step + 1, 0)), lower];
    route.slice(1).forEach((slot, index) => {
      slot.above.push(route[index]);
      route[index].below.push(slot);
    });
    return upper === centres[from] ? route : route.reverse();
  });

  const rows = [...groupBy(slots, ({ row }) => row).values()].sort(([a], [b]) => a.row - b.row);
  for (const sweep of range(SWEEPS))
    if (sweep % 2 === 0) for (const row of rows) settle(row, ({ above }) => above);
    else for (const row of rows.toReversed()) settle(row, ({ below }) => below);
  const left = slots.reduce((least, { x, width }) => Math.min(least, x - width / 2), Infinity);
  for (const slot of slots) slot.x += GAP - left;
  const width = slots.reduce((most, slot) => Math.max(most, slot.x + slot.width / 2), 0) + GAP;
  return { centres, routes, width, rows: rows.length };
}
