import { AnalogLatchChain, bisectCircuitState, bisectWithPredictor } from 'plesio/analysis';
import { describe, expect, test } from 'vitest';
import { search } from './circuit-state.js';
import { modelOf } from './latch-chain.js';
import { predictBalance } from './predictor.js';

const latch = new AnalogLatchChain({ stages: 1 });
const near = (value, expected, tolerance) => expect(Math.abs(value - expected)).toBeLessThanOrEqual(tolerance);

test.each([
  [{ stages: 1 }, 241, 2.5, -73.98],
  [{ stages: 2 }, 240, 2.5, -73.758],
  [{ stages: 3 }, 238, 2.5, -73.536],
  [{ stages: 4 }, 240, 2.5, -73.314],
  [{ stages: 4, periodic: true }, 239, 1.5, -73.303],
  [{ stages: 1, band: { low: 0.78 } }, 241, 2, undefined],
])('both searches give one curve for %j, and the predictor saves runs', (options, runs, speedUp, log10Window) => {
  const chain = new AnalogLatchChain(options);
  const [classic, modified] = [bisectCircuitState(chain), bisectWithPredictor(chain)];
  near(classic.runs, runs, 6);
  expect(classic.runs / modified.runs).toBeGreaterThanOrEqual(speedUp);
  for (const { isFinished, fit } of [classic, modified]) {
    expect(isFinished).toBe(true);
    near(fit.tau, 30, options.band ? 0.15 : 0.05);
    near(fit.log10WindowAt('5500ps'), log10Window ?? classic.fit.log10WindowAt('5500ps'), 0.02);
  }
});

test('wherever it cuts, the ends keep opposite outcomes and the intervals nest', () => {
  let rounds = [];
  const { isFinished, cuts } = search(modelOf(new AnalogLatchChain()), { until: '3ns' }, (all) => {
    rounds = all;
    return 0.1 + 0.8 * ((all.length * 0.618) % 1);
  });
  expect([isFinished, rounds.length > 50]).toEqual([true, true]);
  for (const { stages } of rounds) expect([stages.early[1].outcome, stages.late[1].outcome]).toEqual([true, false]);
  cuts.slice(1).forEach(({ log10Width }, index) => expect(log10Width).toBeLessThan(cuts[index].log10Width));
  expect(cuts.findIndex(({ isPredicted }) => isPredicted)).toBe(10);
});

test('the step of the solver hardly changes tau', () => {
  const [fine, usual, coarse] = ['1ps', '2ps', '4ps'].map(
    (step) => bisectWithPredictor(new AnalogLatchChain({ stages: 1, step })).fit.tau,
  );
  for (const tau of [fine, coarse]) near(tau, usual, 0.01);
});

test('the predictor finds an exact balance, and gives up on flat times', () => {
  const samples = [-7, 9, -3, 5, -1, 0, 1].map((position) => ({
    position,
    settlingTime: 2000 - 30 * Math.log(Math.abs(position - 0.3137)),
  }));
  near(predictBalance(samples), 0.3137, 3e-5);
  expect(predictBalance(samples.map((sample) => ({ ...sample, settlingTime: 2000 })))).toBeUndefined();
});

test('a latch that settles later to one side ruins the predictor, unless each side has its own means', () => {
  const chain = new AnalogLatchChain({ stages: 1, band: { low: 0.7 } });
  const { runs } = bisectCircuitState(chain);
  expect(bisectWithPredictor(chain).runs).toBeGreaterThan(runs);
  expect(runs / bisectWithPredictor(chain, { ownMeans: true }).runs).toBeGreaterThanOrEqual(2.5);
});

describe('negative controls', () => {
  test('states that are too far apart to mix give a wrong tau', () => {
    expect(Math.abs(bisectCircuitState(latch, { linearWithin: 0.5 }).fit.tau - 30)).toBeGreaterThan(5);
  });

  test('predicting from the last stage alone loses the speed-up', () => {
    const { isFinished, runs } = bisectWithPredictor(new AnalogLatchChain({ stages: 4 }), { stage: 4 });
    expect(isFinished).toBe(true);
    expect((240 + 6) / runs).toBeLessThan(2.5);
  });

  test('a stuck predictor finds the same curve with the guard, and does not finish without', () => {
    const { isFinished, runs, fit } = bisectWithPredictor(latch, { predictor: () => 0.001 });
    expect([isFinished, runs > 241]).toEqual([true, true]);
    near(fit.tau, 30, 0.05);
    near(fit.log10WindowAt('5500ps'), -73.98, 0.02);
    const unguarded = bisectWithPredictor(latch, { predictor: () => 0.001, stallGuard: false });
    expect(unguarded).toMatchObject({ isFinished: false, runs: 1000 });
  });
});

test.each([
  [{ until: '8ns' }, 'until must lie between'],
  [{ linearWithin: 0 }, 'linearWithin must be a number between 0 and 1'],
  [{ stage: 2 }, 'stage must be a whole number from 1 to 1'],
  [{ predictor: () => 1 }, "A predictor's result must be a number between 0 and 1"],
  [{ guard: true }, "no option 'guard'"],
])('%j is refused', (options, message) => {
  expect(() => bisectWithPredictor(latch, options)).toThrow(message);
});
