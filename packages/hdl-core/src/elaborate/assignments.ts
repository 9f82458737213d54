import type { SourceLocation } from '../diagnostics/diagnostic.js';
import type { NetId } from '../netlist/cells.js';
import type { Write } from '../signals/signal.js';
import type { ModuleBuilder } from './builder.js';
import { type Branch, LAST_ARM, type Scope } from './scopes.js';

export interface Assignment extends Write {
  readonly scope: Scope | undefined;
  readonly source: SourceLocation;
}

/** In place of a net: on some path nothing was assigned. */
export const UNDRIVEN = -1;

/** Bits that every assignment covers either wholly or not at all. */
export interface Segment {
  readonly low: number;
  readonly width: number;
  readonly assignments: Assignment[];
}

export function segmentsOf(builder: ModuleBuilder, width: number, assignments: readonly Assignment[]): Segment[] {
  const endOf = ({ low, value }: Assignment): number => low + builder.widthOf(value);
  const cuts = new Set([0, width]);
  for (const assignment of assignments) cuts.add(assignment.low).add(endOf(assignment));
  const edges = [...cuts].sort((a, b) => a - b);
  const segments: Segment[] = edges
    .slice(1)
    .map((end, i) => ({ low: edges[i], width: end - edges[i], assignments: [] }));
  const indexAt = new Map(edges.map((edge, index) => [edge, index]));
  for (const assignment of assignments) {
    const end = endOf(assignment);
    for (let i = indexAt.get(assignment.low) ?? 0; edges[i] < end; i++) segments[i].assignments.push(assignment);
  }
  return segments;
}

interface OpenBranch {
  scope: Scope;
  /** The value on entering the branch, which the arms that assign nothing keep. */
  readonly before: NetId;
  readonly arms: Map<number, NetId>;
}

/**
 * Turns the assignments to a segment into multiplexers, so that the last one wins. Conditions that also enclose the
 * declaration do not count.
 */
export function lowerSegment(
  builder: ModuleBuilder,
  segment: Segment,
  declared: Scope | undefined,
  initial: NetId,
): NetId {
  const outside = new Set<Scope>();
  for (let scope = declared; scope; scope = scope.parent) outside.add(scope);
  const open: OpenBranch[] = [];
  let value = initial;

  const closeTo = (depth: number): void => {
    for (const { scope, before, arms } of open.splice(depth).reverse()) {
      value = join(builder, scope.branch, arms.set(scope.arm, value), before);
    }
  };

  for (const assignment of segment.assignments) {
    const path: Scope[] = [];
    for (let scope = assignment.scope; scope && !outside.has(scope); scope = scope.parent) path.push(scope);
    path.reverse();

    let depth = 0;
    while (depth < open.length && open[depth].scope === path.at(depth)) depth++;
    if (depth < open.length && open[depth].scope.branch === path.at(depth)?.branch) {
      closeTo(depth + 1);
      const sibling = open[depth];
      sibling.arms.set(sibling.scope.arm, value);
      sibling.scope = path[depth++];
      value = sibling.before;
    } else closeTo(depth);
    for (const scope of path.slice(depth)) open.push({ scope, before: value, arms: new Map() });

    builder.source = assignment.source;
    value = overwrite(builder, segment, assignment, value);
  }
  closeTo(0);
  return value;
}

function overwrite(builder: ModuleBuilder, { low, width }: Segment, assignment: Assignment, old: NetId): NetId {
  const cut = (net: NetId): NetId => builder.slice(net, low - assignment.low, width);
  let value = cut(assignment.value);
  if (assignment.mask !== undefined) {
    if (old === UNDRIVEN) return UNDRIVEN;
    const mask = cut(assignment.mask);
    value = builder.or(builder.and(old, builder.not(mask)), builder.and(value, mask));
  }
  return assignment.guard === undefined ? value : choose(builder, assignment.guard, value, old);
}

function choose(builder: ModuleBuilder, select: NetId, whenTrue: NetId, whenFalse: NetId): NetId {
  const known = builder.constantOf(select);
  if (known !== undefined) return known === 1n ? whenTrue : whenFalse;
  if (whenTrue !== UNDRIVEN && whenFalse !== UNDRIVEN) return builder.mux(select, whenTrue, whenFalse);
  return builder.isPoisoned(select) ? Math.max(whenTrue, whenFalse) : UNDRIVEN;
}

function join(builder: ModuleBuilder, branch: Branch, arms: ReadonlyMap<number, NetId>, before: NetId): NetId {
  let rest = arms.get(LAST_ARM) ?? before;
  const hasLast = arms.has(LAST_ARM);
  if (branch.kind === 'when') {
    const last = hasLast ? branch.conditions.length - 1 : [...arms.keys()].reduce((a, b) => Math.max(a, b));
    for (let arm = last; arm >= 0; arm--) rest = choose(builder, branch.conditions[arm], arms.get(arm) ?? before, rest);
    return rest;
  }

  const listed = hasLast || before === UNDRIVEN ? [...branch.matches.keys()] : [...arms.keys()];
  const cases = listed.map((arm) => ({ matches: branch.matches[arm], value: arms.get(arm) ?? before }));
  const known = builder.constantOf(branch.selector);
  if (known !== undefined) return cases.find(({ matches }) => matches.includes(known))?.value ?? rest;
  if (builder.isPoisoned(branch.selector)) return [...arms.values()].reduce((a, b) => Math.max(a, b));
  if (rest === UNDRIVEN && BigInt(branch.matches.flat().length) === branch.values) rest = cases.pop()?.value ?? rest;
  if (rest === UNDRIVEN || cases.some(({ value }) => value === UNDRIVEN)) return UNDRIVEN;
  return builder.case(branch.selector, cases, rest);
}
