import { range } from 'plesio';
import { Decoder8b10b, Encoder8b10b } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';

const CONTROLS = [...range(8).map((y) => 32 * y + 28), 0xf7, 0xfb, 0xfd, 0xfe];
const SYMBOLS = [
  ...range(256).map((data) => ({ data, control: false })),
  ...CONTROLS.map((data) => ({ data, control: true })),
];

const Encoder = Encoder8b10b();
const encode = (symbols, disparityIn) =>
  simulate(Encoder, {}, (dut) =>
    symbols.map(({ data, control }) => {
      dut.data.set(data);
      dut.control.set(control);
      dut.disparityIn.set(disparityIn);
      return { data, control, before: disparityIn, after: dut.disparityOut.get(), code: dut.code.get() };
    }),
  );
const WORDS = [...(await encode(SYMBOLS, false)), ...(await encode(SYMBOLS, true))];
const sent = (code) =>
  range(10)
    .map((bit) => (code >> bit) & 1)
    .join('');

// From the table of Ola Grøttvik's encdec8b10b, in which bit 10 is the disparity afterwards.
test.each([
  [
    'Dx.7 at -',
    range(32).map((x) => 224 + x),
    false,
    false,
    '239 22e 22d 5e3 22b 5e5 5e6 5c7 227 5e9 5ea 5cb 5ec 5cd 5ce 23a 236 7b1 7b2 5d3 7b4 5d5 5d6 217 233 5d9 5da 21b 5dc 21d 21e 235',
  ],
  [
    'Dx.7 at +',
    range(32).map((x) => 224 + x),
    false,
    true,
    '5c6 5d1 5d2 223 5d4 225 226 238 5d8 229 22a 04b 22c 04d 04e 5c5 5c9 231 232 213 234 215 216 5e8 5cc 219 21a 5e4 21c 5e2 5e1 5ca',
  ],
  ['D0.y at -', range(8).map((y) => 32 * y), false, false, '0b9 679 6b9 739 139 579 5b9 239'],
  ['D3.y at -', range(8).map((y) => 32 * y + 3), false, false, '763 263 2a3 0e3 6e3 163 1a3 5e3'],
  ['the control symbols at -', CONTROLS, true, false, '0bc 67c 6bc 73c 13c 57c 5bc 07c 057 05b 05d 05e'],
])('%s are the public code words', async (_, bytes, control, disparity, expected) => {
  const words = await encode(
    bytes.map((data) => ({ data, control })),
    disparity,
  );
  expect(words.map(({ code, after }) => code + 1024 * after)).toEqual(
    expected.split(' ').map((hex) => parseInt(hex, 16)),
  );
});

test("idle, start and end are Gigabit Ethernet's", () => {
  const forms = (byte) => WORDS.filter(({ data, control }) => control && data === byte).map(({ code }) => sent(code));
  expect([0xbc, 0xfb, 0xfd].map(forms)).toEqual([
    ['0011111010', '1100000101'],
    ['1101101000', '0010010111'],
    ['1011101000', '0100010111'],
  ]);
});

test('a byte that is no control symbol is sent as data', async () => {
  const others = range(256).filter((data) => !CONTROLS.includes(data));
  const words = await encode(
    others.map((data) => ({ data, control: true })),
    false,
  );
  expect(words.map(({ code }) => code)).toEqual(others.map((data) => WORDS[data].code));
});

test('the disparity stays at one, and no two words make a run of six', () => {
  const sum = (isPositive) => (isPositive ? 1 : -1);
  for (const { code, before, after } of WORDS)
    expect(sum(before) + 2 * sent(code).replaceAll('0', '').length - 10).toBe(sum(after));
  for (const between of [false, true]) {
    const [firsts, seconds] = ['after', 'before'].map((end) =>
      WORDS.filter((word) => word[end] === between).map(({ code }) => sent(code)),
    );
    expect(firsts.flatMap((first) => seconds.filter((second) => /0{6}|1{6}/.test(first + second)))).toEqual([]);
  }
});

test('all 268 symbols come back at both disparities, and the other 560 words are rejected', async () => {
  const decoded = await simulate(Decoder8b10b(), {}, (dut) =>
    range(1024).map((code) => {
      dut.code.set(code);
      return dut.codeError.get() ? undefined : { data: dut.data.get(), control: dut.control.get() };
    }),
  );
  expect(WORDS.map(({ code }) => decoded[code])).toEqual([...SYMBOLS, ...SYMBOLS]);
  expect(new Set(WORDS.map(({ code }) => code)).size).toBe(464);
  expect(decoded.filter((symbol) => symbol === undefined)).toHaveLength(560);
});
