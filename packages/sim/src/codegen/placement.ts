import { type Cases, coneOf, ownCost, type Word } from '../lower/words.js';
import {
  type Action,
  type Block,
  commonBlock,
  type Operand,
  type Step,
  STATEMENT_RANK,
  stepIn,
  stepOf,
  type Variable,
  variableFor,
} from './blocks.js';
import { type Statement, wordsOf } from './statements.js';

interface Use {
  readonly operand: Operand;
  readonly step: Step;
}

type Branch = Extract<Action, { kind: 'branch' }>;

/** Deeper choices are computed eagerly, which bounds the recursion over blocks. */
const DEEPEST = 64;
/** A word this cheap is computed again in each branch that needs it. */
const CHEAP = 4;
/** The work in its arms up to which a choice is better made without a jump. */
const EAGER_COST = 6;
const MOST_VALUES_PER_BRANCH = 64;

const isLeaf = (word: Word): boolean => word.op === 'const' || word.op === 'load';

/** Gives each word the innermost block that holds all its uses, so that it is computed only when it is needed. */
export function place(statements: readonly Statement[]): Block {
  const placement = new Placement();
  const root: Block = { depth: 0, steps: [] };
  placement.addStatements(root, statements);
  for (const word of coneOf(wordsOf(statements)).reverse()) if (!isLeaf(word)) placement.placeWord(word);
  order(root);
  return root;
}

class Placement {
  private readonly uses = new Map<Word, Use[]>();
  /** The latest branch in each block that picks values by a selector. */
  private readonly pickers = new Map<Block, Map<Word, Step>>();

  addStatements(block: Block, statements: readonly Statement[]): void {
    for (const statement of statements) {
      if (statement.kind === 'code') block.steps.push(this.step(statement, block, []));
      else if (statement.kind === 'store') {
        const { value, offset } = statement;
        block.steps.push(this.step(statement, block, offset ? [value, offset] : [value]));
      } else {
        const { selector, cases, arms } = statement;
        const [step, branch] = this.branch(block, selector, cases, arms.length, STATEMENT_RANK);
        block.steps.push(step);
        arms.forEach((arm, index) => this.addStatements(branch.arms[index], arm));
      }
    }
  }

  placeWord(word: Word): void {
    const pending = [this.uses.get(word) ?? []];
    this.uses.delete(word);
    for (const uses of pending) {
      const block = uses.reduce((common, { step }) => commonBlock(common, step.block), uses[0].step.block);
      const perArm = word.cost <= CHEAP ? splitByArm(block, uses) : undefined;
      if (perArm) for (const part of perArm) pending.push(part);
      else this.define(word, block, uses);
    }
  }

  private define(word: Word, block: Block, uses: readonly Use[]): void {
    const target = variableFor(word);
    const branches =
      word.op === 'table' ||
      (word.op === 'select' && block.depth < DEEPEST && !(isLeaf(word.args[1]) && isLeaf(word.args[2])));
    const defining = branches
      ? this.pick(word, target, block, uses)
      : this.step({ kind: 'compute', word, target }, block, word.args, word.id);
    target.step = defining;
    for (const { operand, step } of uses) {
      operand.variable = target;
      const user = stepIn(block, step);
      if (user.operands.includes(operand)) continue;
      if (user.needs) user.needs.push(defining);
      else user.needs = [defining];
    }
  }

  /** Choices on one selector share a branch, unless something between them needs the earlier one's value. */
  private pick(word: Word, target: Variable, block: Block, uses: readonly Use[]): Step {
    const [selector, ...values] = word.args;
    const cases = word.op === 'table' ? word.cases : undefined;
    const pickers = this.pickers.get(block) ?? new Map<Word, Step>();
    this.pickers.set(block, pickers);

    const latest = pickers.get(selector);
    const fits =
      latest?.action.kind === 'branch' &&
      latest.action.cases === cases &&
      latest.action.arms[0].steps.length < MOST_VALUES_PER_BRANCH &&
      uses.every((use) => stepIn(block, use.step).rank > latest.rank);
    const [step, { arms }] = fits
      ? [latest, latest.action]
      : this.branch(block, selector, cases, values.length, word.id);
    pickers.set(selector, step);
    const action: Action = { kind: 'move', target };
    values.forEach((value, index) => {
      const move = stepOf(action, arms[index], []);
      move.operands = [this.use(value, block.depth < DEEPEST ? move : step)];
      arms[index].steps = arms[index].steps.concat(move);
    });
    return step;
  }

  private branch(block: Block, selector: Word, cases: Cases | undefined, count: number, rank: number): [Step, Branch] {
    const arms = new Array<Block>(count);
    const action: Branch = { kind: 'branch', cases, arms, picksValues: rank !== STATEMENT_RANK, eager: false };
    const step = this.step(action, block, [selector], rank);
    for (let arm = 0; arm < count; arm++) arms[arm] = { owner: step, depth: block.depth + 1, steps: [] };
    return [step, action];
  }

  private step(action: Action, block: Block, words: readonly Word[], rank?: number): Step {
    const step = stepOf(action, block, [], rank);
    step.operands = words.map((word) => this.use(word, step));
    return step;
  }

  private use(word: Word, step: Step): Operand {
    const operand = { word, variable: undefined };
    if (isLeaf(word)) return operand;
    const uses = this.uses.get(word);
    if (uses) uses.push({ operand, step });
    else this.uses.set(word, [{ operand, step }]);
    return operand;
  }
}

/** The uses by the arm of a statement that they lie in, or nothing if one lies in none. */
function splitByArm(block: Block, uses: readonly Use[]): Iterable<Use[]> | undefined {
  const perArm = new Map<Block, Use[]>();
  for (const use of uses) {
    let arm = use.step.block;
    while (arm.owner && arm.depth > block.depth + 1) arm = arm.owner.block;
    if (arm === block || arm.owner?.rank !== STATEMENT_RANK) return undefined;
    const part = perArm.get(arm);
    if (part) part.push(use);
    else perArm.set(arm, [use]);
  }
  return perArm.values();
}

/** Puts each step just before the first one that needs it, which keeps few values alive. Returns the block's cost. */
function order(block: Block): number {
  const ordered: Step[] = [];
  const stack = block.steps.toReversed();
  const putFirst = (need: Step | undefined): void => {
    if (need?.block === block && need.ordering === 'waiting') stack.push(need);
  };
  while (stack.length > 0) {
    const step = stack[stack.length - 1];
    if (step.ordering === 'waiting') {
      step.ordering = 'open';
      step.needs?.forEach(putFirst);
      for (let index = step.operands.length - 1; index >= 0; index--) putFirst(step.operands[index].variable?.step);
      continue;
    }
    stack.pop();
    if (step.ordering === 'open') ordered.push(step);
    step.ordering = 'done';
  }
  // A copy, since an array that has grown keeps room to spare, and a large design has very many blocks.
  block.steps = ordered.slice();

  let cost = 0;
  for (const { action } of ordered) {
    if (action.kind === 'compute') cost += ownCost(action.word);
    if (action.kind !== 'branch') continue;
    const inner = action.arms.reduce((sum, arm) => sum + order(arm), 0);
    action.eager = action.picksValues && !action.cases && inner <= EAGER_COST;
    cost += action.eager ? inner + 1 : EAGER_COST + 1;
  }
  return cost;
}
