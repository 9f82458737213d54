import { Bool, Input, Module, Output, Reg, UInt, when } from 'plesio';
import type { Testbench } from 'plesio/sim';

export const Counter = ({ width = 8 } = {}) =>
  Module('Counter', { enable: Input(Bool), count: Output(UInt(width)) }, (io) => {
    const count = Reg(UInt(width), { reset: 0 });
    when(io.enable, () => count.set(count.add(1)));
    io.count.set(count);
  });

export default Counter;

export const simulation = { clock: '100MHz' };

export const testbench: Testbench<ReturnType<typeof Counter>> = async (dut, sim) => {
  dut.enable.set(true);
  await sim.tick();
  dut.count.expect(1);
  dut.enable.set(false);
  await sim.tick(10);
  dut.count.expect(1);
};
