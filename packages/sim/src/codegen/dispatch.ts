import type { Cases } from '../lower/words.js';
import type { Code } from '../wasm/bytes.js';
import { branch, branchIf, branchTable, i32, ifThen } from '../wasm/instructions.js';

/** Consecutive selector values that take one arm. */
interface Run {
  readonly first: number;
  last: number;
  readonly arm: number;
}

/** Up to this many runs are tested one after the other. */
const FEW_RUNS = 3;
const LARGEST_JUMP_TABLE = 1024;

/** Branches out of as many blocks as the index of the selector's arm: by comparisons, a jump table, or both. */
export function dispatch(selector: Code, cases: Cases, fallback: number): Code {
  const runs: Run[] = [];
  for (const [value, arm] of [...cases].sort(([a], [b]) => a - b)) {
    const previous = runs.at(-1);
    if (previous?.arm === arm && previous.last + 1 === value) previous.last = value;
    else runs.push({ first: value, last: value, arm });
  }
  const from = (first: number): Code => (first === 0 ? selector : i32.sub(selector, i32.const(first)));

  const search = (some: readonly Run[], nesting: number): Code => {
    if (some.length <= FEW_RUNS) {
      const tests = some.map(({ first, last, arm }) =>
        branchIf(
          arm + nesting,
          first === last ? i32.eq(selector, i32.const(first)) : i32.ltU(from(first), i32.const(last - first + 1)),
        ),
      );
      return [tests, branch(fallback + nesting)];
    }
    const first = some[0].first < 16 ? 0 : some[0].first;
    const length = some[some.length - 1].last - first + 1;
    if (length <= Math.min(LARGEST_JUMP_TABLE, 128 + 8 * some.length)) {
      const depths = Array.from({ length }, (_, index) => (cases.get(first + index) ?? fallback) + nesting);
      return branchTable(from(first), depths, fallback + nesting);
    }
    const middle = some.length >> 1;
    return [
      ifThen(i32.ltU(selector, i32.const(some[middle].first)), search(some.slice(0, middle), nesting + 1)),
      search(some.slice(middle), nesting),
    ];
  };
  return search(runs, 0);
}
