import fc from 'fast-check';
import { range } from 'plesio';
import { expect, test } from 'vitest';
import { CellTable, evaluate } from '@plesio/hdl-core/internal';
import { canBeTrue } from './decision-diagram.js';
import { canBeBlocked, Formula, isImpossible } from './formula.js';
import { Gates, TRUE } from './gates.js';
import { bitsOfValue, gatesOf } from './operators.js';

const RUNS = { seed: 1, numRuns: 300 };
const VARIABLES = 8;

const OPERATORS = 'add sub mul div rem and or xor shl shr signedShr eq lt signedLt'.split(' ');

test.each(OPERATORS)('the gates of %s compute what the reference does', (operator) =>
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 12 }), fc.bigInt(), fc.bigInt(), fc.nat(12), (width, a, b, shift) => {
      const table = new CellTable();
      const values = [BigInt.asUintN(width, a), BigInt.asUintN(width, b) >> BigInt(shift)];
      const [left, right] = values.map(() => table.append({ kind: 'input', width }));
      const cell = table.cells[table.binary(operator, left, right)];
      const expected = evaluate(
        cell,
        (net) => values[net],
        () => width,
      );
      expect(gatesOf(new Gates(), cell, (net) => bitsOfValue(values[net], width))).toEqual(
        bitsOfValue(expected, cell.width),
      );
    }),
    RUNS,
  ),
);

/** Clauses of three literals, about as many as make half of such formulas satisfiable. */
const clauses = fc.array(fc.array(fc.nat(2 * VARIABLES - 1), { minLength: 3, maxLength: 3 }), {
  minLength: 20,
  maxLength: 50,
});

function build(list) {
  const gates = new Gates();
  const variables = range(VARIABLES).map(() => gates.variable());
  const root = gates.all(list.map((clause) => gates.any(clause.map((each) => variables[each >> 1] ^ (each & 1)))));
  const holdsAt = (value) => list.every((clause) => clause.some((each) => ((value >> (each >> 1)) & 1) !== (each & 1)));
  return { gates, variables, root, holdsAt };
}

test('the solver, the diagrams and the lanes agree with trying every case', () => {
  const outcomes = new Set();
  fc.assert(
    fc.property(clauses, (list) => {
      const { gates, variables, root, holdsAt } = build(list);
      const isPossible = range(2 ** VARIABLES).some(holdsAt);
      const formula = new Formula(gates);
      outcomes.add(isPossible);
      expect([formula.allows([root]), canBeTrue(gates, root, (node) => node), !isImpossible(gates, root)]).toEqual(
        Array(3).fill(isPossible),
      );
      if (isPossible) expect(holdsAt(Number(formula.valueOf(variables)))).toBe(true);
    }),
    RUNS,
  );
  expect(outcomes.size).toBe(2);
});

test('a literal can be blocked exactly if some value of the controls leaves no way to it', () => {
  const outcomes = new Set();
  fc.assert(
    fc.property(clauses, (list) => {
      const { gates, variables, root, holdsAt } = build(list.slice(0, 12));
      const expected = range(8).some((controls) => range(32).every((others) => !holdsAt(controls + 8 * others)));
      outcomes.add(expected);
      expect(canBeBlocked(gates, root, (node) => variables.slice(0, 3).includes(2 * node))).toBe(expected);
    }),
    RUNS,
  );
  expect(outcomes.size).toBe(2);
});

test('the solver learns its way through the pigeonhole problem, and says when it gives up', () => {
  const gates = new Gates();
  const sits = range(7).map(() => range(6).map(() => gates.variable()));
  const apart = range(6).flatMap((hole) =>
    sits.flatMap((a, i) => sits.slice(0, i).map((b) => gates.and(a[hole], b[hole]) ^ TRUE)),
  );
  const root = gates.all([...sits.map((holes) => gates.any(holes)), ...apart]);
  expect([new Formula(gates).allows([root], 10), new Formula(gates).allows([root])]).toEqual([undefined, false]);
});
