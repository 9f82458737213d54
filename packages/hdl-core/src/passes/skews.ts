import { CellTable } from '../netlist/cell-table.js';
import type { MessagePart, NetId } from '../netlist/cells.js';
import type { CountedClock, SkewClaim } from '../netlist/claims.js';
import type { Port } from '../netlist/netlist.js';
import { counted } from '../support/limits.js';
import { bitsFor } from '../support/math.js';
import type { FlatDesign } from './flatten.js';

/** The counts wrap, which leaves their differences right. */
const COUNT_BITS = 16;
const MIDDLE = 1n << BigInt(COUNT_BITS - 1);

/** The bounds on skew that are facts, and not demands on a parent. */
export const declaredSkewsOf = ({ claims }: FlatDesign): SkewClaim[] =>
  claims.flatMap(({ claim, scope }) => (claim.kind === 'skew' && !(claim.isRequired && scope.parent) ? [claim] : []));

/** The pin of the top that a clock is, behind wires and delays. */
export function pinOfClock({ cells, ports }: FlatDesign, { clock }: CountedClock): Port | undefined {
  const passed = new Set([clock]);
  for (const net of passed) {
    const cell = cells[net];
    if (cell.kind === 'wire' || cell.kind === 'delay') passed.add(cell.input);
  }
  return ports.find(({ net, direction }) => direction === 'input' && passed.has(net));
}

interface Breach {
  readonly isBroken: NetId;
  readonly message: readonly MessagePart[];
}

function widestGap(table: CellTable, counts: readonly NetId[], { clocks, ticks }: SkewClaim): Breach {
  const origin = table.binary('sub', counts[0], table.constant(COUNT_BITS, MIDDLE));
  const places = counts.map((count, index) => ({
    count: table.binary('sub', count, origin),
    index: table.constant(bitsFor(counts.length), BigInt(index)),
  }));
  const [first, last] = [true, false].map((wantsMost) =>
    places.reduce((best, next) => {
      const wins = wantsMost ? table.binary('lt', best.count, next.count) : table.binary('lt', next.count, best.count);
      return { count: table.mux(wins, next.count, best.count), index: table.mux(wins, next.index, best.index) };
    }),
  );
  const lead = table.binary('sub', first.count, last.count);
  const states = clocks.map(({ name }) => name);
  return {
    isBroken: table.binary('lt', table.constant(COUNT_BITS, BigInt(ticks)), lead),
    message: [
      "the clock '",
      { net: first.index, radix: 'decimal', states },
      "' is ",
      { net: lead, radix: 'decimal' },
      " ticks ahead of '",
      { net: last.index, radix: 'decimal', states },
      `', but their skew is declared to be at most ${counted(ticks, 'tick')}`,
    ],
  };
}

/** Enough clocks are within the bound of each other if enough are at most so far ahead of one. */
function noQuorum(table: CellTable, counts: readonly NetId[], { clocks, ticks, faults }: SkewClaim): Breach {
  const width = bitsFor(counts.length);
  const beyond = table.constant(COUNT_BITS, BigInt(ticks + 1));
  const hasQuorum = counts.map((last) => {
    const near = counts
      .map((count) => table.resize(table.binary('lt', table.binary('sub', count, last), beyond), width))
      .reduce((sum, one) => table.binary('add', sum, one));
    return table.not(table.binary('lt', near, table.constant(width, BigInt(counts.length - faults))));
  });
  const names = clocks.map(({ name }) => `'${name}'`).join(', ');
  return {
    isBroken: table.not(table.any(hasQuorum)),
    message: [
      `no ${counts.length - faults} of the clocks ${names} keep their declared skew of ${counted(ticks, 'tick')}`,
    ],
  };
}

/** Adds a check for each declared skew: an assumption about pins, and an assertion about clocks that the design makes. */
export function withSkewWatches(design: FlatDesign): FlatDesign {
  const skews = declaredSkewsOf(design);
  if (skews.length === 0) return design;
  const table = new CellTable([...design.cells]);
  for (const skew of skews) {
    const source = (table.source = skew.source);
    const counts = skew.clocks.map(({ clock, edge, reset }) =>
      table.register(
        {
          width: COUNT_BITS,
          clock,
          edge,
          init: 0n,
          isIdeal: true,
          reset: reset && { ...reset, async: true, value: 0n },
        },
        (self) => table.binary('add', self, table.constant(COUNT_BITS, 1n)),
      ),
    );
    const resets = skew.clocks.flatMap(({ reset }) =>
      reset ? [reset.activeLow ? table.not(reset.signal) : reset.signal] : [],
    );
    const { isBroken, message } = (skew.faults === 0 ? widestGap : noQuorum)(table, counts, skew);
    const check = skew.clocks.every((clock) => pinOfClock(design, clock)) ? 'assume' : 'assert';
    const trigger = table.and(isBroken, table.not(table.any(resets)));
    table.append({ kind: 'check', width: 0, source, check, trigger, message });
  }
  return { ...design, cells: table.cells };
}
