import { type Cell, combinationalOperandsOf, type NetId, operandsOf } from '@plesio/hdl-core/internal';
import { CHUNK, type Part } from './design.js';
import type { Store } from './levels.js';
import { HELPERS, OperatorText, type Pair } from './operators.js';

/** What a net's readers see in place of its bits: those of `keep`, inverted by `flip`, and unknown by `unknown`. */
export interface Fault<Word = number | bigint> {
  keep: Word;
  flip: Word;
  unknown: Word;
}

/** All that a cone reads. */
export interface State extends Store {
  /** By net. */
  readonly memories: ReadonlyMap<NetId, Store>;
  readonly faults: ReadonlyMap<NetId, Fault>;
}

/** It leaves the value and the unknown bits of each root in `out`. `nets` lets one function serve all instances of a module. */
export type ConeFunction = (state: State, nets: Int32Array, out: Int32Array) => void;

/** The logic between the nets that hold state and some others, which is worked out in one go and so never glitches. */
export interface Cone {
  readonly roots: readonly Part[];
  readonly run: ConeFunction;
  readonly nets: Int32Array;
  /** The inputs, registers, latches, delays, mutexes and memories that it reads. */
  readonly sources: readonly NetId[];
}

/** More variables than this would not fit on the stack. */
const MOST_LOCALS = 4000;

const isStored = ({ kind }: Cell): boolean => ['input', 'register', 'latch', 'delay', 'mutex'].includes(kind);

/** The same bits as near to their source as wiring leads, so that one bit of a word does not wait on all the others. */
function narrowed(cells: readonly Cell[], part: Part, faulty: ReadonlyMap<NetId, unknown>): Part {
  const { width } = part;
  let { net, low } = part;
  if (width === cells[net].width) return part;
  while (!faulty.has(net)) {
    const cell = cells[net];
    if (cell.kind === 'wire') net = cell.input;
    else if (cell.kind === 'slice') [net, low] = [cell.input, low + cell.low];
    else if (cell.kind === 'concat') {
      let [index, rest] = [0, low];
      while (rest >= cells[cell.parts[index]].width) rest -= cells[cell.parts[index++]].width;
      if (rest + width > cells[cell.parts[index]].width) break;
      [net, low] = [cell.parts[index], rest];
    } else break;
  }
  return { net, low, width };
}

/** Each net after its operands. Its cost is that of the cone, and not of the design. */
function orderOf(cellAt: (net: NetId) => Cell, roots: readonly Part[]): NetId[] {
  const [order, isDone] = [new Array<NetId>(), new Map<NetId, boolean>()];
  const stack = roots.map(({ net }) => net).reverse();
  for (let net = stack.at(-1); net !== undefined; net = stack.at(-1)) {
    const done = isDone.get(net);
    isDone.set(net, done !== undefined);
    if (done === undefined)
      for (const operand of combinationalOperandsOf(cellAt(net)).filter((each) => !isDone.has(each)))
        stack.push(operand);
    else if (stack.pop() !== undefined && !done) order.push(net);
  }
  return order;
}

class ConeText {
  readonly lines: string[] = [];
  readonly nets: NetId[] = [];
  readonly sources: NetId[] = [];
  private readonly words = new Map<NetId, Pair>();
  private readonly floating = new Set<NetId>();
  private readonly usesArray: boolean;
  private count = 0;

  constructor(
    private readonly cells: readonly Cell[],
    wanted: readonly Part[],
    private readonly faulty: ReadonlyMap<NetId, unknown>,
  ) {
    const roots = wanted.map((part) => narrowed(cells, part, faulty));
    const order = orderOf((net) => this.cellAt(net), roots);
    this.usesArray = order.length > MOST_LOCALS;
    if (this.usesArray) this.lines.push('const t = [];');
    for (const net of order) {
      this.write(net);
      if (faulty.has(net)) this.writeFault(net);
    }
    roots.forEach(({ net, low, width }, index) => {
      const isWide = cells[net].width > CHUNK;
      this.wordOf(net).forEach((half, place) => {
        const bits = isWide
          ? `Number(BigInt.asIntN(32, BigInt.asUintN(${width}, ${half} >> ${low}n)))`
          : width === cells[net].width
            ? half
            : `(${half} >>> ${low}) & ${2 ** width - 1}`;
        this.lines.push(`out[${2 * index + place}] = ${bits};`);
      });
    });
  }

  private cellAt(net: NetId): Cell {
    const cell = this.cells[net];
    if (cell.kind !== 'slice' || cell.width === 0) return cell;
    const source = narrowed(this.cells, { net: cell.input, low: cell.low, width: cell.width }, this.faulty);
    return { ...cell, input: source.net, low: source.low };
  }

  private wordOf(net: NetId): Pair {
    return this.words.get(net) ?? ['0', '0'];
  }

  private fresh(net: NetId): Pair {
    const index = this.count++;
    const pair: Pair = this.usesArray ? [`t[${2 * index}]`, `t[${2 * index + 1}]`] : [`v${index}`, `u${index}`];
    if (!this.usesArray) this.lines.push(`let ${pair.join()};`);
    this.words.set(net, pair);
    return pair;
  }

  private argument(net: NetId): string {
    return `nets[${this.nets.push(net) - 1}]`;
  }

  private write(net: NetId): void {
    const { cells, lines, floating } = this;
    const cell = this.cellAt(net);
    if (cell.kind === 'memory') this.sources.push(net);
    else if (cell.kind === 'const')
      this.words.set(
        net,
        cell.width > CHUNK
          ? [`0x${cell.value.toString(16)}n`, '0n']
          : [`(${Number(BigInt.asIntN(CHUNK, cell.value))})`, '(0)'],
      );
    else if (cell.kind === 'wire') {
      this.words.set(net, this.wordOf(cell.input));
      if (floating.has(cell.input)) floating.add(net);
    } else if (isStored(cell)) {
      const [[v, u], at] = [this.fresh(net), this.argument(net)];
      this.sources.push(net);
      lines.push(`${v} = value[${at}]; ${u} = unknown[${at}];`);
    } else if (cell.kind === 'read') {
      const [[v, u], [address, doubt]] = [this.fresh(net), this.wordOf(cell.address)];
      lines.push(
        `{ const words = state.memories.get(${this.argument(cell.memory)}), at = ${cells[cell.address].width > CHUNK ? `Number(${address})` : `${address} >>> 0`};`,
        `const exists = !${doubt} && at < words.value.length;`,
        `${v} = exists ? words.value[at] : 0; ${u} = exists ? words.unknown[at] : ${doubt} ? ${(2 ** cell.width - 1) | 0} : 0; }`,
      );
    } else this.writeOperator(net, cell);
  }

  private writeOperator(net: NetId, cell: Cell): void {
    const { cells, lines, floating } = this;
    const operands = operandsOf(cell);
    const isWide = cell.width > CHUNK || operands.some((each) => cells[each].width > CHUNK);
    // To all but a wire, a bit that floats is unknown.
    const operand = (each: NetId, keepsFloating = false): Pair => {
      const [value, unknown] = this.wordOf(each).map((half) =>
        isWide && cells[each].width <= CHUNK ? `BigInt(${half} >>> 0)` : half,
      );
      return [floating.has(each) && !keepsFloating ? `(${value} & ~${unknown})` : value, unknown];
    };
    const [v, u] = this.fresh(net);
    const text = new OperatorText(cells, isWide, operand, v, u);
    text.write(cell);
    for (const line of text.lines) lines.push(line);
    if (isWide && cell.width <= CHUNK) lines.push(`${v} = Number(${v}) | 0; ${u} = Number(${u}) | 0;`);
    const passesFloating =
      (cell.kind === 'slice' || cell.kind === 'concat') && operands.some((each) => floating.has(each));
    if (cell.kind === 'bus' || passesFloating) floating.add(net);
  }

  private writeFault(net: NetId): void {
    const [value, unknown] = this.wordOf(net);
    const [v, u] = this.fresh(net);
    this.floating.add(net);
    this.lines.push(
      `{ const fault = state.faults.get(${this.argument(net)}); ${u} = ${unknown} & fault.keep;`,
      `${v} = (${value} & fault.keep) ^ (fault.flip & ~${u}); ${u} |= fault.unknown; }`,
    );
  }
}

const NO_FAULTS = new Map<NetId, never>();

/** Compiles the cones of one design. Those with the same text share a function. */
export class ConeCompiler {
  private readonly functions = new Map<string, ConeFunction>();

  constructor(private readonly cells: readonly Cell[]) {}

  /** Of whole nets of at most one chunk. */
  ofNets(nets: readonly NetId[]): Cone {
    return this.compile(nets.map((net) => ({ net, low: 0, width: this.cells[net].width })));
  }

  compile(roots: readonly Part[], faulty: ReadonlyMap<NetId, unknown> = NO_FAULTS): Cone {
    const { lines, nets, sources } = new ConeText(this.cells, roots, faulty);
    const text = lines.join('\n');
    let run = this.functions.get(text);
    if (!run) {
      const source = `return (state, nets, out) => { const { value, unknown } = state;\n${text}\n};`;
      // eslint-disable-next-line @typescript-eslint/no-implied-eval -- The text is made of numbers and our own operators, and holds no name from the design.
      const make = new Function(...Object.keys(HELPERS), source) as (...helpers: unknown[]) => ConeFunction;
      this.functions.set(text, (run = make(...Object.values(HELPERS))));
    }
    return { roots, run, nets: Int32Array.from(nets), sources };
  }
}
