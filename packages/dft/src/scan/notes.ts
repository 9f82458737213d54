import type { SourceLocation } from '@plesio/hdl-core';
import { formatFrequency, grouped, type NetId } from '@plesio/hdl-core/internal';
import type { Inventory } from '../netlist/inventory.js';
import type { Obstacle } from '../netlist/obstacles.js';

export interface ScanNote {
  /** Only what is `'blocked'` leaves paths untested. */
  readonly kind: 'blocked' | 'opened' | 'expanded' | 'reclocked' | 'assumed';
  readonly message: string;
  readonly source: SourceLocation;
}

const OBSTACLES: Readonly<Record<Obstacle, string>> = {
  memory: 'is a memory that is too large to scan, or has no single write clock',
  'black box': 'comes from a black box or a kept gate',
  'tri-state pin': 'is a tri-state net that leaves the design',
  clock: 'is a clock that is also data',
  loop: 'lies on a declared loop',
  latch: 'is a latch that feeds itself',
  operator: 'is a signed division, or a product or quotient of more than 64 bits',
};

/** `reclocked` has, for each clock, the registers that are not on the rising edge of its pin. */
export function notesOf(
  { draft, origins, view, clocks, expanded }: Inventory,
  reclocked: readonly (readonly NetId[])[],
  pins: readonly string[],
): ScanNote[] {
  const { cells, source } = draft.top;
  const note = (kind: ScanNote['kind'], net: NetId, text: string): ScanNote => ({
    kind,
    message: `'${origins.nameOf(net)}' ${text}`,
    source: origins.placeOf(net),
  });
  const blocked = new Map(
    [...view.blocked].map(([net, obstacle]) => [cells[net].kind === 'read' ? cells[net].memory : net, obstacle]),
  );
  const bitsIn = (registers: readonly NetId[]): string =>
    grouped(registers.reduce((sum, net) => sum + cells[net].width, 0));
  const scanned = new Set(view.registers);
  return [
    ...[...blocked].map(([net, obstacle]) =>
      note('blocked', net, `${OBSTACLES[obstacle]}. A test reads it as 0, and covers no path through it.`),
    ),
    ...view.opened.map((net) => note('opened', net, 'is a latch. A test holds it open.')),
    ...[...expanded]
      .filter(([, words]) => words.some((word) => scanned.has(word)))
      .map(([net, words]) =>
        note('expanded', net, `is a memory, and is now built from ${bitsIn(words)} scanned flip-flops.`),
      ),
    ...reclocked.flatMap((registers, clock) => {
      if (registers.length === 0) return [];
      const text = `has a derived clock or a falling edge. A test clocks all such flip-flops of ${clocks[clock].name} (${bitsIn(registers)}) by the rising edge of ${pins[clock]}, and times their paths against that.`;
      return [note('reclocked', registers[0], text)];
    }),
    ...clocks
      .filter(({ stated }) => stated === 'nowhere')
      .map(({ name, period }): ScanNote => ({
        kind: 'assumed',
        message: `The clock ${name} has no frequency, and is tested at ${formatFrequency(period)}.`,
        source,
      })),
  ];
}
