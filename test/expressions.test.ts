import fc from 'fast-check';
import {
  Bool,
  Bundle,
  concat,
  elaborate,
  Input,
  Module,
  mux,
  Output,
  pack,
  range,
  SInt,
  typeOf,
  UInt,
  Vec,
  Wire,
} from 'plesio';
import { simulate } from 'plesio/sim';
import { describe, expect, test } from 'vitest';
import { topOf } from '@plesio/hdl-core/internal';
import { benchAround, errorsOf, verilogOf } from './support/designs.js';
import { lacks, lint, runIcarus } from './support/tools.js';

const u = (width, value) => ({ type: UInt(width), value: BigInt(value) });
const s = (width, value) => ({ type: SInt(width), value: BigInt(value) });
const five = () => Vec(UInt(8), 5).of([1, 2, 3, 4, 5]);

// Each row: what it shows, the operands, the expression, and its value.
const ROWS = [
  ['a widening add keeps its carry', [u(8, 200), u(8, 100)], (a, b) => a.addWide(b).shr(1).resize(8), 150],
  ['NOT is not widened by its context', [u(4, 15)], (a) => a.not().resize(8), 0],
  ['a shift is not widened by its context', [u(4, 15)], (a) => a.shl(2).resize(8), 0x0c],
  ['nor is a shift by a signal', [u(4, 15), u(2, 2)], (a, n) => a.shl(n).resize(8), 0x0c],
  [
    'a signed shift beside an unsigned arm',
    [s(8, -8), u(1, 1), u(8, 0)],
    (a, n, b) => mux(n.asBool(), a.shr(n).asUInt(), b),
    0xfc,
  ],
  [
    'a signed quotient beside an unsigned term',
    [s(8, -7), s(8, 2), u(8, 0)],
    (a, b, c) => a.div(b).asUInt().add(c),
    253,
  ],
  [
    'mixed signs compare by value once widened',
    [s(8, -1), u(8, 200)],
    (a, b) => a.resize(9).lt(b.resize(9).asSInt()),
    1,
  ],
  ['mixed signs multiply by value once widened', [s(8, -8), u(8, 100)], (a, b) => a.mul(b.resize(9).asSInt()), -800],
  ['a signed value extends with its sign', [s(8, -1)], (a) => a.resize(16).asUInt(), 0xffff],
  ['an unsigned value extends with zeros', [u(8, 255)], (a) => a.resize(16), 0x00ff],
  ['1 is not below -1 in four bits', [s(4, 1), s(4, -1)], (a, b) => a.lt(b), 0],
  ['a shift left by 32', [u(8, 200), u(8, 32)], (a, n) => a.shl(n), 0],
  ['a shift right by 64', [u(8, 200), u(8, 64)], (a, n) => a.shr(n), 0],
  ['a signed shift right by 200', [s(8, -8), u(8, 200)], (a, n) => a.shr(n), -1],
  ['a shift by nearly 2^32', [u(8, 200), u(32, 0xfffffff8)], (a, n) => a.shr(n), 0],
  ['a shift by 2^64', [u(8, 200), u(70, 1n << 64n)], (a, n) => a.shl(n), 0],
  ['a widening shift', [u(8, 200), u(3, 7)], (a, n) => a.shlWide(n), 25600],
  ['division truncates', [s(8, -7), s(8, 2)], (a, b) => a.div(b), -3],
  ['the remainder has the sign of the dividend', [s(8, -7), s(8, 2)], (a, b) => a.rem(b), -1],
  ...[8, 32, 64].flatMap((width) => {
    const lowest = -(1n << BigInt(width - 1));
    return [
      [`the lowest s${width} divided by -1`, [s(width, lowest), s(width, -1)], (a, b) => a.div(b), lowest],
      [`and its remainder in ${width} bits`, [s(width, lowest), s(width, -1)], (a, b) => a.rem(b), 0],
    ];
  }),
  ...[u(8, 9), s(8, -9), u(64, 9), s(100, -9)].flatMap((dividend) =>
    ['div', 'rem'].map((name) => [
      `${name} of ${dividend.type} by zero`,
      [dividend, { ...dividend, value: 0n }],
      (a, b) => a[name](b),
      0,
    ]),
  ),
  ['no bits AND-reduce to 1', [u(0, 0)], (a) => a.andReduce(), 1],
  ['no bits OR- and XOR-reduce to 0', [u(0, 0)], (a) => a.orReduce().or(a.xorReduce()), 0],
  ['no bits extend to 0', [s(0, 0)], (a) => a.resize(8), 0],
  [
    'no bits drop out of a concatenation',
    [u(4, 10), u(0, 0)],
    (a, none) => concat(none, a, none.repeat(3), a.repeat(0)),
    10,
  ],
  ['a slice of a sum', [u(8, 0x3c), u(8, 0x0f)], (a, b) => a.add(b).slice(3, 0), 0xb],
  ['a bit of a literal', [u(3, 2)], (n) => UInt(8).of(5).bit(n), 1],
  ['bit 0 of a scalar', [u(1, 1)], (a) => a.bit(0), 1],
  ['a dynamic slice', [u(16, 0xabcd), u(4, 4)], (a, low) => a.sliceAt(low, 8), 0xbc],
  ['a dynamic slice across the end', [s(16, -2), u(4, 12)], (a, low) => a.sliceAt(low, 8), 0x0f],
  ['a dynamic bit past the end', [u(5, 31), u(3, 6)], (a, n) => a.bit(n), 0],
  ['an element past the end', [u(3, 6)], (n) => five().at(n), 0],
  ['an element in range', [u(3, 4)], (n) => five().at(n), 5],
  ['the literal 2^32', [u(33, 1)], (a) => a.add(2 ** 32), 2 ** 32 + 1],
  ['a negative literal', [s(5, 1)], (a) => a.add(-3), -2],
  ['a positive literal in an odd signed width', [s(19, 0)], (a) => a.or(8), 8],
  ['a very long literal', [u(600, 1)], (a) => a.xor((1n << 599n) + 5n), (1n << 599n) + 4n],
  ['a rotation', [u(8, 0x81)], (a) => a.rotateLeft(1), 3],
  ['a pattern', [u(6, 0b101101)], (a) => concat(a.matches('10?_1?1'), a.matches('11?_???')), 2],
  [
    'fields pack from the lowest bits up',
    [u(4, 1), u(4, 2)],
    (a, b) => pack(Bundle({ a: UInt(4), b: UInt(4) }).of({ a, b })),
    0x21,
  ],
];

/** The type of a row's result, and the value that the constant folder finds for it. */
function folded(operands, build) {
  let type;
  const design = (width) =>
    Module('Folded', { out: Output(UInt(width)) }, (io) => {
      const result = build(...operands.map((operand) => operand.type.of(operand.value)));
      type = typeOf(result);
      io.out.set(result.asUInt().resize(width));
    });
  const { cells } = topOf(elaborate(design(1000)));
  expect(cells.map((cell) => cell.kind)).toEqual(['wire', 'const']);
  return { type, bits: cells[1].value };
}

describe.each(ROWS)('%s', (_, operands, build, value) => {
  const make = () => {
    const { type, bits } = folded(operands, build);
    const inputs = Object.fromEntries(operands.map((operand, index) => [`in${index}`, Input(operand.type)]));
    const design = Module('Row', { ...inputs, out: Output(type) }, (io) =>
      io.out.set(build(...operands.map((_, index) => io[`in${index}`]))),
    );
    return { design, bits, expected: BigInt.asUintN(type.width, BigInt(value)) };
  };

  test('in the folder and the simulator', async () => {
    const { design, bits, expected } = make();
    expect(bits).toBe(expected);
    await simulate(design, {}, (dut) => {
      operands.forEach((operand, index) => dut[`in${index}`].set(operand.value));
      expect(dut.out.getBig()).toBe(BigInt(value));
    });
  });

  test.skipIf(lacks('iverilog'))('in Icarus', () => {
    const { design, expected } = make();
    const pokes = operands.flatMap(({ type, value }, index) =>
      type.width === 0 ? [] : `in${index} = ${type.width}'d${BigInt.asUintN(type.width, value)};`,
    );
    expect(runIcarus(design, benchAround(design, `${pokes.join(' ')} #1 $display("%0d", out);`))).toEqual([
      String(expected),
    ]);
    expect(verilogOf(design)).not.toMatch(/\[-1:0]|\b0'[bdh]|\{0\{|'d-/);
  });
});

// Written on plain integers, apart from the definitions that the product uses.
const MEANINGS = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  addWide: (a, b) => a + b,
  subWide: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => (b === 0n ? 0n : a / b),
  rem: (a, b) => (b === 0n ? 0n : a % b),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
  not: (a) => ~a,
  neg: (a) => -a,
  shl: (a, _, n) => a << n,
  shr: (a, _, n) => a >> n,
  orReduce: (a) => a !== 0n,
  andReduce: (a, _, __, width) => BigInt.asIntN(width, a) === -1n,
  xorReduce: (a, _, __, width) => range(width).filter((bit) => (a >> BigInt(bit)) & 1n).length % 2,
};

describe.each([1, 31, 32, 33, 53, 54, 63, 64, 65, 128, 200, 600])('every operator at %i bits', (width) => {
  describe.each([
    ['unsigned', UInt, BigInt.asUintN],
    ['signed', SInt, BigInt.asIntN],
  ])('%s', (_, Integer, wrap) => {
    const names = Object.keys(MEANINGS);
    const apply = (name, a, b, n) => a[name](name.startsWith('sh') ? n : b).asUInt();
    const widths = names.map(
      (name) => folded([{ type: Integer(width), value: 0n }], (a) => UInt(16).of(apply(name, a, a, 0).width)).bits,
    );
    const results = Bundle(Object.fromEntries(names.map((name, index) => [`of_${name}`, UInt(Number(widths[index]))])));
    const design = Module(
      'Operators',
      { a: Input(Integer(width)), b: Input(Integer(width)), n: Input(UInt(10)), out: Output(results) },
      (io) => {
        for (const name of names) io.out[`of_${name}`].set(apply(name, io.a, io.b, io.n));
      },
    );

    const top = 1n << BigInt(width);
    const corners = [0n, 1n, -1n, top >> 1n, (top >> 1n) - 1n].map((value) => wrap(width, value));
    const random = fc
      .noBias(fc.tuple(fc.bigInt({ min: 0n, max: top - 1n }), fc.nat({ max: width })))
      .map(([bits, cut]) => wrap(width, bits) >> BigInt(cut % 2 ? cut : 0));
    const pairs = [
      ...corners.flatMap((a) => corners.map((b) => [a, b])),
      ...fc.sample(fc.tuple(random, random), { seed: width, numRuns: 25 }),
    ];
    const cases = pairs.map(([a, b], index) => ({
      a,
      b,
      n: BigInt([0, 1, width - 1, width, 31, 32, 64, 1000, index][index % 9]),
    }));
    const expectedOf = ({ a, b, n }) =>
      names.map((name, index) => BigInt.asUintN(Number(widths[index]), BigInt(MEANINGS[name](a, b, n, width))));

    test('in the simulator', () =>
      simulate(design, {}, (dut) => {
        for (const each of cases) {
          for (const port of ['a', 'b', 'n']) dut[port].set(each[port]);
          expect(Object.values(dut.out.getBig()), `${each.a}, ${each.b}, ${each.n}`).toEqual(expectedOf(each));
        }
      }));

    test('in the folder', () => {
      for (const each of cases.filter((_, index) => index % 3 === 0)) {
        const constant = Module('Folded', { out: Output(results) }, (io) => {
          for (const name of names)
            io.out[`of_${name}`].set(apply(name, Integer(width).of(each.a), Integer(width).of(each.b), each.n));
        });
        const { cells, ports } = topOf(elaborate(constant));
        expect(ports.map(({ net }) => cells[cells[net].input].value)).toEqual(expectedOf(each));
      }
    });

    test.skipIf(lacks('iverilog'))('in Icarus', () => {
      // Icarus 11 is itself wrong on some divisions by 1 above 64 bits.
      const usable = cases.filter(({ b }) => width <= 64 || (b !== 1n && b !== -1n));
      const show = `#1 $display("${names.map(() => '%0d').join(' ')}", ${names.map((name) => `out_of_${name}`).join(', ')});`;
      const steps = usable.map(
        ({ a, b, n }) =>
          `a = ${width}'d${BigInt.asUintN(width, a)}; b = ${width}'d${BigInt.asUintN(width, b)}; n = ${n}; ${show}`,
      );
      expect(runIcarus(design, benchAround(design, steps.join('\n')))).toEqual(
        usable.map((each) => expectedOf(each).join(' ')),
      );
    });
  });
});

describe('what is refused', () => {
  const ports = { a: Input(UInt(8)), nine: Input(UInt(9)), s: Input(SInt(8)), count: Input(UInt(32)) };
  test.each([
    [
      'a comparison of mixed signs',
      (io) => io.s.lt(io.a),
      /Sign mismatch: expected SInt\(8\), but got the UInt\(8\) signal 'a'/,
    ],
    ['a product of mixed signs', (io) => io.s.mul(io.a), /Sign mismatch/],
    ['a negative shift count', (io) => io.a.shl(-1), /shift count must be .* not -1/],
    ['a signed shift count', (io) => io.a.shl(io.s), /shift count must be a UInt/],
    ['a shift that would give billions of bits', (io) => io.a.shlWide(io.count), /4,294,967,303 bits/],
    ['a literal that does not fit', (io) => io.a.add(256), /256 does not fit UInt\(8\)/],
    ['a negative unsigned literal', (io) => io.a.eq(-1), /-1 does not fit/],
    ['nine bits into eight', (io) => Wire(UInt(8)).set(io.nine), /Width mismatch/],
    ['a bit past the end', (io) => io.a.bit(8), /Bit 8 is outside/],
    ['a slice the wrong way round', (io) => io.a.slice(2, 5), /the high bit first/],
    ['a slice with a signal as bound', (io) => io.a.slice(io.count, 0), /two whole numbers/],
  ])('%s', (_, body, message) => {
    const errors = errorsOf(ports, body);
    expect(errors).toHaveLength(1);
    expect(errors[0].message).toMatch(message);
    expect(errors[0].source.file).toBe(import.meta.filename);
  });
});

describe('a carry chain held in one vector', () => {
  const Adder = Module('Adder', { a: Input(UInt(4)), b: Input(UInt(4)), sum: Output(UInt(5)) }, (io) => {
    const carry = Wire(UInt(5));
    carry.bit(0).set(false);
    carry.slice(4, 1).set(io.a.and(io.b).or(io.a.xor(io.b).and(carry.slice(3, 0))));
    io.sum.set(io.a.xor(io.b).resize(5).xor(carry));
  });

  test('settles', () =>
    simulate(Adder, {}, (dut) => {
      for (const both of range(256)) {
        dut.a.set(both >> 4);
        dut.b.set(both & 15);
        expect(dut.sum.get()).toBe((both >> 4) + (both & 15));
      }
    }));

  test.skipIf(lacks('iverilog'))('settles in Icarus, also through a sum', () => {
    expect(runIcarus(Adder, benchAround(Adder, 'a = 15; b = 1; #1 $display("%0d", sum);'))).toEqual(['16']);
    const Series = Module('Series', { step: Input(UInt(3)), first: Input(Bool), out: Output(UInt(4)) }, (io) => {
      io.out.bit(0).set(io.first);
      io.out.slice(3, 1).set(io.out.slice(2, 0).add(io.step));
    });
    // The upper bits, 101, are the lower ones, 011, plus 2.
    expect(runIcarus(Series, benchAround(Series, 'step = 2; first = 1; #1 $display("%b", out);'))).toEqual(['1011']);
  });

  test.skipIf(lacks('verilator'))('lints', () => expect(lint(Adder)).toBe(''));
});
