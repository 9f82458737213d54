import { type GateNode, type Gates, type Literal, nodeOf } from './gates.js';

// Reduced ordered decision diagrams (Bryant, "Graph-Based Algorithms for Boolean Function Manipulation"). They are small for
// the chains of XORs and carries in a Gray counter, on which a SAT solver takes exponential time.

/** Twice the node, plus 1 for its inverse. Node 0 is false. */
type Edge = number;

const MOST_STEPS = 200_000;
const EDGES = 2 ** 20;

class TooLarge extends Error {}

class Diagrams {
  private readonly levels = [Infinity];
  private readonly lows = [0];
  private readonly highs = [0];
  private readonly nodes = new Map<number, Edge>();
  private readonly products = new Map<number, Edge>();

  choice(level: number, low: Edge, high: Edge): Edge {
    if (low === high) return low;
    if (low & 1) return this.choice(level, low ^ 1, high ^ 1) ^ 1;
    const key = (level * EDGES + low) * EDGES + high;
    let edge = this.nodes.get(key);
    if (edge === undefined) {
      this.lows.push(low);
      this.highs.push(high);
      this.nodes.set(key, (edge = 2 * (this.levels.push(level) - 1)));
    }
    return edge;
  }

  /** It recurses no deeper than there are variables. */
  and(a: Edge, b: Edge): Edge {
    if (a > b) return this.and(b, a);
    if (a === 0 || a === (b ^ 1)) return 0;
    if (a === 1 || a === b) return b;
    let product = this.products.get(a * EDGES + b);
    if (product === undefined) {
      if (this.products.size > MOST_STEPS) throw new TooLarge();
      const level = Math.min(this.levels[a >> 1], this.levels[b >> 1]);
      const part = (edge: Edge, sides: readonly Edge[]): Edge =>
        this.levels[edge >> 1] === level ? sides[edge >> 1] ^ (edge & 1) : edge;
      const low = this.and(part(a, this.lows), part(b, this.lows));
      product = this.choice(level, low, this.and(part(a, this.highs), part(b, this.highs)));
      this.products.set(a * EDGES + b, product);
    }
    return product;
  }
}

const MOST_VARIABLES = 1000;

/** Whether a literal can be true, unless its diagram is too large. Variables of low rank are tested first. */
export function canBeTrue(gates: Gates, literal: Literal, rankOf: (variable: GateNode) => number): boolean | undefined {
  const cone = gates.cone([literal]);
  const variables = cone.filter((node) => gates.isVariable(node)).sort((a, b) => rankOf(a) - rankOf(b));
  if (variables.length > MOST_VARIABLES) return undefined;
  const diagrams = new Diagrams();
  const edges = new Map(variables.map((node, level) => [node, diagrams.choice(level, 0, 1)]));
  const edgeOf = (each: Literal): Edge => (edges.get(nodeOf(each)) ?? 0) ^ (each & 1);
  try {
    for (const node of cone)
      if (!edges.has(node)) edges.set(node, diagrams.and(edgeOf(gates.left[node]), edgeOf(gates.right[node])));
  } catch (error) {
    if (error instanceof TooLarge) return undefined;
    throw error;
  }
  return edgeOf(literal) !== 0;
}
