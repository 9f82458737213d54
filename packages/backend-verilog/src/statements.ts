import type { CaseCell, Cell, MuxCell, NetId, RegisterCell } from '@plesio/hdl-core/internal';
import { type Expressions, joinWrapped } from './expressions.js';
import type { Nets } from './nets.js';
import { indent, selectOf } from './syntax.js';

/** Parsers recurse on nested statements, and `else if` nests too. */
const DEEPEST = 24;
const LONGEST_CHAIN = 32;

/** Some bits of a register, and the net that they already have when a statement is reached. */
interface Target {
  readonly text: string;
  readonly has: (net: NetId) => boolean;
}

/** `head` and its statements, with `begin` and `end` unless they are one simple assignment. */
export function clause(head: string, body: readonly string[]): string[] {
  const isSimple = body.length === 1 && !body[0].startsWith('if ');
  return isSimple ? [`${head} ${body[0]}`] : [`${head} begin`, ...indent(body), 'end'];
}

type Arm = readonly [condition: string | undefined, body: readonly string[]];

/** The arms behind lines that are one `if` statement. */
const armsOfLines = new WeakMap<readonly string[], readonly Arm[]>();

/** An `if` with its `else if`s. The last arm may have no condition. */
export function ifChain(given: readonly Arm[]): string[] {
  const [lastCondition, lastBody] = given[given.length - 1];
  const continued = lastCondition === undefined ? armsOfLines.get(lastBody) : undefined;
  const arms = continued ? [...given.slice(0, -1), ...continued] : given;
  const heads = arms.map(([condition], index) =>
    [...(index > 0 ? ['else'] : []), ...(condition === undefined ? [] : [`if (${condition})`])].join(' '),
  );
  const clauses = arms.map(([, body], index) => clause(heads[index], body));
  const lines = clauses.every((each) => each.length === 1)
    ? clauses.flat()
    : [
        ...arms.flatMap(([, body], index) => [`${index > 0 ? 'end ' : ''}${heads[index]} begin`, ...indent(body)]),
        'end',
      ];
  armsOfLines.set(lines, arms);
  return lines;
}

/** Turns the multiplexers in front of a register back into `if` and `case` statements. */
export class Statements {
  private readonly cells: readonly Cell[];

  constructor(
    private readonly nets: Nets,
    private readonly expressions: Expressions,
    /** Whether a net was split off another, and is not the author's own. */
    private readonly continues: (net: NetId) => boolean,
  ) {
    this.cells = nets.cells;
  }

  /** What happens to a register at a clock edge, its reset aside. */
  updateOf(register: NetId, { next }: RegisterCell): string[] {
    const name = this.nets.nameOf(register);
    const whole = this.cells[next];
    if (whole.kind === 'concat' && this.isPrivate(next)) {
      let end = 0;
      const targets = whole.parts.map((part) => this.partOf(register, end, (end += this.cells[part].width)));
      if (whole.parts.some((part, index) => this.choiceAt(part) ?? targets[index].has(part))) {
        return whole.parts.flatMap((part, index) => this.assign(targets[index], part, 0));
      }
    }
    return this.assign({ text: name, has: (net) => net === register }, next, 0);
  }

  private partOf(register: NetId, low: number, end: number): Target {
    const has = (net: NetId): boolean => {
      const cell = this.cells[net];
      return cell.kind === 'slice' && cell.input === register && cell.low === low;
    };
    return { text: this.nets.nameOf(register) + selectOf(low, end - low), has };
  }

  private isPrivate(net: NetId): boolean {
    return this.cells[net].name === undefined && this.nets.uses[net] === 1;
  }

  private choiceAt(net: NetId, isOwned = false): MuxCell | CaseCell | undefined {
    const cell = this.cells[net];
    const isFree = isOwned ? cell.name === undefined : this.isPrivate(net);
    return isFree && (cell.kind === 'mux' || cell.kind === 'case') ? cell : undefined;
  }

  /** A default that several arms fall back to is assigned first, and the rest then overrides it, as it was written. */
  private assign(target: Target, value: NetId, depth: number): string[] {
    const stages: string[][] = [];
    for (let net = value, isOwned = false; !target.has(net); isOwned = true) {
      const choice = depth < DEEPEST ? this.choiceAt(net, isOwned) : undefined;
      const base = choice && this.defaultOf(choice, target);
      const rest = base === undefined ? target : { text: target.text, has: (each: NetId) => each === base };
      stages.push(choice ? this.choose(rest, choice, depth + 1) : [`${target.text} <= ${this.expressions.of(net)};`]);
      if (base === undefined) break;
      net = base;
    }
    return stages.length === 1 ? stages[0] : stages.reverse().flat();
  }

  private defaultOf(choice: MuxCell | CaseCell, target: Target): NetId | undefined {
    const fallbackOf = (cell: MuxCell | CaseCell): NetId => (cell.kind === 'mux' ? cell.whenFalse : cell.fallback);
    let base = fallbackOf(choice);
    for (let length = 1, next = this.choiceAt(base); next; length++, next = this.choiceAt(base)) {
      if (length >= LONGEST_CHAIN && !this.continues(base)) return base;
      base = fallbackOf(next);
    }
    if (target.has(base)) return undefined;

    let count = 0;
    const open = [choice];
    for (const cell of open) {
      for (const arm of cell.kind === 'mux'
        ? [cell.whenTrue, cell.whenFalse]
        : [...cell.arms.map((each) => each.value), cell.fallback]) {
        const inner = this.choiceAt(arm);
        if (target.has(arm) || open.length > 1000) return undefined;
        if (inner) open.push(inner);
        else if (arm === base) count++;
      }
    }
    const isChoice = this.choiceAt(base, true) !== undefined;
    return count > 1 && (!isChoice || count === this.nets.uses[base]) ? base : undefined;
  }

  private choose(target: Target, choice: MuxCell | CaseCell, depth: number): string[] {
    const { expressions } = this;
    if (choice.kind === 'case') {
      const arm = (label: string, value: NetId): string[] => {
        const body = this.assign(target, value, depth);
        return body.length === 0 ? [`${label}: ;`] : clause(`${label}:`, body);
      };
      const labelOf = (matches: readonly bigint[]): string =>
        joinWrapped(
          matches.map((match) => expressions.constantFor(choice.selector, match)),
          ',',
        );
      // A long list was cut up for the sake of expressions; a statement can take it whole.
      const lists = [choice];
      for (const { fallback } of lists) {
        const rest = target.has(fallback) ? undefined : this.choiceAt(fallback);
        if (rest?.kind === 'case' && rest.selector === choice.selector && this.continues(fallback)) lists.push(rest);
      }
      const arms = lists.flatMap((list) => list.arms).flatMap(({ matches, value }) => arm(labelOf(matches), value));
      return [
        `case (${expressions.of(choice.selector)})`,
        ...indent([...arms, ...arm('default', lists[lists.length - 1].fallback)]),
        'endcase',
      ];
    }

    const arms: [string | undefined, string[]][] = [];
    for (let mux = choice; ;) {
      const then = this.assign(target, mux.whenTrue, depth);
      const next = target.has(mux.whenFalse) || arms.length >= LONGEST_CHAIN ? undefined : this.choiceAt(mux.whenFalse);
      if (then.length === 0) {
        arms.push([expressions.inverseOf(mux.select), this.assign(target, mux.whenFalse, depth)]);
        break;
      }
      arms.push([expressions.of(mux.select), then]);
      if (next?.kind !== 'mux') {
        const otherwise = this.assign(target, mux.whenFalse, depth);
        if (otherwise.length > 0) arms.push([undefined, otherwise]);
        break;
      }
      mux = next;
    }
    return ifChain(arms);
  }
}
