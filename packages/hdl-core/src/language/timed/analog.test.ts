import { expect, test } from 'vitest';
import { Async, Bool, concat, delayLine, elaborate, Input, Module, Output, UInt } from '../../index.js';

test('delay lines that are alike share a module, and others do not', () => {
  const Lines = Module('Lines', { in: Async(Input(Bool)), out: Async(Output(UInt(5))) }, (io) => {
    const alike = ['first', 'second'].map((name) => delayLine(io.in, '10ps', { name }));
    const others = [{ init: true }, { style: 'inertial' }].map((options) => delayLine(io.in, '10ps', options));
    io.out.set(concat(...alike, ...others, delayLine(io.in, '10.1ps')));
  });
  expect(elaborate(Lines).modules.filter(({ name }) => name === 'DelayCell')).toHaveLength(4);
});
