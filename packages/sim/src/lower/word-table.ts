import { type Operation, ownCost, type Word } from './words.js';

const SATURATED = 1 << 20;

/** The one field that tells an operation from others of its kind. */
function detailOf(operation: Operation): unknown {
  switch (operation.op) {
    case 'const':
      return operation.value;
    case 'load':
    case 'result':
      return operation.slot;
    case 'fetch':
      return operation.column;
    case 'table':
      return operation.cases;
    case 'call':
      return operation.call;
    default:
      return undefined;
  }
}

function hashOf(operation: Operation, args: readonly Word[]): number {
  const { op } = operation;
  let hash = op.charCodeAt(0) + 31 * op.charCodeAt(op.length - 1);
  if (op === 'const') hash += Number(operation.value % 2147483629n);
  else if (op === 'load' || op === 'result') hash += operation.slot.address;
  else if (op === 'fetch') hash += operation.column.first.address;
  for (const { id } of args) hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + id;
  hash = Math.imul(hash ^ (hash >>> 16), 0x297a2d39);
  return hash ^ (hash >>> 15);
}

/** All words have one shape, and are as small as they can be: a large design has millions. */
class WordObject {
  readonly cost: number;
  readonly leaves: number;
  seenIn = 0;
  scratch = 0;

  constructor(
    readonly op: Operation['op'],
    private readonly detail: unknown,
    readonly id: number,
    readonly long: boolean,
    readonly bits: number,
    readonly args: readonly Word[],
    readonly origin: number,
  ) {
    let [cost, leaves] = [ownCost({ op }), 0];
    for (const arg of args) cost += arg.cost;
    if (op === 'select' || op === 'table') for (let arm = 1; arm < args.length; arm++) leaves += args[arm].leaves;
    this.cost = Math.min(cost, SATURATED);
    this.leaves = Math.min(Math.max(leaves, 1), SATURATED);
  }

  static {
    for (const name of ['value', 'slot', 'column', 'cases', 'call']) {
      Object.defineProperty(this.prototype, name, {
        get(this: WordObject): unknown {
          return this.detail;
        },
      });
    }
  }
}

/** Holds each word once. It is an open-addressing table, since a `Map` would take as much memory as the words. */
export class WordTable {
  private readonly words: Word[] = [];
  /** Ids plus one. */
  private buckets = new Int32Array(1024);

  get size(): number {
    return this.words.length;
  }

  /** Slots, columns and cases count as the same only if they are one object. */
  intern(operation: Operation, long: boolean, bits: number, args: readonly Word[], origin: number): Word {
    const { words, buckets } = this;
    const detail = detailOf(operation);
    let at = hashOf(operation, args) & (buckets.length - 1);
    for (; buckets[at] !== 0; at = (at + 1) & (buckets.length - 1)) {
      const word = words[buckets[at] - 1];
      const isSame =
        word.op === operation.op && word.long === long && detailOf(word) === detail && word.args.length === args.length;
      if (isSame && args.every((arg, index) => arg === word.args[index])) return word;
    }
    const word = new WordObject(operation.op, detail, words.length, long, bits, args, origin) as Word;
    buckets[at] = words.push(word);
    if (2 * words.length > buckets.length) this.grow();
    return word;
  }

  private grow(): void {
    const buckets = new Int32Array(4 * this.buckets.length);
    for (const word of this.words) {
      let at = hashOf(word, word.args) & (buckets.length - 1);
      while (buckets[at] !== 0) at = (at + 1) & (buckets.length - 1);
      buckets[at] = word.id + 1;
    }
    this.buckets = buckets;
  }
}
