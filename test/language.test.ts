import fc from 'fast-check';
import {
  assert,
  assume,
  Async,
  BlackBox,
  Bool,
  Bundle,
  connect,
  cover,
  currentDomain,
  Domain,
  Enum,
  equal,
  Flipped,
  hex,
  InOut,
  Input,
  instance,
  Latch,
  Module,
  mux,
  Optional,
  Output,
  pack,
  print,
  range,
  Reg,
  RegNext,
  SInt,
  stateMachine,
  Stream,
  switchOn,
  TriState,
  UInt,
  unpack,
  Vec,
  when,
  Wire,
} from 'plesio';
import { simulate, SimulationError } from 'plesio/sim';
import { toVerilog } from 'plesio/verilog';
import { describe, expect, test } from 'vitest';
import { benchAround, CLOCK, verilogOf } from './support/designs.js';
import { lacks, lint, runIcarus } from './support/tools.js';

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

describe('tri-state nets', () => {
  const Driver = Module('Driver', { pin: InOut(Byte), enable: Input(Bool), value: Input(Byte) }, (io) =>
    when(io.enable, () => io.pin.drive(io.value)),
  );
  const Shared = (inside) =>
    Module(
      'Shared',
      { pin: InOut(Byte, { pull: 'up' }), enables: Input(UInt(2)), second: Input(Byte), heard: Output(Byte) },
      (io) => {
        const net = inside ? TriState(Byte, { pull: 'up' }) : io.pin;
        [Byte.of(1), io.second].forEach((value, index) => {
          const driver = instance(Driver);
          connect(net, driver.pin);
          driver.enable.set(io.enables.bit(index));
          driver.value.set(value);
        });
        io.heard.set(net.value);
      },
    );

  describe.each([false, true])('inside the design: %s', (inside) => {
    test('take their one enabled driver or their pull', () =>
      simulate(Shared(inside), {}, (dut) => {
        dut.second.set(2);
        expect([0, 1, 2].map((enables) => (dut.enables.set(enables), dut.heard.get()))).toEqual([255, 1, 2]);
      }));

    test('report contention, but not drivers that agree or that overlap for no time', async () => {
      const run = (second, lasting) =>
        simulate(Shared(inside), {}, async (dut, sim) => {
          dut.second.set(second);
          dut.enables.set(3);
          if (!lasting) dut.enables.set(2);
          await sim.tick();
        });
      await run(1, true);
      await run(2, false);
      await expect(run(2, true)).rejects.toThrow(
        /Contention at 0 ns: two drivers of (pin|net) are enabled and disagree/,
      );
    });

    test.skipIf(lacks('iverilog') || lacks('verilator'))('do the same in the export', () => {
      const design = Shared(inside);
      const steps = [0, 1, 2].map((enables) => `enables = ${enables}; #1 $display("%0d", heard);`).join(' ');
      expect(runIcarus(design, benchAround(design, `second = 2; ${steps}`))).toEqual(['255', '1', '2']);
      expect(lint(design)).toBe('');
    });
  });

  test('can be driven by the testbench', async () => {
    const run = simulate(Shared(false), {}, async (dut, sim) => {
      dut.pin.drive(7);
      expect(dut.heard.get()).toBe(7);
      dut.pin.release();
      expect(dut.pin.get()).toBe(255);
      await sim.tick();
      dut.pin.drive(7);
      dut.enables.set(1);
    });
    await expect(run).rejects.toThrow(/Contention at 10 ns: two drivers of pin/);
  });
});

describe('black boxes', () => {
  const ports = {
    core: Domain({ d: Input(Byte), q: Output(Byte) }, { reset: 'none', clockName: 'CK' }),
    pad: Async(InOut(Bool)),
  };
  const parameters = { MODE: 'a "quoted" word', STEP: 3, INIT: 1n << 40n, GAIN: 1.5, OFFSET: -2 };
  const around = (box) =>
    Module('Around', { d: Input(Byte), q: Output(Byte), pad: InOut(Bool) }, (io) => {
      const cell = instance(box, { core: currentDomain() });
      cell.core.d.set(io.d);
      io.q.set(cell.core.q);
      connect(io.pad, cell.pad);
    });
  const modelled = around(
    BlackBox('Vendor', ports, { parameters, model: ({ core }) => core.q.set(RegNext(core.d.add(3))) }),
  );

  test('are simulated by their model', () =>
    simulate(modelled, CLOCK, async (dut, sim) => {
      dut.d.set(4);
      await sim.tick();
      expect(dut.q.get()).toBe(7);
    }));

  test('cannot be simulated without one', () =>
    expect(simulate(around(BlackBox('Vendor', ports)), CLOCK, () => undefined)).rejects.toThrow('Vendor has no model'));

  test('are exported as an instance and a stub, without the model', () => {
    const { files, stubs } = toVerilog(modelled);
    expect([files, stubs].map((list) => list.map((file) => file.name))).toEqual([['Around.v'], ['Vendor.v']]);
    expect(files[0].text).toMatch(/\.CK\(clk\)[^]*\.pad\(pad\)/);
  });

  test.skipIf(lacks('iverilog') || lacks('verilator'))('get their parameters', () => {
    const vendor = `module Vendor #(parameter MODE = "", STEP = 0, INIT = 0, GAIN = 0.0, OFFSET = 0) (input CK, input [7:0] core_d, output [7:0] core_q, inout pad);
      initial $display("%0s %0d %0h %0.1f %0d", MODE, STEP, INIT, GAIN, OFFSET); endmodule\n`;
    expect(runIcarus(modelled, vendor + benchAround(modelled, ''))).toEqual(['a "quoted" word 3 10000000000 1.5 -2']);
    expect(lint(modelled)).toBe('');
  });
});

describe('assertions and prints', () => {
  const Watched = Module('Watched', { a: Input(SInt(8)), talk: Input(Bool) }, (io) => {
    assume(io.a.ge(-100), 'a is too low');
    when(io.talk, () => {
      print`a is ${io.a}, 100% "${hex(io.a)}" \`é\``;
      assert(io.a.ne(13), 'unlucky ', io.a);
    });
    cover(io.a.eq(5), 'five');
  });
  const Outer = Module('Outer', { a: Input(SInt(8)), talk: Input(Bool) }, (io) => {
    const watched = instance(Watched);
    watched.a.set(io.a);
    watched.talk.set(io.talk);
  });

  test('act under their conditions, and not during reset', async () => {
    const printed = [];
    await simulate(Outer, { ...CLOCK, print: (line) => printed.push(line) }, async (dut, sim) => {
      dut.a.set(13);
      await sim.tick();
      dut.talk.set(true);
      await sim.reset(3);
      for (const value of [-2, 5, 5]) {
        dut.a.set(value);
        await sim.tick();
      }
      expect(sim.coverage()).toEqual([{ label: 'five', instance: 'watched', count: 2 }]);
    });
    expect(printed).toEqual(['a is -2, 100% "fe" `é`', 'a is 5, 100% "05" `é`', 'a is 5, 100% "05" `é`']);
  });

  test.each([
    [13, /language.test.ts:\d+:\d+: error: Assertion failed at 50 ns in watched: unlucky 13/],
    [-101, /Assumption failed at 50 ns in watched: a is too low/],
  ])('end the run at once: %i', async (value, message) => {
    const run = simulate(Outer, { ...CLOCK, print: () => undefined }, async (dut, sim) => {
      dut.a.set(value);
      dut.talk.set(true);
      await sim.tick(1000);
    });
    await expect(run).rejects.toThrow(message);
    await expect(run).rejects.toBeInstanceOf(SimulationError);
  });

  test.skipIf(lacks('iverilog'))('are exported, and text stays text', () => {
    const steps = 'talk = 1; a = 13; rst = 1; tick; rst = 0; a = -2; tick; a = 13; tick; $display("went on");';
    expect(runIcarus(Outer, benchAround(Outer, steps))).toEqual([
      'a is -2, 100% "fe" `é`',
      'a is 13, 100% "0d" `é`',
      'Assertion failed in testbench.dut.watched: unlucky 13',
    ]);
  });
});
