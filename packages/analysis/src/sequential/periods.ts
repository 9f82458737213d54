import type { Clocked } from '@plesio/hdl-core/internal';
import type { Structure } from '../circuit/structure.js';
import type { Bit } from '../logic/bit-level.js';
import { nodeOf } from '../logic/gates.js';
import type { Rhythms } from './rhythm.js';

/** The pins and registers at which clocks start, and how fast they are. */
export class Periods {
  constructor(
    private readonly structure: Structure,
    private readonly rhythms: Rhythms,
  ) {}

  /** The one pin or register whose edges a clock has, perhaps through a gate. */
  originOf(timing: Clocked): Bit | undefined {
    const { wiring, circuit } = this.structure;
    const { sources } = circuit.families.logicOf(nodeOf(wiring.edgeOf(timing)));
    return sources.length === 1 ? sources[0] : undefined;
  }

  /** The edge at which a register or a pin changes. */
  timingOf(bit: Bit): Clocked | undefined {
    const { wiring } = this.structure;
    return wiring.registerOf(bit) ?? wiring.inputs.get(wiring.bits.netOf(bit))?.timing;
  }

  /** For a register that runs by itself and repeats evenly: its period, in cycles of its own clock. */
  divisorOf(bit: Bit): number | undefined {
    const rises = this.rhythms.changesOf(bit).flatMap(({ cycle, rises: isRise }) => (isRise ? [cycle] : []));
    // The first period may be cut short by reset.
    const gaps = new Set(rises.slice(2).map((cycle, index) => cycle - rises[index + 1]));
    return gaps.size === 1 ? [...gaps][0] : undefined;
  }

  /** In femtoseconds, if the clock comes from a pin with a declared frequency. */
  of(timing: Clocked | undefined): number | undefined {
    const { wiring, circuit } = this.structure;
    const passed = new Set<Bit>();
    let factor = 1;
    for (let origin = timing && this.originOf(timing); origin !== undefined && !passed.has(origin);) {
      passed.add(origin);
      const register = wiring.registerOf(origin);
      if (!register) {
        const period = circuit.families.periodOfPin(origin);
        return period && (factor * Number(period.numerator)) / Number(period.denominator);
      }
      const divisor = this.divisorOf(origin);
      if (divisor === undefined) break;
      factor *= divisor;
      origin = this.originOf(register);
    }
    return undefined;
  }
}
