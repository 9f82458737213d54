import { fail } from '../diagnostics/report.js';
import type { CellTable } from '../netlist/cell-table.js';
import type { NetId } from '../netlist/cells.js';
import { describeValue, isThenable } from '../support/describe.js';

/** A `when` with its `elseWhen`s: the first true condition picks the arm. */
export interface WhenBranch {
  readonly kind: 'when';
  readonly conditions: NetId[];
  /** Entry `i` is high when none of the first `i` conditions is. Filled on demand. */
  readonly noneBefore: NetId[];
}

export interface SwitchBranch {
  readonly kind: 'switch';
  readonly selector: NetId;
  readonly matches: bigint[][];
  /** How many values the selector's type has. */
  readonly values: bigint;
}

export type Branch = WhenBranch | SwitchBranch;

/** The arm of `otherwise` and `default`. */
export const LAST_ARM = -1;

/** One arm of a branch. The top level of a module is `undefined`. */
export interface Scope {
  readonly parent: Scope | undefined;
  readonly branch: Branch;
  readonly arm: number;
  condition?: NetId;
}

/** Runs a callback that describes hardware. What an `async` one did after its first `await` would be lost. */
export function runBody<Arguments extends unknown[], R>(
  what: string,
  body: (...args: Arguments) => R,
  ...args: Arguments
): R {
  if (typeof body !== 'function')
    fail('bad-value', `${what} must be a function, not ${describeValue(body)}.`, 'Write () => …');
  const outcome = body(...args);
  if (isThenable(outcome)) {
    outcome.then(undefined, () => undefined);
    fail('async-body', `${what} cannot be async.`, 'Await what you need first, and then describe the circuit.');
  }
  return outcome;
}

/** The conditions around the statement being built. */
export class Scopes {
  current: Scope | undefined;

  constructor(private readonly table: CellTable) {}

  enter(parent: Scope | undefined, branch: Branch, arm: number, body: () => unknown): void {
    const outer = this.current;
    this.current = { parent, branch, arm };
    try {
      runBody('The body of a branch', body);
    } finally {
      this.current = outer;
    }
  }

  /** High when the current statement takes effect. */
  condition(): NetId {
    const open: Scope[] = [];
    let scope = this.current;
    for (; scope && scope.condition === undefined; scope = scope.parent) open.push(scope);
    let condition = scope?.condition ?? this.table.ones(1);
    for (const inner of open.reverse())
      condition = inner.condition = this.table.and(condition, this.armCondition(inner));
    return condition;
  }

  private armCondition({ branch, arm }: Scope): NetId {
    const { table } = this;
    if (branch.kind === 'switch') {
      const values = arm === LAST_ARM ? branch.matches.flat() : branch.matches[arm];
      const any = values.reduce((rest, value) => table.or(rest, table.equals(branch.selector, value)), table.zeros(1));
      return arm === LAST_ARM ? table.not(any) : any;
    }
    const { conditions, noneBefore } = branch;
    const earlier = arm === LAST_ARM ? conditions.length : arm;
    for (let i = noneBefore.length; i <= earlier; i++) {
      noneBefore.push(i === 0 ? table.ones(1) : table.and(noneBefore[i - 1], table.not(conditions[i - 1])));
    }
    return arm === LAST_ARM ? noneBefore[earlier] : table.and(noneBefore[earlier], conditions[arm]);
  }
}
