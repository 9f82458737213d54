import { range } from '@plesio/hdl-core';
import type { Layout } from '../lower/layout.js';
import { type Block, type Step, stepOf, type Variable } from './blocks.js';

/** In steps. V8's optimiser takes more than linear time in the size of a function, and has hard limits too. */
const LARGEST_FUNCTION = 2000;
const SMALLEST_FUNCTION = 8;
const MOST_ARMS = 256;

/** Cuts a large function into several. A variable that more than one of them touches is given a slot. */
export function splitLargeFunction(root: Block, layout: Layout): void {
  shrink(root);
  assignHomes(root, root, layout);
}

const outline = (block: Block, steps: Step[]): Step =>
  stepOf({ kind: 'outlined', body: { depth: block.depth, steps } }, block, []);

/** A branch with very many arms becomes one that picks a group of them, and one more branch for each group. */
function groupArms({ action, block, operands }: Step): void {
  if (action.kind !== 'branch' || !action.cases || action.arms.length <= MOST_ARMS + 1) return;
  const { arms, cases, picksValues } = action;
  const fallback = arms.splice(-1);
  const groups = range(Math.ceil(arms.length / MOST_ARMS)).map(() => new Map<number, number>());
  const outerCases = new Map<number, number>();
  for (const [value, arm] of cases) {
    if (arm === arms.length) continue;
    groups[Math.floor(arm / MOST_ARMS)].set(value, arm % MOST_ARMS);
    outerCases.set(value, Math.floor(arm / MOST_ARMS));
  }
  const { depth } = block;
  const inner = groups.map((own, group): Block => {
    const ownArms = [...arms.slice(group * MOST_ARMS, (group + 1) * MOST_ARMS), { depth, steps: [] }];
    return {
      depth,
      steps: [stepOf({ kind: 'branch', cases: own, arms: ownArms, picksValues }, block, operands)],
    };
  });
  Object.assign(action, { cases: outerCases, arms: [...inner, ...fallback] });
}

function sizeOf(step: Step): number {
  groupArms(step);
  const { action } = step;
  if (action.kind !== 'branch') return 1;
  const sizes = action.arms.map(shrink);
  const total = sizes.reduce((sum, size) => sum + size, 1);
  if (total <= LARGEST_FUNCTION) return total;
  return action.arms.reduce((sum, arm, index) => {
    if (sizes[index] < SMALLEST_FUNCTION) return sum + sizes[index];
    arm.steps = [outline(arm, arm.steps)];
    return sum + 1;
  }, 1);
}

/** Returns the size that is left. */
function shrink(block: Block): number {
  const sizes = block.steps.map(sizeOf);
  const total = sizes.reduce((sum, size) => sum + size, 0);
  if (total <= LARGEST_FUNCTION) return total;

  const chunks: Step[][] = [[]];
  let filled = 0;
  block.steps.forEach((step, index) => {
    if (filled > 0 && filled + sizes[index] > LARGEST_FUNCTION) {
      chunks.push([]);
      filled = 0;
    }
    chunks[chunks.length - 1].push(step);
    filled += sizes[index];
  });
  block.steps = chunks.map((steps) => outline(block, steps));
  return chunks.length;
}

function assignHomes(block: Block, home: Block, layout: Layout): void {
  const touch = (variable: Variable | undefined): void => {
    if (!variable) return;
    variable.home ??= home;
    if (variable.home !== home) variable.slot ??= layout.slot(variable.long ? 64 : 32);
  };
  for (const { action, operands } of block.steps) {
    for (const { variable } of operands) {
      touch(variable);
      if (variable) variable.reads++;
    }
    if (action.kind === 'compute' || action.kind === 'move') touch(action.target);
    else if (action.kind === 'outlined') assignHomes(action.body, action.body, layout);
    else if (action.kind === 'branch') for (const arm of action.arms) assignHomes(arm, home, layout);
  }
}
