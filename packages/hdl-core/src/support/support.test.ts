import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { bitsFor, isPowerOfTwo, log2Ceil } from '../index.js';
import { decodeText, formatTime, parsePeriod, parseTime, writeFiles } from '../internal.js';

test('logarithms are exact', () => {
  expect([1, 2, 16, 17, 2 ** 49 + 1].map(log2Ceil)).toEqual([0, 1, 4, 5, 50]);
  expect([0, 5, 16, 2n ** 64n].map(bitsFor)).toEqual([0, 3, 5, 65]);
  expect([0, 1, 6, 2 ** 40].map(isPowerOfTwo)).toEqual([false, true, false, true]);
});

test.each([
  '100MHz',
  '100 MHz',
  '100mhz',
  '0.1GHz',
  '1e8 Hz',
  '100_000 kHz',
  '10 ns',
  '0.01µs',
  '0.01μs',
  ' .01us ',
  '100\u00a0MHz',
])('%s is a period of 10 ns', (text) => {
  expect(parsePeriod(text)).toEqual({ numerator: 10_000_000n, denominator: 1n });
});

test('times are exact, and need a unit', () => {
  expect([parseTime('2.01ns'), parseTime('10.000000000000001s')]).toEqual([2_010_000n, 10n ** 16n + 1n]);
  expect([0n, 999n, 12_500_000n].map(formatTime)).toEqual(['0 ns', '999 fs', '12.5 ns']);
  expect(() => parseTime('10')).toThrow(/10 has no unit[^]*'10ns'/);
  for (const text of ['-1ns', '10MHz', 'ns', '1,5ns', '1constructor'])
    expect(() => parseTime(text)).toThrow('must be a duration');
});

test('text is read in the encodings that people save it in', () => {
  const text = '// größe\n';
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');
  const saved = [
    Buffer.from(text),
    Buffer.from(`\ufeff${text}`),
    Buffer.from(text, 'latin1'),
    utf16,
    utf16.subarray(2),
    Buffer.from(utf16).swap16(),
  ];
  expect(saved.map(decodeText)).toEqual(saved.map(() => text));
});

test('no file is replaced unless all can be', () => {
  const folder = mkdtempSync(join(tmpdir(), 'plesio-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'a.v'), 'old');
  mkdirSync(join(folder, 'b.v'));
  expect(() =>
    writeFiles(
      folder,
      ['a.v', 'b.v'].map((name) => ({ name, text: 'new' })),
    ),
  ).toThrow(/Cannot write .*b\.v: it is a folder/);
  expect([readdirSync(folder), readFileSync(join(folder, 'a.v'), 'utf8')]).toEqual([['a.v', 'b.v'], 'old']);
});
