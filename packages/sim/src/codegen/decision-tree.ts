import { changed, postOrder } from '@plesio/hdl-core/internal';
import type { Slot } from '../lower/layout.js';
import type { WordGraph } from '../lower/word-graph.js';
import { coneOf, constantOf, type Word } from '../lower/words.js';
import { onlyIf, type Statement, storeTo } from './statements.js';

/** The next value of one limb of a register. */
export interface Update {
  readonly slot: Slot;
  /** Where the value turns out to be this, nothing is stored. */
  readonly held: Word;
  readonly value: Word;
  /** The value stands in several arms, so taking it apart would multiply the code. */
  readonly repeated?: boolean;
}

interface Choice {
  readonly selector: Word;
  readonly cases: ReadonlyMap<number, Word>;
  readonly fallback: Word;
}

/** Bounds the recursion here and in every later stage. */
const DEEPEST = 32;
/** A tree of choices this small is taken apart even where it is shared. */
const SMALL_TREE = 6;
const MOST_REPEATS = 4096;

/**
 * Turns the multiplexers in front of registers into control flow. Registers that depend on one condition share one
 * branch, and a register that keeps its value is not stored.
 */
export function decisionTree(graph: WordGraph, updates: readonly Update[]): Statement[] {
  const cone = coneOf(updates.map((update) => update.value));
  const ordered = readersFirst(updates, cone);
  // From here on, `scratch` counts a word's users.
  for (const word of cone) word.scratch = 0;
  for (const { args } of cone) for (const arg of args) arg.scratch++;
  for (const { value } of updates) value.scratch++;
  return new TreeBuilder(graph).build(ordered, 0);
}

/** Registers are updated in place, so those that read another should come before it. */
function readersFirst(updates: readonly Update[], cone: readonly Word[]): Update[] {
  // The nodes are the words and then the updates. A register's own word stands for its update.
  cone.forEach((word, node) => (word.scratch = node));
  updates.forEach(({ held }, index) => (held.scratch = cone.length + index));
  const successors = (node: number): number[] =>
    node < cone.length ? cone[node].args.map((arg) => arg.scratch) : [updates[node - cone.length].value.scratch];
  return postOrder(
    cone.length + updates.length,
    updates.map(({ held }) => held.scratch),
    successors,
  )
    .filter((node) => node >= cone.length)
    .map((node) => updates[node - cone.length])
    .reverse();
}

/** The selector and value of a comparison with a constant. */
function testOf(condition: Word): [selector: Word, value: number] | undefined {
  const value = condition.op === 'eq' && !condition.args[0].long ? constantOf(condition.args[1]) : undefined;
  return value === undefined ? undefined : [condition.args[0], Number(value)];
}

/** Looks a short way into a tree of choices. */
function mayHold({ value, held }: Update): boolean {
  const open = [value];
  for (let index = 0; index < open.length && index < 64; index++) {
    const word = open[index];
    if (word === held) return true;
    if (word.op === 'select' || word.op === 'table')
      open.push(...word.args.slice(-8).filter((arm) => arm !== word.args[0]));
  }
  return open.length > 64;
}

class TreeBuilder {
  /** The conditions of the enclosing branches. */
  private readonly known = new Map<Word, boolean>();

  constructor(private readonly graph: WordGraph) {}

  build(updates: readonly Update[], depth: number): Statement[] {
    const groups = new Map<Word | Update, Update[]>();
    for (const given of updates) {
      const value = this.decided(given.value);
      const update = value === given.value ? given : { ...given, value };
      if (update.value === update.held) continue;
      const key = depth < DEEPEST && this.isOpen(update) ? this.selectorOf(update.value) : update;
      const group = groups.get(key);
      if (group) group.push(update);
      else groups.set(key, [update]);
    }
    return [...groups].flatMap(([key, group]) => {
      const pays = 'op' in key && (group.length > 1 || mayHold(group[0]));
      return pays ? this.branchOn(key, group, depth + 1) : group.map(({ slot, value }) => storeTo(slot, value));
    });
  }

  private decided(value: Word): Word {
    let word = value;
    while (word.op === 'select' && this.known.has(word.args[0])) word = word.args[this.known.get(word.args[0]) ? 1 : 2];
    return word;
  }

  private isOpen({ value, repeated }: Pick<Update, 'value' | 'repeated'>): boolean {
    if (value.op !== 'select' && value.op !== 'table') return false;
    return value.leaves <= SMALL_TREE || (!repeated && value.scratch === 1);
  }

  private selectorOf({ op, args }: Word): Word {
    return op === 'table' ? args[0] : (testOf(args[0])?.[0] ?? args[0]);
  }

  /** A table, or a chain of comparisons of one selector, as a list of cases. */
  private choiceOf(selector: Word, value: Word): Choice {
    const cases = new Map<number, Word>();
    if (value.op === 'table') {
      for (const [match, arm] of value.cases) cases.set(match, value.args[arm + 1]);
      return { selector, cases, fallback: value.args[value.args.length - 1] };
    }
    if (value.args[0] === selector) return { selector, cases: cases.set(1, value.args[1]), fallback: value.args[2] };
    let rest: Word = value;
    do {
      const test = rest.op === 'select' ? testOf(rest.args[0]) : undefined;
      if (test?.[0] !== selector) break;
      if (!cases.has(test[1])) cases.set(test[1], rest.args[1]);
      rest = rest.args[2];
    } while (this.isOpen({ value: rest }));
    return { selector, cases, fallback: rest };
  }

  private branchOn(selector: Word, group: readonly Update[], depth: number): Statement[] {
    const choices = group.map(({ value }) => this.choiceOf(selector, value));
    const listed = new Map<number, number[]>();
    choices.forEach(({ cases }, member) => {
      for (const match of cases.keys()) {
        const members = listed.get(match);
        if (members) members.push(member);
        else listed.set(match, [member]);
      }
    });
    const unheld = [...group.keys()].filter((member) => choices[member].fallback !== group[member].held);
    if (listed.size * unheld.length > MOST_REPEATS && group.length > 1 && listed.size > 1) {
      return group.flatMap((update) => this.build([update], depth));
    }

    const armFor = (match: number | undefined, members: readonly number[]): Update[] =>
      [...new Set([...members, ...unheld])]
        .sort((a, b) => a - b)
        .map((member) => {
          const { cases, fallback } = choices[member];
          const value = match === undefined ? undefined : cases.get(match);
          const repeated = group[member].repeated === true || (value === undefined && cases.size < listed.size);
          return changed(group[member], { value: value ?? fallback, repeated });
        });

    if (listed.size === 1) {
      const [[match, members]] = listed;
      const condition = this.graph.with('eq', selector, match);
      const [then, otherwise] = [armFor(match, members), armFor(undefined, [])].map((arm, index) => {
        this.known.set(condition, index === 0);
        return this.build(arm, depth);
      });
      this.known.delete(condition);
      return onlyIf(condition, then, otherwise);
    }

    const arms: Statement[][] = [];
    const cases = new Map<number, number>();
    const armByContent = new Map<string, number>();
    for (const [match, members] of listed) {
      const arm = armFor(match, members);
      const content = arm.map(({ slot, value }) => `${slot.address}:${value.id}`).join();
      if (!armByContent.has(content)) armByContent.set(content, arms.push(this.build(arm, depth)) - 1);
      cases.set(match, armByContent.get(content) ?? 0);
    }
    return [{ kind: 'branch', selector, cases, arms: [...arms, this.build(armFor(undefined, []), depth)] }];
  }
}
