import { type Cell, isComparison, type NetId } from '@plesio/hdl-core/internal';
import type { Structure } from '../circuit/structure.js';
import type { Bit } from '../logic/bit-level.js';
import { isConstant, type Literal, literalOf, not } from '../logic/gates.js';

/** Some bits of one clock, and the registers from which they take their data, as opposed to their conditions. */
export interface Core {
  readonly roots: readonly Bit[];
  /** The literal that rises at their edge. */
  readonly edge: Literal;
  readonly registers: ReadonlySet<NetId>;
  /** The selects and comparisons that steer them. */
  readonly conditions: readonly NetId[];
  /** No data comes from anywhere else but from pins and other families. */
  readonly isClosed: boolean;
  /** What acts as their synchronous reset without being declared as one. */
  readonly resets: readonly Literal[];
}

const MOST_BITS = 160;
const MOST_NETS = 5000;
const MOST_SIGNALS_TRIED = 32;

const isTest = (cell: Cell): boolean =>
  cell.kind === 'unary'
    ? cell.operator === 'andReduce' || cell.operator === 'orReduce'
    : cell.kind === 'binary' && isComparison(cell.operator);

const dataOperandsOf = (cell: Cell, operands: readonly NetId[]): readonly NetId[] =>
  cell.kind === 'mux' ? [cell.whenTrue, cell.whenFalse] : isTest(cell) ? [] : operands;

/** Nothing, unless the bits are all in registers with one clock edge. */
export function coreOf(structure: Structure, roots: readonly Bit[]): Core | undefined {
  const { wiring, circuit } = structure;
  const edges = roots.map((bit) => {
    const cell = wiring.registerOf(bit);
    return cell && wiring.edgeOf(cell);
  });
  const [edge] = edges;
  if (edge === undefined || edges.some((each) => each !== edge)) return undefined;

  const seen = new Set(roots.map((bit) => wiring.bits.netOf(bit)));
  const family = circuit.reaching[wiring.bits.netOf(roots[0])];
  const [registers, own] = [new Set<NetId>(), seen.size];
  const conditions: NetId[] = [];
  let [bits, isClosed] = [0, true];
  for (const net of seen) {
    const cell = wiring.cells[net];
    if (cell.kind === 'mux' || isTest(cell)) conditions.push(cell.kind === 'mux' ? cell.select : net);
    const fits = registers.size < own || (bits + cell.width <= MOST_BITS && seen.size < MOST_NETS);
    if (cell.kind === 'register' && wiring.edgeOf(cell) === edge && fits) {
      registers.add(net);
      bits += cell.width;
      seen.add(cell.next);
    } else if (seen.size >= MOST_NETS) isClosed = false;
    else if (!wiring.isSource(net)) for (const operand of dataOperandsOf(cell, wiring.before(net))) seen.add(operand);
    else if (cell.kind !== 'input' && circuit.reaching[net] === family) isClosed = false;
  }
  return { roots, edge, registers, conditions, isClosed, resets: impliedResets(structure, roots, registers) };
}

/** The single signals that make all the roots constant at one level, and not at the other. */
function forcingSignals({ wiring }: Structure, roots: readonly Bit[], resets: readonly Literal[]): Literal[] {
  const { gates, bits, cells } = wiring;
  const next = gates.given(
    roots.map((bit) => wiring.nextOfBit(bit)),
    resets.map(not),
  );
  const forces = (fact: Literal): boolean => next.every((bit) => isConstant(gates.given([bit], [fact])[0]));
  return bits
    .readBy(next)
    .filter((bit) => cells[bits.netOf(bit)].width === 1)
    .slice(0, MOST_SIGNALS_TRIED)
    .flatMap((bit) => {
      const [high, low] = [literalOf(bit), not(literalOf(bit))].map(forces);
      return high === low ? [] : [literalOf(bit) ^ Number(low)];
    });
}

/**
 * A counter's own wrap also sets it to a constant, and so does a clear, which makes a code jump like any other fault.
 * A reset is told from those by what else it acts on, or by coming from another domain.
 */
function impliedResets(structure: Structure, roots: readonly Bit[], registers: ReadonlySet<NetId>): Literal[] {
  const { wiring, resets, ancestry, circuit } = structure;
  const { bits } = wiring;
  const rootNets = new Set(roots.map((bit) => bits.netOf(bit)));
  const isOutside = (literal: Literal): boolean =>
    ![...ancestry.of(bits.netOf(literal >> 1), 4)].some(
      (net) => registers.has(net) && (rootNets.has(net) || wiring.cells[net].width > 1),
    );
  const family = circuit.reaching[bits.netOf(roots[0])];
  const isShared = (literal: Literal): boolean =>
    resets.copiesBehind(literal >> 1).some((bit) => circuit.foreignFamilyOf(bits.netOf(bit), family)) ||
    resets.resetByCopiesOf(literal >> 1).some((net) => !registers.has(net));

  const outermost = [...registers]
    .flatMap((net) => {
      const cell = wiring.cells[net];
      return cell.kind === 'register' && !cell.reset && (cell.width > 1 || rootNets.has(net))
        ? resets.signalsOf(cell)
        : [];
    })
    .filter(isOutside);
  const isDeclared = roots.some((bit) => wiring.registerOf(bit)?.reset);
  const firstOf = (candidates: readonly Literal[]): Literal[] =>
    isDeclared || candidates.some(isShared) ? candidates.filter(isShared) : [...candidates];
  const inner = (known: readonly Literal[]): Literal[] =>
    roots.length > 1 ? forcingSignals(structure, roots, known).filter(isOutside) : [];
  const first = [...new Set(firstOf(outermost.length > 0 ? outermost : inner([])))];
  return [...first, ...(first.length > 0 ? inner(first).filter(isShared) : [])];
}
