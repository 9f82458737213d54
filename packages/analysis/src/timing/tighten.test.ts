import fc from 'fast-check';
import { Async, Bool, delay, Domain, Input, Module, RegNext, withDomain } from 'plesio';
import { analyzeTiming, tightenSynchronizerSlack } from 'plesio/analysis';
import { expect, test } from 'vitest';

const ports = { pin: Async(Input(Bool)), own: Domain({ in: Input(Bool) }, { frequency: '200ps' }) };
const flop = (input, name, time = 0) =>
  RegNext(input, { name, timing: { clockToOutput: `${time}ps` }, attributes: name[0] === 'S' ? { keep: true } : {} });

/** `S1` and `S2` are a synchronizer, and `extra` makes them slower. */
const design = (logic, extra = {}) =>
  Module('Top', ports, ({ pin, own }) =>
    withDomain(own, () => logic(flop(flop(pin, 'S1', extra.S1), 'S2', extra.S2), own.in)),
  );

const example = (last, input) => {
  flop(
    delay(
      delay(last, '130ps', { name: 'A' })
        .and(flop(input, 'y', 140))
        .named('C'),
      '30ps',
      { name: 'toR1' },
    ),
    'R1',
  );
  flop(
    delay(
      delay(last, '110ps', { name: 'B' })
        .and(flop(input, 'z', 140))
        .named('D'),
      '30ps',
      { name: 'toR2' },
    ),
    'R2',
  );
};

const byEdge = (edges, field) => Object.fromEntries(edges.map((edge) => [`${edge.from}>${edge.to}`, edge[field]]));

/** A fresh analysis, in which each stage is slower by its reduction. */
const oracle = (logic, stages) => {
  const extra = Object.fromEntries(stages.map(({ name, reduction }) => [name, reduction]));
  return byEdge(analyzeTiming(design(logic, extra)).edges, 'slack');
};

test('the worked example', () => {
  const { stages, edges } = tightenSynchronizerSlack(design(example), { alpha: 0.1 });
  expect(stages).toEqual([
    { name: 'S1', slack: 200, reduction: 180, maxDelay: 20 },
    { name: 'S2', slack: 40, reduction: 20 },
  ]);
  const row = (field) =>
    ['S2>A', 'A>C', 'y>C', 'toR1>R1.d', 'S2>B', 'B>D', 'z>D', 'toR2>R2.d'].map((edge) => byEdge(edges, field)[edge]);
  expect(row('slack')).toEqual([40, 40, 30, 30, 60, 60, 30, 30]);
  expect(row('tightened')).toEqual([20, 20, 30, 20, 40, 40, 30, 30]);
  expect(row('criticality')).toEqual([0.9, 0.9, 0.85, 0.9, 0.8, 0.8, 0.85, 0.85]);
  expect(byEdge(edges, 'tightened')).toEqual(oracle(example, stages));
});

test('taking the reduction from the whole cone fails the oracle', () => {
  const { stages, edges } = tightenSynchronizerSlack(design(example), { alpha: 0.1 });
  const cone = new Set(['S2']);
  for (const { from, to } of edges) if (cone.has(from)) cone.add(to);
  const naive = edges
    .filter(({ from }) => cone.has(from))
    .map((edge) => ({ ...edge, slack: edge.slack - stages[1].reduction }));
  expect(byEdge(naive, 'slack')).toMatchObject({ 'toR1>R1.d': 10, 'toR2>R2.d': 10 });
  expect(oracle(example, stages)).not.toMatchObject(byEdge(naive, 'slack'));
});

test('on any logic it agrees with the oracle, raises no slack, and stays inside the cone', () => {
  const gates = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.nat(60)), { minLength: 2, maxLength: 12 });
  const property = fc.property(gates, fc.constantFrom(0, 0.125, 0.5, 1), (drawn, alpha) => {
    const logic = (last, input) => {
      const signals = [last, flop(input, 'y', 50), flop(input, 'z', 90)];
      drawn.forEach(([a, b, time], index) => {
        const [left, right] = [a, b].map((pick, side) =>
          delay(signals[pick % signals.length], `${side * time}ps`, { name: `w${index}_${side}` }),
        );
        signals.push(left.xor(right).named(`g${index}`));
      });
      [last, ...signals.slice(-2)].forEach((signal, index) => flop(signal, `R${index}`));
    };
    const { stages, edges } = tightenSynchronizerSlack(design(logic), { alpha });
    expect(byEdge(edges, 'tightened')).toEqual(oracle(logic, stages));
    const cone = new Set(['S1', 'S2']);
    for (const { from, to, slack, tightened, criticality } of edges) {
      if (cone.has(from)) cone.add(to);
      expect(slack - tightened).toBeGreaterThanOrEqual(0);
      expect([criticality >= 0, criticality <= 1]).toEqual([true, true]);
      if (alpha === 1 || !cone.has(from)) expect(tightened).toBe(slack);
    }
    for (const name of ['S1', 'S2']) {
      const own = edges.filter(({ from }) => from === name).map(({ criticality }) => criticality);
      expect(Math.max(...own)).toBeGreaterThanOrEqual(1 - alpha);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test.each([-0.1, 1.1, '0.1', undefined])('alpha %j is refused', (alpha) => {
  expect(() => tightenSynchronizerSlack(design(example), { alpha })).toThrow('alpha must be a number from 0 to 1');
});
