import { type FlatScope, type MtbfClaim, scopeOf, type StatedConstants } from '@plesio/hdl-core/internal';
import type { Wiring } from '../circuit/wiring.js';
import type { Bit } from '../logic/bit-level.js';
import { FEMTOSECOND } from './quantities.js';

/** All that is stated for one flip-flop. */
export interface Stated {
  readonly typical: StatedConstants;
  readonly worstCase?: StatedConstants;
  readonly years?: number;
  readonly changeRate?: number;
}

/** Of each field, the first that is stated. */
const merged = (all: readonly StatedConstants[]): StatedConstants => ({
  tau: all.find(({ tau }) => tau !== undefined)?.tau,
  window: all.find(({ window }) => window !== undefined)?.window,
  setup: all.find(({ setup }) => setup !== undefined)?.setup,
});

/** The call wins over a register's own timing, that over the modules around it from the inside out, and the intent file over the top. */
export class Settings {
  /** In hertz, by the path of a pin or register. */
  readonly changeRates = new Map<string, number>();
  private readonly ofCall: MtbfClaim[] = [];
  private readonly ofScopes = new Map<FlatScope, MtbfClaim[]>();

  constructor(private readonly wiring: Wiring) {
    const claims = wiring.design.claims.flatMap(({ claim, scope }) =>
      claim.kind === 'mtbf' ? [{ claim, scope }] : [],
    );
    for (const { claim, scope } of claims) {
      if (claim.isOfCall) this.ofCall.unshift(claim);
      else this.ofScopes.set(scope, [claim, ...(this.ofScopes.get(scope) ?? [])]);
    }
    // A parent knows better how it drives a child, and the top comes first.
    for (const { claim, scope } of claims.toSorted((a, b) => b.scope.offset - a.scope.offset))
      for (const [name, rate] of claim.changeRates)
        this.changeRates.set([...wiring.pathOf(scope), name].join('.'), rate);
  }

  of(stage: Bit): Stated {
    const { wiring, ofCall } = this;
    const around: MtbfClaim[] = [];
    for (let at: FlatScope | undefined = scopeOf(wiring.design, wiring.bits.netOf(stage)); at; at = at.parent)
      around.push(...(this.ofScopes.get(at) ?? []));
    const own = wiring.registerOf(stage)?.model?.resolution;
    const modelled = own ? [{ tau: own.tau * FEMTOSECOND, window: 2 * own.halfWindow * FEMTOSECOND }] : [];
    const typical = merged([...ofCall, ...modelled, ...around]);
    const claims = [...ofCall, ...around];
    const corners = claims.flatMap(({ worstCase }) => worstCase ?? []);
    return {
      typical,
      worstCase: corners.length > 0 ? merged([...corners, typical]) : undefined,
      years: claims.find(({ years }) => years !== undefined)?.years,
      changeRate: claims.find(({ changeRate }) => changeRate !== undefined)?.changeRate,
    };
  }

  /** Of the pin or register that holds a bit. */
  changeRateOf(source: Bit): number | undefined {
    const { wiring, changeRates } = this;
    return changeRates.size > 0 ? changeRates.get(wiring.nameOf(wiring.bits.netOf(source))) : undefined;
  }
}
