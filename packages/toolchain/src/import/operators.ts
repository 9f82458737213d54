import { range } from '@plesio/hdl-core';
import type { BinaryOperator, CellTable, NetId, UnaryOperator } from '@plesio/hdl-core/internal';
import type { Wiring } from './wiring.js';
import { type Bit, type Bits, constantOfBits, isSet, type JsonCell, pinOf } from './yosys-json.js';

/** A cell's operands, and the width of its result. */
interface Operands {
  readonly wiring: Wiring;
  readonly table: CellTable;
  readonly cell: JsonCell;
  readonly a: Bits;
  readonly b: Bits;
  readonly aSigned: boolean;
  readonly bSigned: boolean;
  readonly width: number;
}

/** Gives a net of any width, which is then cut or extended with zeros. */
type Translate = (operands: Operands) => NetId;

function bothAt({ wiring, a, b, aSigned, bSigned }: Operands, width: number): [NetId, NetId] {
  return [wiring.operand(a, width, aSigned && bSigned), wiring.operand(b, width, aSigned && bSigned)];
}

/** Without the zeros at its top, which constants and Verilog's own extensions leave there. */
const significantWidth = (bits: Bits): number => bits.findLastIndex((bit) => bit !== '0') + 1;

const plain =
  (operator: BinaryOperator): Translate =>
  (operands) =>
    operands.table.binary(operator, ...bothAt(operands, operands.width));

const divide =
  (unsigned: BinaryOperator, signed: BinaryOperator): Translate =>
  (operands) => {
    const { table, a, b, aSigned, bSigned, width } = operands;
    return table.binary(
      aSigned && bSigned ? signed : unsigned,
      ...bothAt(operands, Math.max(a.length, b.length, width)),
    );
  };

const compare =
  (operator: 'eq' | 'lt', { swapped = false, inverted = false } = {}): Translate =>
  (operands) => {
    const { table, a, b } = operands;
    const signed = operands.aSigned && operands.bSigned;
    const nets = bothAt(
      operands,
      signed ? Math.max(a.length, b.length) : Math.max(significantWidth(a), significantWidth(b), 1),
    );
    const [left, right] = swapped ? [nets[1], nets[0]] : nets;
    const result = table.binary(operator === 'lt' && signed ? 'signedLt' : operator, left, right);
    return inverted ? table.not(result) : result;
  };

/** No value here is ever `x` or `z`. */
const identical =
  (inverted: boolean): Translate =>
  (operands) =>
    [...operands.a, ...operands.b].some((bit) => bit === 'x' || bit === 'z')
      ? operands.table.constant(1, BigInt(inverted))
      : compare('eq', { inverted })(operands);

const reduce =
  (operator: UnaryOperator, inverted = false): Translate =>
  ({ wiring, table, a }) => {
    const result = table.unary(operator, wiring.read(a));
    return inverted ? table.not(result) : result;
  };

const logical =
  (operator: 'and' | 'or'): Translate =>
  ({ wiring, table, a, b }) =>
    table.binary(operator, table.unary('orReduce', wiring.read(a)), table.unary('orReduce', wiring.read(b)));

const countOf = ({ wiring, b }: Operands): NetId => wiring.read(b.slice(0, significantWidth(b)));

const shiftLeft: Translate = (operands) =>
  operands.table.binary(
    'shl',
    operands.wiring.operand(operands.a, operands.width, operands.aSigned),
    countOf(operands),
  );

const shiftRight =
  (keepsSign: boolean): Translate =>
  (operands) => {
    const { wiring, table, a, aSigned, width } = operands;
    return table.binary(
      keepsSign && aSigned ? 'signedShr' : 'shr',
      wiring.operand(a, Math.max(a.length, width), aSigned),
      countOf(operands),
    );
  };

/** To the right, or to the left by a negative count. */
const shiftEitherWay: Translate = (operands) => {
  const { wiring, table, a, b, aSigned, bSigned, width } = operands;
  const value = wiring.operand(a, Math.max(a.length, width), aSigned);
  const right = table.resize(table.binary('shr', value, countOf(operands)), width);
  if (!bSigned) return right;
  const left = table.binary(
    'shl',
    table.resize(value, width),
    table.binary('sub', table.zeros(b.length), wiring.read(b)),
  );
  return table.mux(wiring.read(b.slice(-1)), left, right);
};

const power: Translate = ({ wiring, table, a, b, aSigned, bSigned, width }) => {
  const one = table.constant(width, 1n);
  let [result, square] = [one, wiring.operand(a, width, aSigned)];
  for (const bit of b.slice(0, significantWidth(b))) {
    result = table.mux(wiring.read([bit]), table.binary('mul', result, square), result);
    square = table.binary('mul', square, square);
  }
  if (!bSigned) return result;
  // With a negative exponent, only 1 and -1 give anything but 0.
  const base = wiring.read(a);
  const isUnit = table.or(table.equals(base, 1n), aSigned ? table.unary('andReduce', base) : table.zeros(1));
  return table.mux(table.and(wiring.read(b.slice(-1)), table.not(isUnit)), table.zeros(width), result);
};

/** The constants that a select bit compares one signal with. */
function matchesOf(wiring: Wiring, bit: Bit): { selector: Bits; values: bigint[] } | undefined {
  const cell = wiring.producers.get(bit);
  if (!cell || pinOf(cell, 'Y')[0] !== bit) return undefined;
  const [a, b] = [pinOf(cell, 'A'), pinOf(cell, 'B')];
  if (cell.type === '$logic_not') return { selector: a, values: [0n] };
  if (cell.type === '$eq') {
    const value = constantOfBits(b);
    return value === undefined || isSet(cell.parameters.A_SIGNED) || b.length > a.length
      ? undefined
      : { selector: a, values: [value] };
  }
  const tests =
    cell.type === '$reduce_or'
      ? a.map((each) => (wiring.producers.get(each)?.type === '$reduce_or' ? undefined : matchesOf(wiring, each)))
      : [];
  const selector = tests.at(0)?.selector;
  return selector && tests.every((test) => test?.selector.join() === selector.join())
    ? { selector, values: tests.flatMap((test) => test?.values ?? []) }
    : undefined;
}

/** Picks among values as a `$mux` or `$pmux` does. The last select bit belongs to the first item of a `case`. */
export function choose(wiring: Wiring, cell: JsonCell, valueOf: (bits: Bits) => NetId): NetId {
  const { table } = wiring;
  const [a, b, selects] = ['A', 'B', 'S'].map((pin) => pinOf(cell, pin));
  const values = range(selects.length).map((index) => valueOf(b.slice(index * a.length, (index + 1) * a.length)));
  const tests = selects.length > 1 ? selects.map((bit) => matchesOf(wiring, bit)) : [];
  const selector = tests.at(0)?.selector;
  if (!selector || tests.some((test) => test?.selector.join() !== selector.join())) {
    return values.reduce((rest, value, index) => table.mux(wiring.read([selects[index]]), value, rest), valueOf(a));
  }
  const taken = new Set<bigint>();
  const isNew = (value: bigint): boolean => !taken.has(value) && taken.add(value).size > 0;
  const arms = range(values.length)
    .reverse()
    .map((index) => ({ matches: tests[index]?.values.filter(isNew) ?? [], value: values[index] }));
  return table.case(wiring.read(selector), arms, valueOf(a));
}

const multiplexer: Translate = ({ wiring, cell }) => choose(wiring, cell, (bits) => wiring.read(bits));
const extended: Translate = ({ wiring, a, aSigned, width }) => wiring.operand(a, width, aSigned);

const TRANSLATIONS: ReadonlyMap<string, Translate> = new Map(
  Object.entries<Translate>({
    $pos: extended,
    $buf: extended,
    $not: (operands) => operands.table.not(extended(operands)),
    $neg: (operands) => operands.table.binary('sub', operands.table.zeros(operands.width), extended(operands)),
    ...{
      $and: plain('and'),
      $or: plain('or'),
      $xor: plain('xor'),
      $add: plain('add'),
      $sub: plain('sub'),
      $mul: plain('mul'),
    },
    $xnor: (operands) => operands.table.not(plain('xor')(operands)),
    ...{ $div: divide('div', 'signedDiv'), $mod: divide('rem', 'signedRem'), $pow: power },
    ...{ $reduce_and: reduce('andReduce'), $reduce_or: reduce('orReduce'), $reduce_bool: reduce('orReduce') },
    ...{ $reduce_xor: reduce('xorReduce'), $reduce_xnor: reduce('xorReduce', true) },
    ...{ $logic_not: reduce('orReduce', true), $logic_and: logical('and'), $logic_or: logical('or') },
    ...{ $eq: compare('eq'), $ne: compare('eq', { inverted: true }), $eqx: identical(false), $nex: identical(true) },
    ...{ $lt: compare('lt'), $ge: compare('lt', { inverted: true }) },
    ...{ $gt: compare('lt', { swapped: true }), $le: compare('lt', { swapped: true, inverted: true }) },
    ...{ $shl: shiftLeft, $sshl: shiftLeft, $shr: shiftRight(false), $sshr: shiftRight(true) },
    ...{ $shift: shiftEitherWay, $shiftx: (operands) => shiftEitherWay({ ...operands, aSigned: false }) },
    ...{ $mux: multiplexer, $pmux: multiplexer },
    $bwmux: ({ wiring, table, cell, a, b }) => {
      const mask = wiring.read(pinOf(cell, 'S'));
      return table.or(table.and(wiring.read(b), mask), table.and(wiring.read(a), table.not(mask)));
    },
  }),
);

export const isCombinational = (cell: JsonCell): boolean => TRANSLATIONS.has(cell.type);

/** The value on the cell's pin `Y`. */
export function translate(wiring: Wiring, cell: JsonCell): NetId {
  const { table } = wiring;
  const width = pinOf(cell, 'Y').length;
  const [aSigned, bSigned] = [isSet(cell.parameters.A_SIGNED), isSet(cell.parameters.B_SIGNED)];
  const result = TRANSLATIONS.get(cell.type)?.({
    wiring,
    table,
    cell,
    a: pinOf(cell, 'A'),
    b: pinOf(cell, 'B'),
    aSigned,
    bSigned,
    width,
  });
  return table.resize(result ?? table.zeros(width), width);
}
