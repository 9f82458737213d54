import fc from 'fast-check';
import {
  Bool,
  Bundle,
  connect,
  Domain,
  Enum,
  equal,
  Flipped,
  Input,
  Latch,
  Module,
  mux,
  Optional,
  Output,
  pack,
  range,
  Reg,
  RegNext,
  SInt,
  stateMachine,
  Stream,
  switchOn,
  UInt,
  unpack,
  Vec,
  when,
  Wire,
} from 'plesio';
import { simulate } from 'plesio/sim';
import { describe, expect, test } from 'vitest';
import { benchAround, CLOCK, verilogOf } from './support/designs.js';
import { lacks, runIcarus } from './support/tools.js';

const Byte = UInt(8);

test('assignments under conditions do what the same statements do in JavaScript', () => {
  const { block } = fc.letrec((tie) => ({
    block: fc.array(tie('statement'), { maxLength: 3 }),
    statement: fc.oneof(
      { maxDepth: 2 },
      fc.record({ low: fc.nat(7), size: fc.integer({ min: 1, max: 8 }), value: fc.nat(255), variable: fc.boolean() }),
      fc.record({
        arms: fc.array(fc.tuple(fc.nat(3), tie('block')), { minLength: 1, maxLength: 3 }),
        otherwise: fc.option(tie('block')),
      }),
      fc.record({
        cases: fc.uniqueArray(fc.tuple(fc.nat(3), tie('block')), { selector: ([match]) => match }),
        otherwise: fc.option(tie('block')),
      }),
    ),
  }));
  const clip = ({ low, size, value }) => [Math.min(size, 8 - low), value % 2 ** Math.min(size, 8 - low)];

  const build = (statements, target, input) => {
    for (const statement of statements) {
      const body = (inner) => () => build(inner, target, input);
      if (statement.arms) {
        const [[first, then], ...rest] = statement.arms;
        const chain = rest.reduce(
          (open, [bit, inner]) => open.elseWhen(input.bit(bit), body(inner)),
          when(input.bit(first), body(then)),
        );
        if (statement.otherwise) chain.otherwise(body(statement.otherwise));
      } else if (statement.cases) {
        const chain = statement.cases.reduce(
          (open, [match, inner]) => open.case(match, body(inner)),
          switchOn(input.slice(2, 1)),
        );
        if (statement.otherwise) chain.default(body(statement.otherwise));
      } else target.sliceAt(statement.variable ? input : statement.low, clip(statement)[0]).set(clip(statement)[1]);
    }
  };
  const interpret = (statements, start, input) =>
    statements.reduce((word, statement) => {
      const taken =
        statement.arms?.find(([bit]) => (input >> bit) & 1) ??
        statement.cases?.find(([match]) => match === ((input >> 1) & 3));
      if (statement.arms ?? statement.cases) return interpret(taken?.[1] ?? statement.otherwise ?? [], word, input);
      const [[size, value], low] = [clip(statement), statement.variable ? input : statement.low];
      return ((word & ~((2 ** size - 1) << low)) | (value << low)) & 255;
    }, start);

  return fc.assert(
    fc.asyncProperty(block, (statements) => {
      const design = Module('Statements', { input: Input(UInt(4)), wire: Output(Byte), held: Output(Byte) }, (io) => {
        const held = Reg(Byte, { reset: 0xa5 });
        io.wire.set(0x3c);
        for (const target of [held, io.wire]) build(statements, target, io.input);
        io.held.set(held);
      });
      return simulate(design, CLOCK, async (dut, sim) => {
        let held = 0xa5;
        for (const input of range(16)) {
          dut.input.set(input);
          await sim.tick();
          held = interpret(statements, held, input);
          expect([dut.wire.get(), dut.held.get()]).toEqual([interpret(statements, 0x3c, input), held]);
        }
      });
    }),
    { seed: 1, numRuns: 150 },
  );
});

test('what is declared under a condition is not itself conditional', () => {
  const design = Module('Nested', { show: Input(Bool), a: Input(Byte), y: Output(Byte) }, (io) => {
    io.y.set(0);
    when(io.show, () => {
      const inner = Wire(Byte);
      inner.set(io.a);
      io.y.set(RegNext(inner));
    });
  });
  return simulate(design, CLOCK, async (dut, sim) => {
    dut.a.set(7);
    await sim.tick();
    dut.show.set(true);
    expect(dut.y.get()).toBe(7);
  });
});

describe('aggregates', () => {
  const Mode = Enum('off', 'slow', 'fast');
  const Packet = Bundle({ mode: Mode, type: SInt(5), lanes: Vec(Byte, 2), none: UInt(0) });
  const packet = { mode: 'fast', type: -3, lanes: [1, 255], none: 0 };

  test('pass through registers, multiplexers and packing', () => {
    const design = Module(
      'Packets',
      { take: Input(Bool), a: Input(Packet), y: Output(Packet), bits: Output(UInt(23)), same: Output(Bool) },
      (io) => {
        const held = Reg(Packet, { reset: { ...packet, mode: 'off' } });
        held.set(mux(io.take, unpack(Packet, pack(io.a)), held));
        io.y.set(held);
        io.bits.set(pack(held));
        io.same.set(equal(held, io.a));
      },
    );
    return simulate(design, CLOCK, async (dut, sim) => {
      dut.a.set(packet);
      expect([dut.y.get(), dut.same.get()]).toEqual([{ ...packet, mode: 'off' }, false]);
      dut.take.set(true);
      await sim.tick();
      expect([dut.y.get(), dut.y.lanes[1].get(), dut.same.get()]).toEqual([packet, 255, true]);
      expect(dut.bits.get()).toBe(2 | (29 << 2) | (1 << 7) | (255 << 15));
      expect(dut.y.getBig()).toEqual({ mode: 2n, type: -3n, lanes: [1n, 255n], none: 0n });
    });
  });

  test('are matched by field name, not by order', () => {
    const design = Module(
      'Swap',
      { a: Input(Bundle({ x: Byte, y: Bool })), b: Output(Bundle({ y: Bool, x: Byte })) },
      (io) => io.b.set(io.a),
    );
    return simulate(design, {}, (dut) => {
      dut.a.set({ x: 9, y: true });
      expect(dut.b.get()).toEqual({ x: 9, y: true });
    });
  });

  const File = Module(
    'File',
    { index: Input(UInt(3)), value: Input(Byte), all: Output(Vec(Byte, 5)), guard: Output(Byte) },
    (io) => {
      const entries = Reg(Vec(Byte, 5), { init: [1, 2, 3, 4, 5] });
      const guard = Reg(Byte, { init: 6 });
      entries.at(io.index).set(io.value);
      io.all.set(entries);
      io.guard.set(guard);
    },
  );

  test('ignore a write past the end', () =>
    simulate(File, { ...CLOCK, reset: 'manual' }, async (dut, sim) => {
      dut.value.set(99);
      for (const index of [5, 6, 7, 1]) {
        dut.index.set(index);
        await sim.tick();
      }
      expect([dut.all.get(), dut.guard.get()]).toEqual([[1, 99, 3, 4, 5], 6]);
    }));

  test.skipIf(lacks('iverilog'))('ignore it in Icarus too', () => {
    const steps =
      'value = 99; index = 6; tick; index = 1; tick; $display("%0d %0d %0d %0d %0d", all_0, all_1, all_2, all_3, all_4);';
    expect(runIcarus(File, benchAround(File, steps))).toEqual(['1 99 3 4 5']);
  });

  test('connect joins each field in its own direction, whichever end comes first', async () => {
    for (const swapped of [false, true]) {
      const Pair = Vec(Stream(Byte), 2);
      const design = Module('Through', { a: Flipped(Pair), b: Pair }, (io) =>
        swapped ? connect(io.b, io.a) : connect(io.a, io.b),
      );
      await simulate(design, {}, ({ a, b }) => {
        a[1].data.set(5);
        b[0].ready.set(true);
        expect([b[1].data.get(), a[0].ready.get(), a[1].ready.get()]).toEqual([5, true, false]);
      });
    }
  });

  test('an array filled with one register is one register', () => {
    const design = Module('Filled', { y: Output(Vec(Bool, 4)) }, (io) =>
      io.y.set(Array(4).fill(Reg(Bool, { reset: true }))),
    );
    expect(verilogOf(design).match(/always/g)).toHaveLength(1);
  });
});

test('no port or field name is reserved', () => {
  const names = ['constructor', 'toString', 'then', 'name', 'set', 'get', 'reset', 'clock', 'domain', 'length'];
  const each = (type) => Object.fromEntries(names.map((name) => [name, type]));
  const design = Module(
    'Names',
    { d: Domain(each(Input(Byte))), e: Domain({ y: Output(Bundle(each(Byte))) }) },
    ({ d, e }) => {
      for (const name of names) e.y[name].set(d[name]);
    },
  );
  return simulate(design, { clocks: { d: '1MHz', e: '1MHz' } }, ({ d, e }) => {
    names.forEach((name, index) => d[name].set(index));
    expect(names.map((name) => e.y[name].get())).toEqual(range(names.length));
  });
});

test('an optional port exists only when asked for', () => {
  const make = (wanted) => Module('Maybe', { y: Optional(wanted, Output(Bool)) }, (io) => io.y?.set(true));
  expect([verilogOf(make(true)).includes('output'), verilogOf(make(false)).includes('output')]).toEqual([true, false]);
});

test('a state machine starts in its first state, and leaves a code that is no state', async () => {
  const States = Enum('idle', 'busy', 'done');
  const design = Module('Machine', { go: Input(Bool), upset: Input(Bool), now: Output(States) }, (io) => {
    const state = stateMachine({
      idle: (goto) => when(io.go, () => goto('busy')),
      busy: (goto) => goto(mux(io.go, 'busy', 'done')),
      done: () => undefined,
    });
    when(io.upset, () => state.set(unpack(States, UInt(2).of(3))));
    io.now.set(state);
  });
  await simulate(design, { ...CLOCK, seed: 3 }, async (dut, sim) => {
    const seen = [];
    for (const [go, upset] of [
      [0, 0],
      [1, 0],
      [1, 0],
      [0, 0],
      [1, 0],
      [0, 1],
      [0, 0],
    ]) {
      dut.go.set(go);
      dut.upset.set(upset);
      await sim.tick();
      seen.push(dut.now.get());
    }
    expect(seen).toEqual(['idle', 'busy', 'busy', 'done', 'done', '?3', 'idle']);
  });
  expect(verilogOf(design)).toMatch(
    /localparam \[1:0] STATE_BUSY = 2'd1;[^]*STATE_IDLE: begin\s+if \(go\) state <= STATE_BUSY;/,
  );
});

test('a latch follows while open and holds while closed', () => {
  const design = Module('Held', { open: Input(Bool), d: Input(Byte), q: Output(Byte) }, (io) =>
    io.q.set(Latch(io.d, { enable: io.open, init: 9 })),
  );
  return simulate(design, {}, (dut) => {
    const after = (port, value) => (dut[port].set(value), dut.q.get());
    expect([after('d', 1), after('open', true), after('d', 2), after('open', false), after('d', 3)]).toEqual([
      9, 1, 2, 2, 2,
    ]);
  });
});

test('a loop through an open latch is reported when it oscillates', async () => {
  const design = Module('Ring', { open: Input(Bool) }, (io) => {
    const back = Wire(Bool);
    const stage = Latch(back.not(), { enable: io.open });
    back.set(stage);
  });
  await expect(simulate(design, {}, (dut) => dut.open.set(true))).rejects.toThrow(
    /does not settle .* 'stage' keeps changing/,
  );
});
