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

/** Boolean logic as AND gates and inverters. Equal gates are made once, and constants fold. */
export class Gates {
  readonly left: Literal[] = [FALSE];
  readonly right: Literal[] = [FALSE];
  private table = new Int32Array(256);
  private readonly seenIn: number[] = [0];
  private readonly copies: Literal[] = [FALSE];
  private walks = 0;

  get size(): number {
    return this.left.length;
  }

  variable(): Literal {
    return this.append(VARIABLE, VARIABLE);
  }

  isVariable(node: GateNode): boolean {
    return this.left[node] === VARIABLE;
  }

  and(a: Literal, b: Literal): Literal {
    if (a > b) return this.and(b, a);
    if (a === FALSE || a === not(b)) return FALSE;
    if (a === TRUE || a === b) return b;
    if (2 * this.size > this.table.length) this.grow();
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
    const visit = (literal: Literal): void => {
      const node = nodeOf(literal);
      if (seenIn[node] !== walk) cone.push(node);
      seenIn[node] = walk;
    };
    roots.forEach(visit);
    for (const node of cone) {
      if (left[node] === VARIABLE || stopsAt?.(node)) continue;
      visit(left[node]);
      visit(right[node]);
    }
    return cone.sort((a, b) => a - b);
  }

  /** The variables that the roots depend on. */
  support(roots: readonly Literal[]): GateNode[] {
    return this.cone(roots).filter((node) => this.isVariable(node));
  }

  /** The roots with some nodes replaced, built in `target`. For another graph than this, every variable must be. */
  substitute(
    roots: readonly Literal[],
    replace: (node: GateNode) => Literal | undefined,
    target: Gates = this,
  ): Literal[] {
    const { copies, left, right } = this;
    const copyOf = (literal: Literal): Literal => copies[nodeOf(literal)] ^ (literal & 1);
    for (const node of this.cone(roots)) {
      copies[node] =
        replace(node) ??
        (left[node] === VARIABLE ? literalOf(node) : target.and(copyOf(left[node]), copyOf(right[node])));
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
    this.right.push(b);
    this.seenIn.push(0);
    this.copies.push(FALSE);
    return literalOf(this.left.push(a) - 1);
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
    this.table = new Int32Array(2 ** Math.ceil(Math.log2(6 * this.size)));
    for (let node = 1; node < this.size; node++)
      if (!this.isVariable(node)) this.table[this.slotOf(this.left[node], this.right[node])] = node;
  }
}
