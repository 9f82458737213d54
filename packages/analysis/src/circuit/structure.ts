import { type NetId, postOrder } from '@plesio/hdl-core/internal';
import { Ancestry } from './ancestry.js';
import type { Circuit } from './circuit.js';
import { FanOut } from './fan-out.js';
import { Resets } from './resets.js';
import type { Wiring } from './wiring.js';

/** The views of a circuit that the rules share. Each is built on first use, so a design with one clock pays for none. */
export class Structure {
  readonly wiring: Wiring;
  private readonly built: { resets?: Resets; ancestry?: Ancestry; fanOut?: FanOut; assumed?: Set<NetId> } = {};

  constructor(readonly circuit: Circuit) {
    this.wiring = circuit.wiring;
  }

  get resets(): Resets {
    return (this.built.resets ??= new Resets(this.wiring));
  }

  get ancestry(): Ancestry {
    return (this.built.ancestry ??= new Ancestry(this.circuit, this.resets));
  }

  get fanOut(): FanOut {
    return (this.built.fanOut ??= new FanOut(this.circuit));
  }

  /** The nets that some assumption reads, which therefore may not take every value. */
  get assumed(): ReadonlySet<NetId> {
    const { wiring } = this;
    const triggers = (): NetId[] =>
      wiring.cells.flatMap((cell) => (cell.kind === 'check' && cell.check === 'assume' ? [cell.trigger] : []));
    return (this.built.assumed ??= new Set(postOrder(wiring.cells.length, triggers(), (net) => wiring.before(net))));
  }
}
