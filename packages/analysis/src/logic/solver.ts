// Conflict-driven clause learning, after Eén and Sörensson, "An Extensible SAT-solver". The checker asks thousands of tiny
// questions while a simulation starts, which rules out the solvers on npm: they are asynchronous, or slow to load.

/** Twice the variable, plus 1 for its inverse. */
type Literal = number;
type Clause = Literal[];

const UNSET = 2;
const DECAY = 0.95;
const FIRST_RESTART = 100;

export class Solver {
  /** By literal: the clauses to look at when it becomes false. */
  private readonly watches: Clause[][] = [];
  private readonly values: number[] = [];
  /** The value that each variable had last. After a solution, the solution. */
  private readonly phases: number[] = [];
  private readonly levels: number[] = [];
  private readonly reasons: (Clause | undefined)[] = [];
  private readonly activities: number[] = [];
  /** The variables to decide on, the most active first, and the place of each. */
  private readonly heap: number[] = [];
  private readonly places: number[] = [];
  private readonly trail: Literal[] = [];
  private readonly levelStarts: number[] = [];
  private propagated = 0;
  private bump = 1;
  private isContradictory = false;

  variable(): Literal {
    const variable = this.values.push(UNSET) - 1;
    this.watches.push([], []);
    this.phases.push(0);
    this.levels.push(0);
    this.reasons.push(undefined);
    this.activities.push(0);
    this.places.push(this.heap.push(variable) - 1);
    return 2 * variable;
  }

  add(literals: readonly Literal[]): void {
    if (literals.some((literal) => this.valueOf(literal) === 1)) return;
    const clause = [...new Set(literals)].filter((literal) => this.valueOf(literal) !== 0);
    if (clause.length === 0) this.isContradictory = true;
    else if (clause.length === 1) this.assign(clause[0], undefined);
    else this.watch(clause);
  }

  /** In the last solution. */
  holds(literal: Literal): boolean {
    return (this.phases[literal >> 1] ^ (literal & 1)) === 1;
  }

  /** Whether the clauses and the assumptions can all be true. Nothing, if that takes more than so many conflicts. */
  solve(assumptions: readonly Literal[], mostConflicts: number): boolean | undefined {
    const outcome = this.search(assumptions, mostConflicts);
    this.backtrack(0);
    return outcome;
  }

  private search(assumptions: readonly Literal[], mostConflicts: number): boolean | undefined {
    let [conflicts, restartAt] = [0, FIRST_RESTART];
    while (!this.isContradictory) {
      const conflict = this.propagate();
      if (conflict) {
        if (this.levelStarts.length === 0) this.isContradictory = true;
        else if (++conflicts > mostConflicts) return undefined;
        else this.learn(conflict);
      } else if (conflicts >= restartAt) {
        restartAt *= 1.5;
        this.backtrack(0);
      } else {
        const next = assumptions.at(this.levelStarts.length) ?? this.decide();
        if (next === undefined) return true;
        if (this.valueOf(next) === 0) return false;
        this.levelStarts.push(this.trail.length);
        if (this.valueOf(next) !== 1) this.assign(next, undefined);
      }
    }
    return false;
  }

  /** 0, 1, or more if it has no value. */
  private valueOf(literal: Literal): number {
    return this.values[literal >> 1] ^ (literal & 1);
  }

  private watch(clause: Clause): void {
    this.watches[clause[0]].push(clause);
    this.watches[clause[1]].push(clause);
  }

  private assign(literal: Literal, reason: Clause | undefined): void {
    const variable = literal >> 1;
    this.values[variable] = this.phases[variable] = 1 ^ (literal & 1);
    this.levels[variable] = this.levelStarts.length;
    this.reasons[variable] = reason;
    this.trail.push(literal);
  }

  /** Returns a clause that has become false, if there is one. */
  private propagate(): Clause | undefined {
    let conflict: Clause | undefined;
    while (!conflict && this.propagated < this.trail.length) {
      const lost = this.trail[this.propagated++] ^ 1;
      const watching = this.watches[lost];
      let kept = 0;
      for (const clause of watching) {
        if (clause[0] === lost) [clause[0], clause[1]] = [clause[1], lost];
        if (!conflict && this.valueOf(clause[0]) !== 1) {
          let other = 2;
          while (other < clause.length && this.valueOf(clause[other]) === 0) other++;
          if (other < clause.length) {
            [clause[1], clause[other]] = [clause[other], lost];
            this.watches[clause[1]].push(clause);
            continue;
          }
          if (this.valueOf(clause[0]) === 0) conflict = clause;
          else this.assign(clause[0], clause);
        }
        watching[kept++] = clause;
      }
      watching.length = kept;
    }
    return conflict;
  }

  /** Resolves the conflict back to one literal of the last level, and goes to where the result implies that. */
  private learn(conflict: Clause): void {
    const { trail, levels } = this;
    const seen = new Set<number>();
    const earlier: Clause = [];
    let [open, at, clause] = [0, trail.length, conflict];
    do {
      for (const literal of clause) {
        const variable = literal >> 1;
        if (seen.has(variable) || levels[variable] === 0) continue;
        seen.add(variable);
        this.activate(variable);
        if (levels[variable] === this.levelStarts.length) open++;
        else earlier.push(literal);
      }
      do at--;
      while (!seen.has(trail[at] >> 1));
      clause = this.reasons[trail[at] >> 1] ?? [];
    } while (--open > 0);

    const isImplied = (literal: Literal): boolean =>
      this.reasons[literal >> 1]?.every((cause) => seen.has(cause >> 1) || levels[cause >> 1] === 0) ?? false;
    const rest = earlier.filter((literal) => !isImplied(literal)).sort((a, b) => levels[b >> 1] - levels[a >> 1]);
    const learnt = [trail[at] ^ 1, ...rest];
    this.backtrack(rest.length > 0 ? levels[rest[0] >> 1] : 0);
    if (rest.length > 0) this.watch(learnt);
    this.assign(learnt[0], learnt);
    this.bump /= DECAY;
  }

  private backtrack(level: number): void {
    if (this.levelStarts.length <= level) return;
    for (const literal of this.trail.splice(this.levelStarts[level])) {
      const variable = literal >> 1;
      this.values[variable] = UNSET;
      if (this.places[variable] < 0) this.siftUp(variable, this.heap.push(variable) - 1);
    }
    this.levelStarts.length = level;
    this.propagated = this.trail.length;
  }

  private activate(variable: number): void {
    const { activities } = this;
    activities[variable] += this.bump;
    if (this.bump > 1e100) {
      activities.forEach((activity, index) => (activities[index] = activity / 1e100));
      this.bump /= 1e100;
    }
    if (this.places[variable] >= 0) this.siftUp(variable, this.places[variable]);
  }

  private decide(): Literal | undefined {
    const { heap, places } = this;
    while (heap.length > 0) {
      const [best, last] = [heap[0], heap[heap.length - 1]];
      heap.length--;
      places[best] = -1;
      if (heap.length > 0) this.siftDown(last);
      if (this.values[best] === UNSET) return 2 * best + (1 ^ this.phases[best]);
    }
    return undefined;
  }

  private siftUp(variable: number, from: number): void {
    const { heap, places, activities } = this;
    let at = from;
    for (; at > 0 && activities[heap[(at - 1) >> 1]] < activities[variable]; at = (at - 1) >> 1)
      places[(heap[at] = heap[(at - 1) >> 1])] = at;
    places[(heap[at] = variable)] = at;
  }

  private siftDown(variable: number): void {
    const { heap, places, activities } = this;
    let at = 0;
    for (let child = 1; child < heap.length; child = 2 * at + 1) {
      if (child + 1 < heap.length && activities[heap[child + 1]] > activities[heap[child]]) child++;
      if (activities[heap[child]] <= activities[variable]) break;
      places[(heap[at] = heap[child])] = at;
      at = child;
    }
    places[(heap[at] = variable)] = at;
  }
}
