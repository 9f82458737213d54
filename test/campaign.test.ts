import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { workingFolder } from './support/command.js';

const { folder, save, plesio, json, start } = workingFolder();
const read = (name) => readFileSync(join(folder, name), 'utf8');
const linesOf = (name) => read(name).trimEnd().split('\n').slice(1).map(JSON.parse);

const FIFO = `import fc from 'fast-check';
import { DualClockFifo } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { clocking, receive, send } from 'plesio/testing';
const Fifo = DualClockFifo();
export default fc.asyncProperty(clocking(Fifo, { waveforms: false }), fc.noBias(fc.nat(255)), (options, word) =>
  simulate(Fifo, options, async ({ write, read }) => {
    const [, [got]] = await Promise.all([send(write.push, [word]), receive(read.pop, 1)]);
    if (got > 220) throw new Error('too large');
  }),
);`;

/** With one run for each seed, the number that is drawn tells the seeds apart. */
const numbered = (body) => `import fc from 'fast-check';
import { existsSync, writeFileSync } from 'node:fs';
const firsts = Array.from({ length: 30 }, (_, seed) => fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 1 })[0]);
export const property = fc.asyncProperty(fc.noBias(fc.nat()), async (drawn) => {
  const seed = firsts.indexOf(drawn);
  ${body}
});`;

describe('shards', () => {
  const flags = [save('fifo.ts', FIFO), '--seeds', '10..29', '--runs', '3'];

  test('merge into the very file of one unsharded run', () => {
    const whole = json('campaign', ...flags, '-o', 'whole.jsonl');
    expect(whole).toMatchObject({ status: 1, seeds: 20 });
    expect(whole.passed).toBeGreaterThan(0);
    expect(whole.failures[0].message).toMatch(/^too large[^]*Counterexample: .*,221]$/);

    for (const index of [1, 2, 3])
      plesio('campaign', ...flags, '--shard', `${index}/3`, '--jobs', '1', '-o', `${index}.jsonl`);
    expect(linesOf('2.jsonl').map(({ seed }) => seed)).toEqual([11, 14, 17, 20, 23, 26, 29]);
    expect(json('merge', '3.jsonl', '1.jsonl', '2.jsonl', '-o', 'all.jsonl')).toEqual({
      ...whole,
      results: 'all.jsonl',
    });
    expect(read('all.jsonl')).toBe(read('whole.jsonl'));
  });

  test.each([
    ['is missing', () => '2.jsonl', '6 of 20 seeds have no result. Run or finish --shard 3/3'],
    [
      'is of other sources',
      () => save('other.jsonl', read('2.jsonl').replace('"sources":"', '"sources":"0')),
      'other source files',
    ],
    [
      'is of a later version',
      () => save('later.jsonl', read('2.jsonl').replace('"version":1', '"version":2')),
      'later.jsonl:1: error: This file has version 2',
    ],
    [
      'is damaged',
      () => save('damaged.jsonl', read('2.jsonl').replace('{"seed":14', '{"se')),
      'damaged.jsonl:3: error',
    ],
  ])('are refused if one %s', (_, other, message) =>
    expect(plesio('merge', '1.jsonl', other(), '-o', 'refused.jsonl')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    }),
  );
});

test('a process that dies or hangs costs only its own seed, and one that dies once nothing', () => {
  const file = save(
    'crashing.ts',
    numbered(`if (seed === 2) process.kill(process.pid, 'SIGKILL');
  if (seed === 3) for (;;);
  if (seed === 5 && !existsSync('died')) { writeFileSync('died', ''); process.exit(3); }`),
  );
  expect(json('campaign', file, '--seeds', '8', '--runs', '1', '--jobs', '2', '--timeout', '8s')).toMatchObject({
    status: 1,
    passed: 6,
    failures: [
      { seed: 2, outcome: 'crashed', message: expect.stringContaining('died') },
      { seed: 3, outcome: 'crashed', message: 'It ran out of time.' },
    ],
  });
});

test.each(['SIGINT', 'SIGKILL'])('after %s the finished seeds are kept, and are not run again', async (signal) => {
  const body = `if (seed === 4 && !existsSync('${signal}')) { console.log('stuck'); await new Promise((resolve) => setTimeout(resolve, 1e6)); }
  if (seed < 4 && existsSync('${signal}')) throw new Error('run again');`;
  const args = [
    'campaign',
    save('slow.ts', numbered(body)),
    '--seeds',
    '6',
    '--runs',
    '1',
    '--jobs',
    '1',
    '-o',
    `${signal}.jsonl`,
  ];
  const { printed, child, status } = start(...args);
  await printed('stuck');
  if (signal === 'SIGINT') await printed('3 of 6 seeds, 0 failed');
  child.kill(signal);
  expect(await status).toBe(signal === 'SIGINT' ? 130 : null);
  expect(linesOf(`${signal}.jsonl`).map(({ seed }) => seed)).toEqual([1, 2, 3]);

  save(signal, '');
  save(`${signal}.jsonl`, `${read(`${signal}.jsonl`)}{"seed":4,"outc`);
  expect(json(...args)).toMatchObject({ status: 0, passed: 6 });
});

test('results of other sources are set aside, and a file that holds none is left alone', () => {
  const run = (body, path) =>
    plesio('campaign', save('edited.ts', numbered(body)), '--seeds', '2', '--runs', '1', '-o', path);
  expect(run('', 'edited.jsonl').status).toBe(0);
  const [passed] = [read('edited.jsonl'), save('edited.jsonl', read('edited.jsonl').replace(/.*\n$/, ''))];
  expect(run("throw new Error('now wrong');", 'edited.jsonl').status).toBe(1);
  expect(linesOf('edited.jsonl').map(({ outcome }) => outcome)).toEqual(['failed', 'failed']);
  expect(passed).toContain(read('edited.jsonl.previous'));

  expect(run('', save('notes.txt', 'mine'))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('not the results file'),
  });
  expect(read('notes.txt')).toBe('mine');
});

test.each([
  [['--shard', '0/4'], 'i from 1 to n'],
  [['--seeds', '9..3'], '--seeds takes a count or a range'],
  [['--timeout', 'soon'], '--timeout'],
  [['--property', 'other'], "The export 'other'"],
])('%j is refused', (flags, message) =>
  expect(plesio('campaign', 'fifo.ts', ...flags)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  }),
);
