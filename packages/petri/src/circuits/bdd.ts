import { fail, grouped } from '@plesio/hdl-core/internal';

/** A Boolean function, as the number of its node. Equal functions have equal numbers. */
export type Logic = number;
export const [FALSE, TRUE]: readonly Logic[] = [0, 1];
export type Cube = readonly (readonly [variable: number, level: boolean])[];

const MOST_NODES = 1_000_000;
const MOST_CUBES = 10_000;

function refuseSize(most: number, what: string): never {
  const hint = 'Leave the data out of the environment, so that only the control changes.';
  return fail('limit', `The logic of this circuit needs more than ${grouped(most)} ${what}.`, hint);
}

/** Reduced ordered binary decision diagrams. Their walks are only as deep as one function has variables. */
export class Bdd {
  private readonly variables = [Infinity, Infinity];
  private readonly branches: (readonly [low: Logic, high: Logic])[] = [
    [FALSE, FALSE],
    [TRUE, TRUE],
  ];
  private readonly nodes = new Map<string, Logic>();
  private readonly choices = new Map<string, Logic>();

  variable(index: number): Logic {
    return this.node(index, FALSE, TRUE);
  }

  choose(condition: Logic, whenTrue: Logic, whenFalse: Logic): Logic {
    if (condition === TRUE || whenTrue === whenFalse) return whenTrue;
    if (condition === FALSE) return whenFalse;
    const key = `${condition} ${whenTrue} ${whenFalse}`;
    const known = this.choices.get(key);
    if (known !== undefined) return known;
    const top = Math.min(this.variables[condition], this.variables[whenTrue], this.variables[whenFalse]);
    const [c, t, f] = [condition, whenTrue, whenFalse].map((each) => this.split(each, top));
    const result = this.node(top, this.choose(c[0], t[0], f[0]), this.choose(c[1], t[1], f[1]));
    if (this.choices.set(key, result).size > MOST_NODES) refuseSize(MOST_NODES, 'decisions');
    return result;
  }

  not(a: Logic): Logic {
    return this.choose(a, FALSE, TRUE);
  }

  and(a: Logic, b: Logic): Logic {
    return this.choose(a, b, FALSE);
  }

  or(a: Logic, b: Logic): Logic {
    return this.choose(a, TRUE, b);
  }

  xor(a: Logic, b: Logic): Logic {
    return this.choose(a, this.not(b), b);
  }

  /** The variable and level, if the function is no more than that. */
  literalOf(logic: Logic): Cube[number] | undefined {
    const [low, high] = this.branches[logic];
    return logic > TRUE && low <= TRUE && high <= TRUE ? [this.variables[logic], high === TRUE] : undefined;
  }

  /** An irredundant sum of prime products (Minato, "Fast Generation of Prime-Irredundant Covers from BDDs"). */
  cubesOf(logic: Logic): readonly Cube[] {
    return this.between(logic, logic).cubes;
  }

  private between(least: Logic, most: Logic): { cubes: readonly Cube[]; covered: Logic } {
    if (least === FALSE) return { cubes: [], covered: FALSE };
    if (most === TRUE) return { cubes: [[]], covered: TRUE };
    const top = Math.min(this.variables[least], this.variables[most]);
    const [must, may] = [least, most].map((each) => this.split(each, top));
    const sides = [0, 1].map((side) => this.between(this.and(must[side], this.not(may[1 - side])), may[side]));
    const [low, high] = sides.map(({ covered }, side) => this.and(must[side], this.not(covered)));
    const both = this.between(this.or(low, high), this.and(may[0], may[1]));
    const cubes = sides.flatMap((own, side) => own.cubes.map((cube): Cube => [[top, side === 1], ...cube]));
    if (cubes.length + both.cubes.length > MOST_CUBES) refuseSize(MOST_CUBES, 'product terms for one wire');
    return {
      cubes: [...cubes, ...both.cubes],
      covered: this.or(this.node(top, sides[0].covered, sides[1].covered), both.covered),
    };
  }

  private split(logic: Logic, variable: number): readonly [Logic, Logic] {
    return this.variables[logic] === variable ? this.branches[logic] : [logic, logic];
  }

  private node(variable: number, low: Logic, high: Logic): Logic {
    if (low === high) return low;
    const key = `${variable} ${low} ${high}`;
    const known = this.nodes.get(key);
    if (known !== undefined) return known;
    this.branches.push([low, high]);
    this.nodes.set(key, this.variables.length);
    return this.variables.push(variable) - 1;
  }
}
