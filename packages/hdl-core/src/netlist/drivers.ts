import { range } from '../support/math.js';
import type { CellTable } from './cell-table.js';
import type { BusDriver, CellBase, NetId } from './cells.js';

// The logic that stands for the drivers of a tri-state net.

function spread(enable: NetId, width: number, table: CellTable): NetId {
  return table.widthOf(enable) === width ? enable : table.concat(range(width).map(() => enable));
}

/** The driver's value where it is enabled, and `under` elsewhere. */
export function overlay({ enable, value }: BusDriver, under: NetId, table: CellTable): NetId {
  if (table.widthOf(enable) === 1) return table.mux(enable, value, under);
  return table.or(table.and(value, enable), table.and(under, table.not(enable)));
}

/** One driver for all, and a bit that is high when two of them disagree. Open drains that both pull low are at peace. */
export function combineDrivers(
  drivers: readonly BusDriver[],
  width: number,
  table: CellTable,
): { merged: BusDriver; clash: NetId } {
  let merged = drivers.at(0) ?? { enable: table.zeros(1), value: table.zeros(width) };
  let clash = table.zeros(1);
  for (const driver of drivers.slice(1)) {
    const size = Math.max(table.widthOf(merged.enable), table.widthOf(driver.enable));
    const [earlier, later] = [merged, driver].map(({ enable }) => spread(enable, size, table));
    const differences = table.binary('xor', merged.value, driver.value);
    const contested = table.and(
      table.and(earlier, later),
      size === 1 ? table.unary('orReduce', differences) : differences,
    );
    clash = table.or(clash, table.unary('orReduce', contested));
    merged = { enable: table.or(earlier, later), value: overlay(driver, merged.value, table) };
  }
  return { merged, clash };
}

export function checkContention(
  { name, source }: Pick<CellBase, 'name' | 'source'>,
  trigger: NetId,
  table: CellTable,
): void {
  if (table.constantOf(trigger) === 0n) return;
  const message = [`two drivers of ${name ?? 'a tri-state net'} are enabled and disagree`];
  table.append({ kind: 'check', width: 0, source, check: 'contention', trigger, message });
}
