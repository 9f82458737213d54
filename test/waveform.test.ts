import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Bool, Input, instance, Module, Output, range, Reg, SInt, stateMachine, UInt, Vec } from 'plesio';
import { drawWaveform, simulate } from 'plesio/sim';
import { afterAll, expect, test } from 'vitest';
import { Counter } from '../examples/counter.js';
import { CLOCK } from './support/designs.js';
import { makeFolder } from './support/tools.js';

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
    const [, code, name] = /^\$var (?:wire|reg|string) \d+ ([!-~]+) (\w+)(?: \[\d+:0])? \$end$/.exec(line);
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
    'clk    ‾‾\\_/‾\\_/‾\\_/\ncount  e   |f  |10 |',
  );
  expect(() => drawWaveform(text, { signals: ['total'], column: '1ns' })).toThrow("no signal 'total'");
});
