import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Bool, Input, instance, Module, Output, range, Reg, SInt, stateMachine, UInt, Vec } from 'plesio';
import { DualClockFifo, StreamFifo } from 'plesio/lib';
import { drawWaveform, simulate, waveformOf } from 'plesio/sim';
import { receive, send } from 'plesio/testing';
import { afterAll, expect, test } from 'vitest';
import { readVcd } from '@plesio/sim/internal';
import { Counter } from '../examples/counter.js';
import { CLOCK } from './support/designs.js';
import { lacks, makeFolder, runTool } from './support/tools.js';

const folder = makeFolder();
afterAll(() => rmSync(folder, { recursive: true }));

/** The changes of each signal, by path, as `time in ns:value`. It accepts only well-formed files. */
function parse(path) {
  const [header, body] = readFileSync(path, 'utf8').split('$enddefinitions $end\n');
  const [scopes, byCode, byPath] = [[], new Map(), new Map()];
  expect(header).toMatch(/\$timescale (1|10|100) [munpf]?s \$end/);
  for (const line of header.split('\n')) {
    if (line.startsWith('$scope')) scopes.push(/^\$scope module (\w+) \$end$/.exec(line)[1]);
    if (line.startsWith('$upscope')) scopes.pop();
    if (!line.startsWith('$var')) continue;
    const [, code, name] = /^\$var (?:wire|reg|string|event) \d+ ([!-~]+) (\w+)(?: \[\d+:0])? \$end$/.exec(line);
    byCode.set(code, byCode.get(code) ?? []);
    expect(byPath.has([...scopes, name].join('.'))).toBe(false);
    byPath.set([...scopes, name].join('.'), byCode.get(code));
  }
  expect(scopes).toEqual([]);
  let time = -1n;
  for (const line of body.trimEnd().split('\n')) {
    if (line.startsWith('#')) {
      expect(BigInt(line.slice(1))).toBeGreaterThan(time);
      time = BigInt(line.slice(1));
    } else if (!line.startsWith('$')) {
      const [, value, code] = /^([01])(\S+)$/.exec(line) ?? /^(?:b(?=[01]+ )|s)(\S+) (\S+)$/.exec(line);
      byCode.get(code).push(`${Number(time) / 1e6}:${value}`);
    }
  }
  return { signals: Object.fromEntries(byPath), time };
}

const design = Module(
  'Top',
  { level: Input(SInt(8)), wide: Output(UInt(70)), many: Output(Vec(UInt(8), 100)) },
  (io) => {
    const child = instance(Counter());
    child.enable.set(true);
    const count = Reg(UInt(2), { reset: 3 });
    stateMachine({ idle: (goto) => goto('busy'), busy: () => undefined });
    Reg(Bool, { init: true }).named('odd name[3]');
    io.wide.set(child.count.concat(count.resize(62)));
    io.many.set(range(100).map((index) => child.count.add(index + 1)));
  },
);

test('a waveform shows every named signal, clock and state', async () => {
  const vcd = join(folder, 'new folder', 'run.vcd');
  await simulate(design, { ...CLOCK, reset: 1, vcd }, async (dut, sim) => {
    dut.level.set(-3);
    await sim.tick();
    await sim.wait('7ns');
    dut.level.set(1);
    expect(sim.peek('child.count')).toBe(1n);
    await sim.wait('1ns');
  });
  const { signals, time } = parse(vcd);
  expect(time).toBe(28_000_000n);
  expect(signals).toMatchObject({
    'Top.clk': ['0:0', '10:1', '15:0', '20:1', '25:0'],
    'Top.rst': ['0:1', '10:0'],
    'Top.level': ['0:0', '10:11111101', '27:1'],
    'Top.count': ['0:0', '10:11'],
    'Top.child.count': ['0:0', '20:1'],
    'Top.state_name': ['0:idle', '20:busy'],
    'Top.odd_name_3_': ['0:1'],
    'Top.wide': ['0:0', '10:11', `20:1${'0'.repeat(60)}11`],
  });
  for (const index of range(100))
    expect(signals[`Top.many_${index}`]).toEqual([`0:${(index + 1).toString(2)}`, `20:${(index + 2).toString(2)}`]);
});

test('the file is complete after a failed test', async () => {
  const vcd = join(folder, 'failed', 'run.vcd');
  const run = simulate(Counter({ width: 16 }), { ...CLOCK, vcd }, async (dut, sim) => {
    dut.enable.set(true);
    await sim.tick(5000);
    throw new Error('boom');
  });
  await expect(run).rejects.toThrow('boom');
  expect(parse(vcd).signals['Counter.count'].at(-1)).toBe(`50040:${(5000).toString(2)}`);
  expect(readdirSync(join(folder, 'failed'))).toEqual(['run.vcd']);
});

test('a file that cannot be written is refused before the run', () =>
  expect(simulate(Counter(), { ...CLOCK, vcd: folder }, () => expect.unreachable())).rejects.toThrow(
    /Cannot write .*: it is a folder/,
  ));

test('a waveform can be drawn as text', async () => {
  const vcd = join(folder, 'drawn.vcd');
  await simulate(Counter({ width: 8 }), { ...CLOCK, vcd, reset: 1 }, async (dut, sim) => {
    dut.enable.set(true);
    await sim.tick(17);
  });
  const text = readFileSync(vcd, 'utf8');
  expect(drawWaveform(text, { signals: ['clk', 'count'], column: '2.5ns', from: '150ns' })).toBe(
    'clk    ‾‾__‾‾__‾‾__‾\ncount  e   |f  |10 |11',
  );
  expect(() => drawWaveform(text, { signals: ['total'], column: '1ns' })).toThrow("no signal 'total'");
});

test('a drawing suits an inline snapshot', async () => {
  const drawing = await waveformOf(StreamFifo({ depth: 4 }), CLOCK, ({ push, pop }) =>
    Promise.all([send(push, [10, 11]), receive(pop, 2)]),
  );
  expect(drawing).toMatchInlineSnapshot(`
    "
    clk         ‾‾__‾‾__‾‾__‾‾__‾
    rst         _________________
    push_valid  ‾‾‾‾‾‾‾‾_________
    push_ready  ‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾
    push_data   a   |b
    pop_valid   ________‾‾‾‾‾‾‾‾_
    pop_ready   ‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾_
    pop_data    0       |a  |b  |0
    "
  `);
});

test('a long drawing is broken into blocks, and takes the names of the testbench', async () => {
  const options = { signals: ['push.valid', 'clk'], column: '5ns', width: 20 };
  const drawing = await waveformOf(StreamFifo(), CLOCK, (_, sim) => sim.tick(5), options);
  expect(drawing.split('\n')).toEqual([
    '',
    ...['            40 ns', 'push.valid  ________', 'clk         ‾_‾_‾_‾_'],
    '',
    ...['            80 ns', 'push.valid  ___', 'clk         ‾_‾'],
    '',
  ]);
});

async function upsetRun(vcd) {
  const options = { clocks: { write: '10ns', read: '10.1ns' }, seed: 1, vcd };
  return simulate(DualClockFifo(), options, async ({ write, read }, sim) => {
    await Promise.all([send(write.push, range(200)), receive(read.pop, 200)]);
    return sim.metastableEvents();
  });
}

test('each metastable event is marked beside its register', async () => {
  const vcd = join(folder, 'upset.vcd');
  const events = await upsetRun(vcd);
  const marks = Object.entries(parse(vcd).signals).flatMap(([path, changes]) =>
    path.endsWith('_metastable') ? changes.map((change) => `${path} ${change}`) : [],
  );
  expect(events.length).toBeGreaterThan(10);
  expect(marks.sort()).toEqual(
    events.map(({ register, time }) => `DualClockFifo.${register}_metastable ${Number(time) / 1e6}:1`).sort(),
  );
});

test.skipIf(lacks('vcd2fst'))("GTKWave's converters read a waveform, and give every change back", async () => {
  await upsetRun(join(folder, 'marked.vcd'));
  await simulate(design, { ...CLOCK, vcd: join(folder, 'states.vcd') }, (_, sim) => sim.tick(20));
  for (const name of ['marked', 'states']) {
    expect(runTool('vcd2fst', [`${name}.vcd`, `${name}.fst`], folder)).toBe('');
    runTool('fst2vcd', ['-o', `${name}.back.vcd`, `${name}.fst`], folder);
    const [written, returned] = ['vcd', 'back.vcd'].map((ending) => readVcd(join(folder, `${name}.${ending}`)).signals);
    expect(written.length).toBeGreaterThan(20);
    expect(returned).toEqual(written);
  }
});
