import {
  Async,
  BlackBox,
  Bool,
  connect,
  currentDomain,
  Domain,
  InOut,
  Input,
  instance,
  Module,
  Output,
  RegNext,
  TriState,
  UInt,
  when,
} from 'plesio';
import { simulate } from 'plesio/sim';
import { toVerilog } from 'plesio/verilog';
import { describe, expect, test } from 'vitest';
import { benchAround, CLOCK } from './support/designs.js';
import { lacks, lint, runIcarus } from './support/tools.js';

const Byte = UInt(8);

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
