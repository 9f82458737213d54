import type { NetId, RegisterCell, WireCell } from '../netlist/cells.js';
import type { NetLeaf } from '../signals/signal.js';
import { type Assignment, lowerSegment, type Segment, segmentsOf, UNDRIVEN } from './assignments.js';
import type { ModuleBuilder } from './builder.js';

/** What a message calls the thing that must be driven. */
export type TargetKind = 'wire' | 'output' | 'instance input' | 'register';

/** Makes a wire or register settable. When the body has ended, its assignments become its input. */
export function settable(builder: ModuleBuilder, net: NetId, kind: TargetKind): NetLeaf {
  const assignments: Assignment[] = [];
  const declared = builder.scopes.current;

  builder.finishers.push(() => {
    const cell = builder.cells[net];
    const undriven: Segment[] = [];
    builder.source = cell.source;
    const parts = segmentsOf(builder, cell.width, assignments).map((segment) => {
      const initial = kind === 'register' ? builder.slice(net, segment.low, segment.width) : UNDRIVEN;
      const value = lowerSegment(builder, segment, declared, initial);
      const hasNoValue = cell.kind === 'register' && !cell.reset && cell.init === undefined && assignments.length === 0;
      if (value === UNDRIVEN || hasNoValue) undriven.push(segment);
      return value === UNDRIVEN ? builder.zeros(segment.width) : value;
    });
    if (undriven.length > 0 && !builder.aborted) reportUndriven(builder, net, kind, undriven);
    if (kind === 'register') builder.complete<RegisterCell>(net, { next: builder.concat(parts) });
    else builder.complete<WireCell>(net, { input: builder.concat(parts) });
  });

  return {
    owner: builder,
    net,
    place: (write) => assignments.push({ scope: builder.scopes.current, source: builder.source, ...write }),
  };
}

/** A leaf of no bits. It can be set, and needs no driver. */
export const emptyLeaf = (builder: ModuleBuilder): NetLeaf => ({
  owner: builder,
  net: builder.zeros(0),
  place: () => undefined,
});

function reportUndriven(builder: ModuleBuilder, net: NetId, kind: TargetKind, segments: readonly Segment[]): void {
  const { width, source } = builder.cells[net];
  const subject = `${kind} '${builder.labelOf(net)}'${kind === 'output' ? ` of ${builder.name}` : ''}`;
  const conditional = segments.find((segment) => segment.assignments.length > 0);
  if (conditional) {
    const hint = 'Set a default first, or add .otherwise() or .default(). To keep a value between cycles, use a Reg.';
    builder.report(
      'partly-driven',
      `The ${subject} is set under some conditions only.`,
      hint,
      conditional.assignments[0].source,
    );
  } else if (segments[0].width === width) {
    builder.report('undriven', `The ${subject} is never set.`, 'Drive it with .set() or connect().', source);
  } else {
    const spans = segments.map(({ low, width }) => (width === 1 ? `[${low}]` : `[${low + width - 1}:${low}]`));
    builder.report(
      'partly-driven',
      `Nothing sets ${spans.reverse().join(', ')} of the ${subject}.`,
      'Set every bit.',
      source,
    );
  }
}
