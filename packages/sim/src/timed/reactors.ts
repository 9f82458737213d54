import type { Cone, ConeFunction, State } from './cone.js';

/** What waits in a queue once something that it reads has changed. */
export interface Reactor {
  isDue: boolean;
  wake(): void;
  react(): void;
}

export class Reaction implements Reactor {
  isDue = false;

  constructor(
    readonly react: () => void,
    private readonly queue: Reactor[],
  ) {}

  wake(): void {
    if (!this.isDue) this.queue.push(this);
    this.isDue = true;
  }
}

/** A cone within one run, where a fault can replace it. */
export class Probe {
  /** Hears when what it reads has changed. */
  reactor: Reactor | undefined;
  private run: ConeFunction;
  private nets: Int32Array;

  constructor(
    private current: Cone,
    private readonly state: State,
    readonly out: Int32Array = new Int32Array(2 * current.roots.length),
  ) {
    ({ run: this.run, nets: this.nets } = current);
  }

  get cone(): Cone {
    return this.current;
  }

  set cone(cone: Cone) {
    [this.current, this.run, this.nets] = [cone, cone.run, cone.nets];
  }

  /** The value and the unknown bits of each root. */
  read(): Int32Array {
    this.run(this.state, this.nets, this.out);
    return this.out;
  }
}

/** The levels are lent. They hold only until another listener reads its own. */
export interface Hearer {
  hear(levels: Int32Array): void;
}

/** A probe that is its own reactor. In a large design, each further object on this way is a miss of the cache. */
export class Listener extends Probe implements Reactor {
  isDue = false;

  constructor(
    cone: Cone,
    state: State,
    out: Int32Array,
    private readonly queue: Reactor[],
    private readonly hearer: Hearer,
  ) {
    super(cone, state, out);
    this.reactor = this;
  }

  wake(): void {
    if (!this.isDue) this.queue.push(this);
    this.isDue = true;
  }

  react(): void {
    this.hearer.hear(this.read());
  }
}
