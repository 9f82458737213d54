import { Async, Bool, gate, Input, Module, Output } from 'plesio';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';

const Buffer = Module('Buffer', { in: Async(Input(Bool)), out: Async(Output(Bool)) }, (io) =>
  io.out.set(gate([io.in], ([level]) => level, { delay: '100ps', name: 'slow' })),
);

test('hazards counts the pulses that a gate drops, and no others', () =>
  simulate(Buffer, {}, async (dut, sim) => {
    const pulse = async (width) => {
      dut.in.set(true);
      await sim.wait(width);
      dut.in.set(false);
      await sim.wait('1ns');
    };
    await pulse('101ps');
    expect(sim.hazards()).toEqual({});
    await pulse('99ps');
    await pulse('1ps');
    expect(sim.hazards()).toEqual({ 'slow.out': 2 });
  }));
