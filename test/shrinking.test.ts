import { existsSync, readFileSync, rmSync } from 'node:fs';
import fc from 'fast-check';
import { range } from 'plesio';
import { simulate } from 'plesio/sim';
import { clocking } from 'plesio/testing';
import { afterAll, describe, expect, test } from 'vitest';
import { TWINS, twoClocks } from './support/crossing-twins.js';
import { makeFolder } from './support/tools.js';

const waveforms = makeFolder();
afterAll(() => rmSync(waveforms, { recursive: true }));

const Diverging = twoClocks((io) => TWINS.divergence(io, true));

/** Fails if the output ever shows the forbidden value. */
const benchOf =
  (levels, isForbidden) =>
  async ({ a, b }, sim) => {
    void sim.fork(async () => {
      for (;;) {
        await sim.tick(1, b);
        expect(isForbidden(b.out.get())).toBe(false);
      }
    });
    for (const level of levels) {
      a.x.set(level);
      await sim.tick(1, a);
    }
    await sim.tick(4, b);
  };

const propertyOf = (isForbidden) =>
  fc.asyncProperty(
    clocking(Diverging, { waveforms, stalls: true }),
    fc.array(fc.boolean(), { maxLength: 60, size: 'max' }),
    (options, levels) => simulate(Diverging, options, benchOf(levels, isForbidden)),
  );

describe.each(range(4))('a failure that needs metastability, from the seed %i,', (seed) => {
  const disagree = (value) => value === 1 || value === 2;

  test('ends with plain clocks, one event, no spare stimulus, a waveform and a replay', async () => {
    const { counterexample, counterexamplePath, errorInstance } = await fc.check(propertyOf(disagree), {
      seed,
      numRuns: 500,
    });
    const [options, levels] = counterexample;
    for (const clock of Object.values(options.clocks))
      expect(['frequency', 'phase']).toEqual(expect.arrayContaining(Object.keys(clock)));
    expect([options.resetSkew, options.metastability]).toEqual([undefined, { only: [expect.any(Number)] }]);
    await simulate(Diverging, options, benchOf(levels.slice(1), disagree));

    const { message } = errorInstance;
    expect(message.match(/^At [\d.]+ ns, '\w+_sync\w*\.stage1' missed a change of '\w+'/gm)).toHaveLength(1);
    const [, waveform] = /^Waveform: (.*)$/m.exec(message);
    const written = readFileSync(waveform, 'utf8');
    expect(readFileSync(/^Report: (.*)$/m.exec(message)[1], 'utf8')).toContain('missed a change');
    const [, text] = /^Replay: simulate\(Twin, (.*), testbench\)$/m.exec(message);
    const replayed = { ...new Function(`return ${text}`)(), vcd: `${waveform}.again` };
    await expect(simulate(Diverging, replayed, benchOf(levels, disagree))).rejects.toThrow(
      message.split('\nWaveform')[0],
    );
    expect(readFileSync(replayed.vcd, 'utf8')).toBe(written);

    const again = await fc.check(propertyOf(disagree), { seed, path: counterexamplePath, endOnFailure: true });
    expect(again.counterexample).toEqual(counterexample);
  });
});

test('a failure that needs none ends with none, and with equal clocks', async () => {
  const { counterexample, errorInstance } = await fc.check(
    propertyOf((value) => value === 3),
    { seed: 1 },
  );
  const clock = { frequency: '4000ps' };
  expect(counterexample).toEqual([
    { clocks: { a: clock, b: clock }, seed: 0, metastability: { only: [] }, failureVcd: expect.any(String) },
    [true],
  ]);
  expect(errorInstance.message).toContain('No metastable event was injected.');
});

test('the waveform for a failure is not written by a run that passes, and is cut short by a long one', async () => {
  const failureVcd = `${waveforms}/long.vcd`;
  await simulate(Diverging, { failureVcd }, (_, sim) => sim.tick(5));
  expect(existsSync(failureVcd)).toBe(false);
  const long = simulate(Diverging, { failureVcd }, (_, sim) => sim.tick(1_000_000).then(() => expect.unreachable()));
  await expect(long).rejects.toThrow(/long\.vcd, up to [\d.]+ us/);
  expect(readFileSync(failureVcd, 'utf8').length).toBeLessThan(1_000_000);
});
