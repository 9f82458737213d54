/** A node or its inverse: twice the node, plus 1 for the inverse. */
export type Literal = number;
/** A variable or an AND gate. A gate comes after its inputs. */
export type GateNode = number;

export const FALSE: Literal = 0;
export const TRUE: Literal = 1;
export const not = (literal: Literal): Literal => literal ^ 1;
export const nodeOf = (literal: Literal): GateNode => literal >> 1;
export const literalOf = (node: GateNode): Literal => 2 * node;
export const isConstant = (literal: Literal): boolean => literal <= TRUE;

const VARIABLE = -1;
const FIRST_ROOM = 256;

/** Boolean logic as AND gates and inverters. Equal gates are made once, and constants fold. */
export class Gates {
  /** By node, its inputs. The arrays are replaced as they grow. */
  left = new Int32Array(FIRST_ROOM);
  right = new Int32Array(FIRST_ROOM);
  size = 1;
  private table = new Int32Array(2 * FIRST_ROOM);
  private seenIn = new Int32Array(FIRST_ROOM);
  private copies = new Int32Array(FIRST_ROOM);
  private walks = 0;

  variable(): Literal {
    if (this.size === this.left.length) this.grow();
    return this.append(VARIABLE, VARIABLE);
  }

  isVariable(node: GateNode): boolean {
    return this.left[node] === VARIABLE;
  }

  and(a: Literal, b: Literal): Literal {
    if (a > b) return this.and(b, a);
    if (a === FALSE || a === not(b)) return FALSE;
    if (a === TRUE || a === b) return b;
    if (this.size === this.left.length) this.grow();
    const slot = this.slotOf(a, b);
    if (this.table[slot] === 0) this.table[slot] = nodeOf(this.append(a, b));
    return literalOf(this.table[slot]);
  }

  or(a: Literal, b: Literal): Literal {
    return not(this.and(not(a), not(b)));
  }

  xor(a: Literal, b: Literal): Literal {
    // One form for all four polarities, so that equal parities share their gates.
    const [x, y] = [a & ~1, b & ~1];
    return this.or(this.and(x, not(y)), this.and(not(x), y)) ^ ((a ^ b) & 1);
  }

  mux(select: Literal, whenTrue: Literal, whenFalse: Literal): Literal {
    if (whenTrue === whenFalse) return whenTrue;
    if (whenTrue === TRUE) return this.or(select, whenFalse);
    if (whenFalse === TRUE) return this.or(not(select), whenTrue);
    return this.or(this.and(select, whenTrue), this.and(not(select), whenFalse));
  }

  all(literals: readonly Literal[]): Literal {
    return literals.reduce((a, b) => this.and(a, b), TRUE);
  }

  any(literals: readonly Literal[]): Literal {
    return literals.reduce((a, b) => this.or(a, b), FALSE);
  }

  /** For each place, whether two words differ there. */
  differences(a: readonly Literal[], b: readonly Literal[]): Literal[] {
    return a.map((bit, index) => this.xor(bit, b[index]));
  }

  /** The nodes that the roots depend on, inputs first. It does not look behind a node that `stopsAt` accepts. */
  cone(roots: readonly Literal[], stopsAt?: (node: GateNode) => boolean): GateNode[] {
    const { seenIn, left, right } = this;
    const walk = (seenIn[0] = ++this.walks);
    const cone: GateNode[] = [];
    // A gate waits on the stack as its complement until its inputs are done.
    const stack = roots.map(nodeOf).reverse();
    for (let node = stack.pop(); node !== undefined; node = stack.pop()) {
      if (node < 0) cone.push(~node);
      else if (seenIn[node] !== walk) {
        seenIn[node] = walk;
        if (left[node] === VARIABLE || stopsAt?.(node)) cone.push(node);
        else stack.push(~node, right[node] >> 1, left[node] >> 1);
      }
    }
    return cone;
  }

  /** The variables that the roots depend on, the oldest first. */
  support(roots: readonly Literal[]): GateNode[] {
    return this.cone(roots)
      .filter((node) => this.isVariable(node))
      .sort((a, b) => a - b);
  }

  /** The roots with some nodes replaced, built in `target`. For another graph than this, every variable must be. */
  substitute(
    roots: readonly Literal[],
    replace: (node: GateNode) => Literal | undefined,
    target: Gates = this,
  ): Literal[] {
    const copyOf = (literal: Literal): Literal => this.copies[nodeOf(literal)] ^ (literal & 1);
    for (const node of this.cone(roots)) {
      const [a, b] = [this.left[node], this.right[node]];
      const isSame = a === VARIABLE || (target === this && copyOf(a) === a && copyOf(b) === b);
      const copy = replace(node) ?? (isSame ? literalOf(node) : target.and(copyOf(a), copyOf(b)));
      this.copies[node] = copy;
    }
    return roots.map(copyOf);
  }

  /** The roots where each of the facts is true. */
  given(roots: readonly Literal[], facts: readonly Literal[]): Literal[] {
    if (facts.length === 0) return [...roots];
    const values = new Map(facts.map((fact) => [nodeOf(fact), TRUE ^ (fact & 1)]));
    return this.substitute(roots, (node) => values.get(node));
  }

  /** The literals whose OR this is. */
  disjuncts(literal: Literal): Literal[] {
    const found = new Set([literal]);
    const isOr = (each: Literal): boolean => (each & 1) === 1 && each > TRUE && !this.isVariable(nodeOf(each));
    for (const each of found)
      if (isOr(each)) found.add(not(this.left[nodeOf(each)])).add(not(this.right[nodeOf(each)]));
    return [...found].filter((each) => each !== FALSE && !isOr(each));
  }

  private append(a: Literal, b: Literal): Literal {
    this.left[this.size] = a;
    this.right[this.size] = b;
    return literalOf(this.size++);
  }

  private slotOf(a: Literal, b: Literal): number {
    const { table, left, right } = this;
    const hash = Math.imul(a, 0x9e3779b1) ^ Math.imul(b, 0x85ebca6b);
    let slot = (hash ^ (hash >>> 15)) & (table.length - 1);
    while (table[slot] !== 0 && (left[table[slot]] !== a || right[table[slot]] !== b))
      slot = (slot + 1) & (table.length - 1);
    return slot;
  }

  private grow(): void {
    for (const field of ['left', 'right', 'seenIn', 'copies'] as const) {
      const larger = new Int32Array(2 * this.size);
      larger.set(this[field]);
      this[field] = larger;
    }
    this.table = new Int32Array(4 * this.size);
    for (let node = 1; node < this.size; node++)
      if (!this.isVariable(node)) this.table[this.slotOf(this.left[node], this.right[node])] = node;
  }
}
