import type { Structure } from '../circuit/structure.js';
import type { Bit } from '../logic/bit-level.js';
import { areEqual, Formula, isImpossible } from '../logic/formula.js';
import { Gates, type Literal, literalOf, not } from '../logic/gates.js';
import { coreOf } from './core.js';
import { affordableCycles, Runner } from './runner.js';
import { Subcircuit } from './subcircuit.js';

/** A wider pulse is taken for a level. */
const WIDEST_PULSE = 4;
const LEAD_IN = 2;
const LARGEST_MACHINE = 96;
const CHANGES_WATCHED = 16;
const LONGEST_WATCH = 2 ** 22;

/** How one register's bit moves in time, counted in cycles of its own clock. */
export class Rhythms {
  private readonly widths = new Map<string, number | undefined>();
  private readonly changes = new Map<string, readonly Change[]>();
  private readonly declared = new Map<Literal, number>();

  constructor(private readonly structure: Structure) {
    const { design, bits } = structure.wiring;
    for (const { claim } of design.claims)
      if (claim.kind === 'pulse') for (const net of claim.nets) this.declared.set(bits.level(net), claim.spacing);
  }

  /** The width of its pulses, if it is declared to carry some, or if one of its levels provably never lasts. */
  pulseWidthOf(bit: Bit): number | undefined {
    if (this.spacingOf(literalOf(bit)) !== undefined) return 1;
    const machine = this.machineOf(bit, 2);
    if (!machine) return undefined;
    const { key } = machine;
    if (!this.widths.has(key)) this.widths.set(key, provenWidth(machine));
    return this.widths.get(key);
  }

  /** For a bit that flips on a condition: the condition. */
  toggleOf(bit: Bit): Literal | undefined {
    const { wiring, resets } = this.structure;
    const { gates } = wiring;
    if (!wiring.registerOf(bit)) return undefined;
    const next = resets.outsideReset(wiring.nextOfBit(bit), bit, bit);
    const [fromLow, fromHigh] = [not(literalOf(bit)), literalOf(bit)].flatMap((fact) => gates.given([next], [fact]));
    return areEqual(gates, fromLow, not(fromHigh)) ? fromLow : undefined;
  }

  /** The fewest cycles between two that make the condition true, if it needs a declared pulse. */
  spacingOf(condition: Literal): number | undefined {
    if (this.declared.size === 0) return undefined;
    const { wiring, resets } = this.structure;
    const { gates, bits } = wiring;
    const needs = (node: number): boolean => isImpossible(gates, gates.given([condition], [not(literalOf(node))])[0]);
    const spacings = gates.cone([condition]).flatMap((node) => {
      const copies = bits.isBit(node) ? resets.copiesBehind(node) : [node];
      const last = copies[copies.length - 1];
      const logic = wiring.registerOf(last) ? [resets.outsideReset(wiring.nextOfBit(last), last)] : [];
      const spacing = [...copies.map(literalOf), ...logic].flatMap((each) => this.declared.get(each) ?? []).at(0);
      return spacing !== undefined && needs(node) ? [spacing] : [];
    });
    return spacings.length > 0 ? Math.max(...spacings) : this.declared.get(condition);
  }

  /** For a bit that runs by itself, as a divider's does: its first changes after reset. */
  changesOf(bit: Bit): readonly Change[] {
    const machine = this.machineOf(bit, Infinity);
    if (!machine || machine.inputs > 0) return [];
    const changes = this.changes.get(machine.key) ?? watch(machine);
    this.changes.set(machine.key, changes);
    return changes;
  }

  private machineOf(bit: Bit, rings: number): Subcircuit | undefined {
    const core = coreOf(this.structure, [bit]);
    return core && new Subcircuit(this.structure, core, rings, LARGEST_MACHINE);
  }
}

export interface Change {
  readonly cycle: number;
  readonly rises: boolean;
}

function watch(machine: Subcircuit): Change[] {
  const runner = new Runner(machine);
  const changes: Change[] = [];
  const cycles = affordableCycles(machine, LONGEST_WATCH);
  for (let cycle = 1; cycle <= cycles && changes.length < CHANGES_WATCHED; cycle++) {
    runner.step();
    if (runner.state[0] !== runner.before[0]) changes.push({ cycle, rises: runner.state[0] !== 0 });
  }
  return changes;
}

function provenWidth(machine: Subcircuit): number | undefined {
  const gates = new Gates();
  const formula = new Formula(gates);
  const levels = machine
    .trace(gates, machine.anyState(gates), LEAD_IN + WIDEST_PULSE + 1)
    .slice(LEAD_IN + 1)
    .map(([root]) => root);
  const widths = [levels, levels.map(not)].map((side) => {
    if (formula.allows(side) !== false) return Infinity;
    // A level that never comes is no pulse.
    return side.findIndex((_, cycle) => formula.allows(side.slice(0, cycle + 1)) === false) || Infinity;
  });
  const width = Math.min(...widths);
  return width === Infinity ? undefined : width;
}
