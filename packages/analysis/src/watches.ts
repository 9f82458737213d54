import { CellTable, type Clocked, type FlatDesign, isActiveLow, type NetId } from '@plesio/hdl-core/internal';
import type { Bit } from './logic/bit-level.js';
import { coreOf } from './sequential/core.js';
import type { Survey } from './survey.js';

/**
 * Adds an assertion for each word that could not be shown to be Gray-coded: at most one of its bits changes at an edge.
 * The design must have the nets of the surveyed one.
 */
export function withBusWatches(design: FlatDesign, { ledger, periods, undecidedBuses }: Survey): FlatDesign {
  if (undecidedBuses.length === 0) return design;
  const { structure } = ledger;
  const { wiring } = structure;
  const table = new CellTable([...design.cells]);
  const netOf = (bit: Bit): NetId => table.slice(wiring.bits.netOf(bit), wiring.bits.indexOf(bit), 1);

  for (const { sources, links } of undecidedBuses) {
    const { clock, edge }: Partial<Clocked> = periods.timingOf(sources[0]) ?? {};
    if (clock === undefined || !edge) continue;
    const source = (table.source = wiring.placeOf(links[0].from));
    const implied = coreOf(structure, sources)?.resets ?? [];
    const declared = sources.flatMap((bit) => wiring.registerOf(bit)?.reset ?? []);
    const pins = design.domains.flatMap(({ reset, resetStyle }, domain) =>
      reset === undefined || domain !== links[0].fromFamily.domain
        ? []
        : [{ signal: design.ports[reset].net, activeLow: isActiveLow(resetStyle) }],
    );
    const inReset = table.any([
      ...implied.map((literal) => (literal & 1 ? table.not(netOf(literal >> 1)) : netOf(literal >> 1))),
      ...[...new Set(declared), ...pins].map(({ signal, activeLow }) => (activeLow ? table.not(signal) : signal)),
    ]);

    const delayed = (next: NetId, isCleared = false): NetId => {
      // An asynchronous reset may come and go between two edges.
      const reset = isCleared ? declared.find((each) => each.async) : undefined;
      return table.register(
        { width: table.widthOf(next), clock, edge, init: 0n, reset: reset && { ...reset, value: 0n } },
        () => next,
      );
    };
    const now = table.concat(sources.map(netOf));
    const before = delayed(now);
    // Registers that follow one with a reset take a cycle longer to get there.
    const running = table.not(inReset);
    const isJudged = table.and(running, delayed(table.and(running, delayed(running, true)), true));
    const changes = table.binary('xor', now, before);
    const others = table.and(changes, table.binary('sub', changes, table.constant(sources.length, 1n)));
    table.append({
      kind: 'check',
      width: 0,
      source,
      check: 'assert',
      trigger: table.and(isJudged, table.unary('orReduce', others)),
      timing: { clock, edge },
      message: [
        `${ledger.describeSource(links[0])} is synchronized bit by bit into ${ledger.describeTarget(links[0])}, and has changed in more than one bit, from `,
        { net: before, radix: 'binary' },
        ' to ',
        { net: now, radix: 'binary' },
      ],
    });
  }
  return { ...design, cells: table.cells };
}
