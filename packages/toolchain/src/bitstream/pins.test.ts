import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { NO_SOURCE } from '@plesio/hdl-core/internal';
import { afterAll, expect, test } from 'vitest';
import { readPinFile } from './pin-file.js';
import { assignPins, planOfMap } from './pins.js';

const folder = mkdtempSync(join(tmpdir(), 'plesio-'));
afterAll(() => rmSync(folder, { recursive: true }));

const PORTS = [
  { name: 'a_clk', bits: ['a_clk'], source: NO_SOURCE },
  { name: 'rst', bits: ['rst'], isReset: true, source: NO_SOURCE },
  { name: 'led', bits: ['led[0]', 'led[1]'], source: NO_SOURCE },
];
const GOOD = 'set_io a_clk 35\nset_io rst J3\nset_io led[0] 11\nset_io led[1] 12\n';
const PINS = { a_clk: '35', rst: 'J3', 'led[0]': '11', 'led[1]': '12' };

function planOf(content) {
  writeFileSync(join(folder, 'top.pcf'), content);
  return readPinFile(join(folder, 'top.pcf'));
}
const pinsOf = ({ choices }) =>
  Object.fromEntries(assignPins(PORTS, choices).assigned.map(({ port, pin }) => [port, pin]));

test.each([
  ['Windows line ends and a byte-order mark', `\ufeff${GOOD.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${GOOD}`, 'utf16le')],
  [
    'comments, tabs and no last line end',
    `# 12 MHz µ\n\n${GOOD.replaceAll(' ', '\t ').replaceAll('\n', ' # pin\n')}// end`,
  ],
  [
    'flags before and after',
    GOOD.replace('a_clk', '-nowarn a_clk').replace('rst', '--warn-no-port rst').replace('11', '11 -io_std SB_LVCMOS'),
  ],
  [
    'quotes, braces and lower case',
    GOOD.replace('led[0]', '{led[0]}').replace('led[1]', '"led[1]"').replace('J3', 'j3;'),
  ],
  ['an index on a single bit, and a space before one', GOOD.replace('rst', 'rst[0]').replace('led[1]', 'led [1]')],
  [
    "a board's other names for the same pins, and a line twice",
    `${GOOD}set_io -nowarn LEDR_N 11\nset_io BTN 12\nset_io a_clk 35`,
  ],
])('a pin file may have %s', (_, content) => expect(pinsOf(planOf(content))).toEqual(PINS));

test('pull-ups and frequencies are read, and what has no effect is a warning', () => {
  const plan = planOf(
    `${GOOD.replace('rst', '-pullup yes rst').replace('12', '12 -pullup_resistor 10k')}set_frequency a_clk 12.5\nset_location x 1 2\nset_io -nowarn quiet 1\nset_io loud 2`,
  );
  const { assigned, warnings } = assignPins(PORTS, plan.choices);
  expect(assigned.map(({ pullUp }) => pullUp)).toEqual([undefined, true, undefined, '10K']);
  expect([...plan.megahertz]).toEqual([['a_clk', 12.5]]);
  expect([...plan.warnings, ...warnings].map(({ message }) => message)).toEqual([
    'set_location has no effect here.',
    'The design has no port loud.',
  ]);
});

test.each([
  [GOOD.replace('12', '11'), /top\.pcf:4:8: error: Pin 11 is given to both led\[0] and led\[1]/],
  [`${GOOD}set_io rst 4`, /top\.pcf:5:8: error: rst is given two pins, J3 and 4/],
  [GOOD.replace('rst', 'reset'), /No pin is given for rst\.[^]*reset: 'none'[^]*no ports: reset/],
  [GOOD.replace(' 12', ''), /top\.pcf:4:1: error: set_io takes one port and one pin/],
  [GOOD.replace('35', '3$5'), /'3\$5' is no pin/],
  [GOOD.replace('rst', '-pulldown rst'), /top\.pcf:2:8: error: set_io has no option -pulldown/],
  [`${GOOD}set_frequency a_clk fast`, /top\.pcf:5:21: error: set_frequency takes/],
  ['NET "clk" LOC = P35;', /'NET' is no command of a pin file/],
])('a faulty pin file is refused (%#)', (content, message) => expect(() => pinsOf(planOf(content))).toThrow(message));

test('pins can come from an object', () => {
  expect(pinsOf(planOfMap({ 'a.clk': 35, rst: { pin: 'J3', pullUp: true }, led: [11, 12] }, PORTS))).toEqual(PINS);
  expect(() => planOfMap({ led: 11 }, PORTS)).toThrow('led has 2 bits, but is given 1 pins');
  expect(() => planOfMap({ rst: null }, PORTS)).toThrow('The pin of rst must be a number or a name');
});
