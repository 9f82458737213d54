import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkCrossings } from 'plesio/analysis';
import { importVerilog, toConstraints } from 'plesio/toolchain';
import { afterAll, expect, test } from 'vitest';
import { TWINS, twoClocks } from './support/crossing-twins.js';
import { makeFolder } from './support/tools.js';

const folder = makeFolder();
afterAll(() => rmSync(folder, { recursive: true }));

function save(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const source = save(
  'top.v',
  `module top(input fast, input slow, input rst_n, input mode, input button, input strobe, output reg [3:0] n, output q);
  reg mode_r, toggle;
  (* keep *) reg [1:0] seen;
  always @(posedge fast) {mode_r, toggle} <= {mode, toggle ^ strobe};
  always @(posedge slow) {n, seen} <= {rst_n ? n + mode_r + button : 4'd0, seen[0], toggle};
  assign q = seen[1];
endmodule`,
);

const withIntent = (text) => importVerilog(source, { intent: save('intent.json', text) });
const withFields = (fields) => withIntent(JSON.stringify({ version: 1, ...fields }, undefined, 2));
const found = async (design) =>
  checkCrossings(await design).findings.map(({ rule, from }) => `${rule} ${from?.name ?? ''}`.trim());
const WAIVER = { rule: 'unsynchronized', from: 'mode_r', to: 'n', reason: 'static' };

test('clocks are unrelated unless declared, and an input has the domain that it feeds unless declared', async () => {
  expect(await found(withFields({}))).toEqual(['unsynchronized mode_r']);
  expect(await found(withFields({ related: [['fast', 'slow']] }))).toEqual([]);
  expect(await found(withFields({ waivers: [WAIVER], ports: { button: 'async', mode: 'fast' } }))).toEqual([
    'unsynchronized button',
  ]);
  expect(await found(withFields({ waivers: [WAIVER], clocks: { fast: { reset: 'rst_n', activeLow: true } } }))).toEqual(
    ['unsynchronized rst_n'],
  );
});

test('frequencies, pulses and a goal reach the rules and the constraints', async () => {
  const clocks = { fast: '200MHz', slow: { frequency: '50MHz' } };
  const mtbf = { years: 1e6, tau: '500ps', window: '100ps', setup: '2.5ns' };
  const design = await withFields({ clocks, pulses: { strobe: 4 }, mtbf, waivers: [WAIVER] });
  expect(await found(design)).toEqual(['event-rate toggle', 'mtbf-too-low toggle']);
  expect(toConstraints(design).xdc).toContain('create_clock -name slow -period 20.000');
});

test('a stale waiver is shown at its line of the file', async () => {
  const design = await withIntent(`{ "version": 1,\n  "waivers": [\n    ${JSON.stringify({ ...WAIVER, to: 'm' })}] }`);
  expect(checkCrossings(design).findings[1]).toMatchObject({
    rule: 'stale-waiver',
    source: { file: join(folder, 'intent.json'), line: 3 },
  });
});

test('the file may have comments, trailing commas, Windows line ends and any usual encoding', async () => {
  const text = `\ufeff// why\r\n{ "version": 1, /* both */ "related": [["fast", "slow"],], }\r\n`;
  for (const encoding of ['utf8', 'utf16le']) expect(await found(withIntent(Buffer.from(text, encoding)))).toEqual([]);
});

test('a design in TypeScript takes frequencies and waivers from a file, but not domains', () => {
  const design = twoClocks((io) => TWINS['pulse-too-narrow'](io, true));
  expect(
    checkCrossings(design, { intent: save('ts.json', '{ "version": 1, "clocks": { "b_clk": "1GHz" } }') }).findings,
  ).toEqual([]);
  expect(() =>
    checkCrossings(design, { intent: save('ts.json', '{ "version": 1, "ports": { "a_x": "b" } }') }),
  ).toThrow('have their domains already');
});

test.each([
  ['', /:1:1: error: This is not JSON/],
  ['{\n"version": 1\n"clocks": {} }', /:3:1: error: This is not JSON: comma expected/],
  ['[]', /must be an object/],
  ['{}', /states its version/],
  ['{ "version": 2, "future": true }', /reads intent files of version 1[^]*Update Plesio/],
  ['{ "version": 1, "waiver": [] }', /:1:17: .*no field 'waiver'/],
  ['{ "version": 1, "clocks": { "fast": 100 } }', /:1:37: .*100 has no unit/],
  ['{ "version": 1, "clocks": { "quick": "1MHz" } }', /no one-bit input 'quick' to be a clock/],
  ['{ "version": 1, "clocks": { "fast": "1MHz", "fast": "2MHz" } }', /'fast' stands twice/],
  ['{ "version": 1, "related": ["fast", "slow"] }', /must be a list/],
  ['{ "version": 1, "ports": { "knob": "fast" } }', /no data port 'knob'/],
  ['{ "version": 1, "pulses": { "n": 2 } }', /no signal 'n' of one bit/],
  ['{ "version": 1, "waivers": [{ "rule": "unsynchronized", "from": "a", "to": "b" }] }', /needs the field 'reason'/],
  ['{ "version": 1, "waivers": [{ "rule": "all", "from": "a", "to": "b", "reason": "c" }] }', /rule must be one of/],
])('%j is refused at its place', (text, message) => expect(withIntent(text)).rejects.toThrow(message));
