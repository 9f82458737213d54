import { readFileSync } from 'node:fs';
import {
  Async,
  Bool,
  Bundle,
  connect,
  Domain,
  elaborate,
  Enum,
  Flipped,
  Input,
  instance,
  Memory,
  Module,
  mux,
  Output,
  Reg,
  RegNext,
  SInt,
  Stream,
  switchOn,
  UInt,
  Vec,
  when,
  Wire,
  withDomain,
} from 'plesio';
import { DualClockFifo, synchronize } from 'plesio/lib';
import { describe, expect, test } from 'vitest';
import { errorsIn, errorsOf, verilogOf } from './support/designs.js';

const lines = readFileSync(import.meta.filename, 'utf8').split('\n');
const lineOf = ({ source }) => (source.file === import.meta.filename ? lines[source.line - 1] : `in ${source.file}`);

const Byte = UInt(8);
const Inverter = Module('Inverter', { a: Input(Byte), y: Output(Byte) }, (io) => io.y.set(io.a.not()));
const Delay = Module('Delay', { a: Input(Bool), y: Output(Bool) }, (io) => io.y.set(RegNext(io.a)));
const PORTS = { flag: Input(Bool), a: Input(Byte), b: Input(Byte), s: Input(SInt(8)), nine: Input(UInt(9)) };

describe('one mistake gives one error at its line', () => {
  test.each([
    ['width-mismatch', (io) => io.a.add(io.nine), /expected UInt\(8\), but got the UInt\(9\) signal 'nine'/],
    ['width-mismatch', (io) => when(io.a, () => undefined), /expected Bool/],
    ['width-mismatch', (io) => mux(io.flag, io.a, io.nine), /UInt\(9\)/],
    ['sign-mismatch', (io) => Reg(Byte).set(io.s), /SInt\(8\) signal 's'/],
    ['type-mismatch', (io) => Wire(Enum('x', 'y')).set(io.flag), /expected Enum/],
    ['type-mismatch', () => connect(Wire(Stream(Byte)), Wire(Vec(Byte, 2))), /Type mismatch/],
    ['bad-value', () => Wire(Enum('x', 'y')).set('z'), /'z' is not a state/],
    ['bad-value', () => Wire(Bundle({ x: Bool, y: Bool })).set({ x: true }), /field 'y' .* is missing/],
    ['bad-value', (io) => Reg(Byte, { reset: io.a }), /must be a constant, but 'a' can change/],
    ['bad-value', (io) => io.a.add(2 ** 53 + 2), /beyond 53 bits/],
    ['bad-value', (io) => io.a.add(1.5), /not a whole number/],
    ['bad-value', (io) => io.a.add(NaN), /NaN/],
    ['bad-value', (io) => io.a.add(undefined), /undefined/],
    ['bad-value', (io) => io.a.bit(0.5), /bit position/],
    ['bad-value', (io) => io.a.add(Promise.resolve(1)), /a promise/],
    ['bad-value', () => instance(DualClockFifo), /Expected a Module, but got a function/],
    ['bad-option', () => UInt(2.5), /width must be a whole number/],
    ['bad-option', () => UInt(undefined), /undefined/],
    ['bad-option', () => Reg(Byte, { rest: 0 }), /no option 'rest'/],
    ['bad-option', () => DualClockFifo({ depth: 0 }), /depth must be a whole number from 1 .*, not 0/],
    ['bad-option', (io) => synchronize(io.flag, { stages: 1 }), /stages must be a whole number from 2 to 16, not 1/],
    ['bad-type', () => Reg(UInt), /must be a type/],
    ['bad-type', () => Reg(Stream(Byte)), /flow the other way/],
    ['bad-branch', (io) => switchOn(io.a).case([1, 1], () => undefined), /listed twice/],
    ['write-to-input', (io) => io.a.set(1), /'a' is an input of Test/],
    ['write-to-input', (io) => io.a.bit(io.b).set(true), /'a' is an input/],
    ['not-writable', (io) => io.a.add(1).set(1), /result of an operation/],
    ['undriven', () => Wire(Byte).named('lonely'), /wire 'lonely' is never set/],
    ['undriven', () => Reg(Byte).named('idle'), /register 'idle' is never set/],
    ['undriven', () => instance(Inverter), /instance input 'inverter.a' is never set/],
    ['partly-driven', () => Wire(Byte).slice(5, 2).set(0), /Nothing sets \[7:6], \[1:0]/],
    ['partly-driven', (io) => Wire(Vec(Byte, 1)).at(io.flag).set(0), /some conditions only/],
    ['out-of-range', () => Vec(Byte, 2).of([1, 2])[2], /Index 2 is outside/],
    ['javascript-operator', (io) => io.a + io.b, /JavaScript operator .* 'a'/],
    ['javascript-operator', (io) => io.a < io.b, /JavaScript operator/],
    ['javascript-operator', (io) => io.a & 1, /JavaScript operator/],
    ['javascript-operator', (io) => io.a == 1, /JavaScript operator/],
    ['javascript-operator', (io) => when(!io.flag, () => undefined), /not a JavaScript boolean/],
    ['javascript-operator', (io) => mux(io.a === io.b, io.a, io.b), /not a JavaScript boolean/],
    ['javascript-operator', (io) => (io.a = io.b), /'a' cannot be assigned with =/],
    ['javascript-operator', () => (Wire(Stream(Byte)).valid = true), /'valid' cannot be assigned/],
    ['javascript-operator', (io) => io.a[3], /\[3] does not select/],
    ['async-body', (io) => when(io.flag, async () => undefined), /cannot be async/],
    ['exception', (io) => io.missing.set(1), /threw TypeError/],
    ['limit', () => UInt(1e9), /1,000,000,000 bits; the limit is 65,536/],
    ['limit', () => Memory(UInt(64), 2 ** 32), /beyond the limit/],
    ['limit', () => Vec(Vec(Bool, 100_000), 100_000), /parts; the limit/],
    ['limit', (io) => io.a.repeat(1e9), /limit/],
  ])('%s: %#', (rule, body, message) => {
    const errors = errorsOf(PORTS, body);
    expect(errors.map((error) => error.rule)).toEqual([rule]);
    expect(errors[0].message).toMatch(message);
    // Long rows are wrapped, so the rule's name may stand on the line above.
    expect(lines.slice(errors[0].source.line - 2, errors[0].source.line).join()).toContain(`'${rule}'`);
    expect(errors[0].source.file).toBe(import.meta.filename);
  });
});

test('the message has the file, the line, its text and the fix, and none of our stack', () => {
  const design = Module('Test', { a: Input(UInt(9)), y: Output(Byte) }, (io) => {
    io.y.set(io.a);
  });
  let error;
  try {
    elaborate(design);
  } catch (thrown) {
    error = thrown;
  }
  expect(error.message).toMatch(
    /^test\/errors\.test\.ts:(\d+):\d+: error: Width mismatch.*\n +\1 \| +io\.y\.set\(io\.a\);\n.*\^\n +Fix: .*resize\(8\)/,
  );
  expect(error.stack).not.toContain('packages');
});

test('independent errors come at once, and none follows from another', () => {
  const Child = Module('Child', { y: Output(Bool) }, () => undefined);
  const errors = errorsOf({ ...PORTS, y: Output(UInt(9)), z: Output(Byte), unset: Output(Bool) }, (io) => {
    const sum = io.a.add(io.nine);
    io.y.set(sum.xor(io.nine).slice(8, 0));
    io.a.set(0);
    instance(Child);
    const ring = Wire(Byte);
    ring.set(ring.not());
    when(io.flag, () => io.z.set(ring));
  });
  expect(errors.map((error) => error.rule).sort()).toEqual([
    'combinational-loop',
    'partly-driven',
    'undriven',
    'undriven',
    'width-mismatch',
    'write-to-input',
  ]);
  expect(errors.map((error) => error.message).join()).toContain("output 'unset' of Test is never set");
});

test('a wire that is set in only some branches is an error, never a latch', () => {
  const body = (arms) => (io) => {
    const out = Wire(Byte);
    arms(io, () => out.set(1));
  };
  const rulesOf = (arms) =>
    errorsOf({ ...PORTS, mode: Input(Enum('x', 'y', 'z')) }, body(arms)).map((error) => error.rule);
  expect(rulesOf((io, set) => when(io.flag, set).elseWhen(io.a.eq(0), set))).toEqual(['partly-driven']);
  expect(rulesOf((io, set) => switchOn(io.mode).case(['x', 'y'], set))).toEqual(['partly-driven']);
  expect(rulesOf((io, set) => when(io.flag, set).otherwise(set))).toEqual([]);
  expect(rulesOf((io, set) => switchOn(io.mode).case(['x', 'y'], set).case('z', set))).toEqual([]);
});

describe('combinational loops', () => {
  test('are listed with their path, also through a child', () => {
    const [error, ...others] = errorsOf({}, () => {
      const start = Wire(Byte);
      const child = instance(Inverter);
      child.a.set(start);
      start.set(child.y);
    });
    expect(others).toEqual([]);
    expect(error.message).toBe('Combinational loop: start[0] -> child.a[0] -> child.y[0] -> child_y[0] -> start[0]');
    expect(error.notes.map(lineOf)).toEqual([
      expect.stringContaining('const start'),
      expect.stringContaining("Module('Inverter'"),
      expect.stringContaining("Module('Inverter'"),
      expect.stringContaining('const child'),
    ]);
  });

  const loopsIn = (connectUpper) =>
    errorsOf(PORTS, (io) => {
      const word = Wire(Byte);
      word.bit(0).set(io.flag);
      word.slice(7, 1).set(connectUpper(word, io));
    }).map((error) => error.rule);

  test.each([
    ['a sum of lower bits', (word, io) => word.slice(6, 0).add(io.a.resize(7))],
    ['a product of lower bits', (word, io) => word.mul(io.a).slice(6, 0)],
    ['lower bits shifted up', (word, io) => word.shl(io.a).slice(6, 0)],
    ['a comparison of bit 0', (word) => word.slice(0, 0).eq(0).repeat(7)],
    ['bits that a mask removes', (word) => word.and(1).slice(7, 1)],
    ['a register', (word) => RegNext(word.slice(7, 1))],
    [
      'a child that passes bits through',
      (word) => {
        const child = instance(Inverter);
        child.a.set(word);
        return child.y.slice(6, 0);
      },
    ],
  ])('are not seen in %s', (_, upper) => expect(loopsIn(upper)).toEqual([]));

  test.each([
    ['a sum of the same bits', (word, io) => word.slice(7, 1).add(io.a.resize(7))],
    ['bits shifted down', (word, io) => word.shr(io.a).slice(6, 0)],
    ['a comparison of all bits', (word) => word.eq(3).resize(7)],
    ['a single bit', (word, io) => word.bit(7).concat(io.a.resize(6))],
    ['a memory address', (word) => Memory(UInt(7), 4, { init: [] }).read(word.slice(2, 1))],
  ])('are seen in %s', (_, upper) => expect(loopsIn(upper)).toEqual(['combinational-loop']));
});

describe('domains', () => {
  const TWO = { fast: Domain({ a: Input(Bool) }), slow: Domain({}) };
  test.each([
    ['a register without one', TWO, ({ fast }) => RegNext(fast.a), /This register needs a clock/],
    ['a clocked child without one', TWO, ({ fast }) => instance(Delay).a.set(fast.a), /Delay needs a clock/],
    [
      'a port outside all of them',
      { ...TWO, loose: Input(Bool) },
      () => undefined,
      /'loose' of Test belongs to no domain/,
    ],
    [
      'one left unbound',
      TWO,
      ({ fast }) =>
        instance(
          Module('Two', { x: Domain({}), y: Domain({}) }, () => undefined),
          { x: fast },
        ),
      /'y' of Two is not bound/,
    ],
  ])('%s', (_, ports, body, message) => {
    expect(errorsOf(ports, body)).toMatchObject([{ rule: 'missing-domain', message: expect.stringMatching(message) }]);
  });

  test('a child without registers needs none', () => {
    expect(errorsOf({ ...TWO, pin: Async(Input(Byte)) }, ({ pin }) => instance(Inverter).a.set(pin))).toEqual([]);
  });

  test('a child that demands a reset cannot go where there is none', () => {
    const Child = Module('Child', {}, () => void Reg(Bool, { reset: true }), { reset: 'async' });
    expect(errorsOf({ bare: Domain({}, { reset: 'none' }) }, () => instance(Child))).toMatchObject([
      { rule: 'missing-reset' },
    ]);
  });

  test("'write-first' needs one clock", () => {
    const errors = errorsOf(TWO, ({ fast, slow }) => {
      const ram = Memory(Bool, 2, { readDuringWrite: 'write-first' });
      ram.write(0, fast.a, { domain: fast });
      withDomain(slow, () => ram.readSync(0));
    });
    expect(errors).toMatchObject([{ message: expect.stringContaining('on one clock') }]);
  });
});

describe("the builder's state", () => {
  const Plain = () => Module('Plain', { a: Input(Byte), y: Output(Byte) }, (io) => io.y.set(RegNext(io.a)));

  test('is clean after a throw', () => {
    const before = verilogOf(Plain());
    const errors = errorsOf(PORTS, (io) =>
      when(io.flag, () => {
        throw new Error('boom');
      }),
    );
    expect(errors).toMatchObject([{ message: expect.stringContaining('boom') }]);
    expect(lineOf(errors[0])).toContain("new Error('boom')");
    expect(verilogOf(Plain())).toBe(before);
    expect(() => Wire(Bool)).toThrow('only while the body of a Module runs');
  });

  test("refuses a parent's signal, and one of an earlier build", () => {
    let kept;
    const errors = errorsOf(PORTS, (outer) => {
      kept = outer.a;
      instance(Module('Inner', { y: Output(Byte) }, (io) => io.y.set(outer.a)));
    });
    expect(errors).toMatchObject([
      { rule: 'foreign-signal', message: expect.stringContaining("'a' belongs to module Test") },
    ]);
    const [stale] = errorsOf({ y: Output(Byte) }, (io) => io.y.set(kept.add(1)));
    expect(stale.message).toContain('an earlier build');
    expect(lineOf(stale)).toContain('kept.add(1)');
  });

  test('refuses an async module body', () => {
    expect(errorsOf({}, async () => undefined)).toMatchObject([{ rule: 'async-body' }]);
  });
});

describe('names', () => {
  test('a template string shows one', () => {
    let text;
    expect(errorsOf(PORTS, (io) => (text = `${io.nine}`))).toEqual([]);
    expect(text).toBe('nine');
  });

  test.each([
    [() => Bundle({ b: Bool, 2: Bool }), /JavaScript reorders/],
    [() => Bundle({ __proto__: Bool }), /'__proto__' cannot name/],
    [() => Module('M', { ['__proto__']: Input(Bool) }, () => undefined), /'__proto__' cannot name/],
    [() => Module('M', { 'a b': Input(Bool) }, () => undefined), /cannot name a port/],
    [() => Module('x; shell', {}, () => undefined), /cannot name a module/],
    [() => Module('M', { a_b: Input(Bool), a: Input(Bundle({ b: Bool })) }, () => undefined), /would both be 'a_b'/],
    [() => Module('M', { a: Bool }, () => undefined), /has no direction/],
    [() => Module('M', { a: Flipped(UInt) }, () => undefined), /must be a type/],
  ])('are refused where they would break: %#', (make, message) => expect(errorsIn(make)[0].message).toMatch(message));
});

describe('a generator that never ends is refused', () => {
  test('when it nests for ever, also on two branches', () => {
    const Tree = () =>
      Module('Tree', {}, () => {
        instance(Tree());
        instance(Tree());
      });
    expect(errorsIn(Tree)).toMatchObject([{ rule: 'limit', message: expect.stringContaining('more than 256 deep') }]);
  });

  test('when a few modules expand to too many cells', () => {
    let level = Inverter;
    for (let depth = 0; depth < 60; depth++) {
      const below = level;
      level = Module('Level', { a: Input(Byte), y: Output(Byte) }, (io) => {
        const [first, second] = [instance(below), instance(below)];
        first.a.set(io.a);
        second.a.set(first.y);
        io.y.set(second.y);
      });
    }
    expect(errorsIn(() => level)).toMatchObject([
      { rule: 'limit', message: expect.stringContaining('4,000,000 cells') },
    ]);
  });

  test('when a helper calls itself', () => {
    const deeper = (signal) => deeper(signal.not()).not();
    expect(errorsOf(PORTS, (io) => deeper(io.a))).toMatchObject([
      { rule: 'limit', message: expect.stringContaining('recurses') },
    ]);
  });
});
