import { writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import {
  Async,
  BlackBox,
  Bool,
  Bundle,
  connect,
  Domain,
  elaborate,
  Flipped,
  InOut,
  Input,
  instance,
  Module,
  Optional,
  Output,
  Pins,
  Stream,
  UInt,
  Vec,
} from 'plesio';
import { simulate } from 'plesio/sim';
import { receive, send } from 'plesio/testing';
import { importVerilog } from 'plesio/toolchain';
import { expect, onTestFinished, test } from 'vitest';
import { topOf } from '@plesio/hdl-core/internal';
import { benchAround, CLOCK, errorsIn, verilogOf } from './support/designs.js';
import { lacks, makeFolder, runIcarus } from './support/tools.js';

const Bytes = Stream(UInt(8));
const Short = Pins(Bytes, { parts: { valid: 'vld', ready: 'rdy' } });

const pinsOf = (ports) =>
  topOf(elaborate(Module('Top', ports, () => undefined)))
    .ports.filter(({ role }) => role === 'data')
    .map(({ name }) => name);
const Pair = Input(Bundle({ x: Bool, y: Bool }));
const Low = Pins(Pair, { parts: { x: 'low' } });

test.each([
  ['parts keep what leads to them', { bus: Domain({ a: Low }) }, 'bus_a_low bus_a_y'],
  ['a name replaces it', { bus: Domain({ a: Pins(Low, { name: 'p' }) }) }, 'p_low p_y'],
  ['an empty name leaves the parts', { a: Pins(Low, { name: '' }) }, 'low y'],
  ['a scalar takes the name', { a: Async(Pins(Input(Bool), { name: 'BTN' })) }, 'BTN'],
  ['a tri-state pin too', { a: Pins(InOut(Bool), { name: 'SDA' }) }, 'SDA'],
  ['a function names parts', { a: Pins(Pair, { parts: (path) => `t${path[0]}` }) }, 'a_tx a_ty'],
  ['elements keep their index', { a: Vec(Low, 2) }, 'a_0_low a_0_y a_1_low a_1_y'],
  [
    'an inner name stays whole',
    { a: Pins(Bundle({ b: Pins(Pair, { name: 'q' }), c: Low }), { name: 'p' }) },
    'q_x q_y p_c_low p_c_y',
  ],
  ['an outer part wins', { a: Pins(Low, { parts: { x: 'outer' } }) }, 'a_outer a_y'],
  ['directions may come outside', { a: Optional(true, Input(Pins(Bool, { name: 'p' }))) }, 'p'],
  ['a field may be called like a method of objects', { a: Pins(Input(Bundle({ toString: Bool })), {}) }, 'a_toString'],
])('%s', (_, ports, names) => expect(pinsOf(ports).join(' ')).toBe(names));

const Child = Module('Child', { push: Flipped(Pins(Short, { name: 'i' })), pop: Short }, (io) =>
  connect(io.push, io.pop),
);
const around = (child) =>
  Module('Parent', { push: Flipped(Bytes), pop: Pins(Short, { name: 'o' }) }, (io) => {
    const inner = instance(child);
    connect(io.push, inner.push);
    connect(inner.pop, io.pop);
  });
const carries = (design) =>
  simulate(design, CLOCK, async (dut) => {
    const [, got] = await Promise.all([send(dut.push, [1, 2, 3]), receive(dut.pop, 3, { gaps: [2] })]);
    expect(got).toEqual([1, 2, 3]);
  });

test('bodies, instances and testbenches see the plain port', () => carries(around(Child)));

test.skipIf(lacks('iverilog'))('the export joins the pins by their names', () => {
  const design = around(Child);
  const statements = 'push_valid = 1; push_data = 7; o_rdy = 1; #1 $display("%0d %0d %0d", o_vld, o_data, push_ready);';
  expect(runIcarus(design, benchAround(design, statements))).toEqual(['1 7 1']);
});

test('a black box is placed with them', () =>
  expect(verilogOf(around(BlackBox('Box', Child.ports)))).toMatch(/\.i_vld\b[^;]*\.pop_rdy\b/));

test('imported Verilog is matched by them', async () => {
  const folder = makeFolder();
  onTestFinished(() => rm(folder, { recursive: true }));
  writeFileSync(join(folder, 'child.v'), verilogOf(Child));
  await carries(around(await importVerilog(join(folder, 'child.v'), { ports: Child.ports })));
});

test.each([
  [() => ({ a: Pins(Pair, { parts: { z: 'p' } }) }), "has no scalar 'z'"],
  [() => ({ a: Pins(Pair, { parts: 'x' }) }), 'parts must be an object or a function'],
  [() => ({ a: Pins(Pair, { parts: () => 'a b' }) }), 'cannot name a pin'],
  [() => ({ a: Pins(Pair, { name: '2nd' }) }), 'cannot name a pin'],
  [() => ({ a: Pins(Input(Bool), { name: '' }) }), 'cannot name a pin'],
  [() => ({ a: Pins(Input(Vec(Bool, 2)), { name: '' }) }), 'cannot name a pin'],
  [() => ({ a: Pins(Pair, { prefix: 'p' }) }), "Pins has no option 'prefix'"],
  [() => ({ a: Pins(UInt, { name: 'p' }) }), 'must be a type'],
  [() => ({ a: Pins(Bool, { name: 'p' }) }), "The port 'a' has no direction"],
  [() => ({ a: Pins(Pair, { name: 'b' }), b_x: Output(Bool) }), "'a.x' and 'b_x' would both be 'b_x'"],
])('mistake %# is refused at its line', (ports, message) => {
  const [error] = errorsIn(() => Module('Top', ports(), () => undefined));
  expect(error.message).toContain(message);
  expect(error.source.file).toBe(import.meta.filename);
});
