import { Async, Bool, Input, Module, Output, range, UInt } from 'plesio';
import { fromGray, synchronize, Synchronizer, toGray } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { synthesize } from 'plesio/toolchain';
import { expect, test } from 'vitest';

const CLOCK = { clock: '100MHz', seed: 1 };

test.each([2, 3, 5])('the output follows at edge %i', (stages) =>
  simulate(Synchronizer({ type: UInt(4), stages, resetValue: 9 }), CLOCK, async (dut, sim) => {
    dut.in.set(5);
    const seen = [];
    while (seen.length < stages) await sim.tick().then(() => seen.push(dut.out.get()));
    expect(seen).toEqual([...Array(stages - 1).fill(9), 5]);
  }),
);

test.each([true, false])('resettable: %s', (resettable) =>
  simulate(Synchronizer({ resettable }), CLOCK, async (dut, sim) => {
    dut.in.set(true);
    await sim.reset(3);
    expect(dut.out.get()).toBe(!resettable);
  }),
);

test('synthesis keeps every stage of two chains on one input', async () => {
  const design = Module('Twins', { a: Async(Input(Bool)), x: Output(Bool), y: Output(Bool) }, (io) => {
    for (const output of [io.x, io.y]) output.set(synchronize(io.a, { stages: 3, resettable: false }));
  });
  expect((await synthesize(design, { target: 'xilinx' })).cells).toMatchObject({ FDRE: 6 });
});

test('Gray codes count as published, and convert back', () => {
  const design = Module('Gray', { a: Input(UInt(5)), code: Output(UInt(5)), back: Output(UInt(5)) }, (io) => {
    io.code.set(toGray(io.a));
    io.back.set(fromGray(io.code));
  });
  return simulate(design, {}, (dut) => {
    const rows = range(32).map((value) => (dut.a.set(value), [dut.code.get(), dut.back.get()]));
    expect(
      rows
        .slice(0, 16)
        .map(([code]) => code.toString(16))
        .join(''),
    ).toBe('01326754cdfeab98');
    expect(rows.map(([, back]) => back)).toEqual(range(32));
  });
});
