import { describe, expect, test } from 'vitest';
import { gradientSkewBounds } from './bounds.js';
import { GradientClockNetwork } from './gradient-clock-network.js';
import { clockGraph } from './graph.js';
import { TwoSpeedOscillator } from './two-speed-oscillator.js';

describe('gradientSkewBounds', () => {
  test.each([
    [{ diameter: 3 }, 20, 37.5],
    [{ diameter: 6 }, 20, 75],
    [{ diameter: 62 }, 30, 775],
    [{ topology: 'grid', rows: 32, speedUp: 1e-3 }, 20, 632.65],
    // 1.25 × 80 is an exact power of 10.
    [{ diameter: 80 }, 30, 1000],
    [{ diameter: 81 }, 40, 1012.5],
  ])('of %o', (options, local, global) => {
    const { localSkew, globalSkew } = gradientSkewBounds(options);
    expect([localSkew, globalSkew]).toEqual([local, expect.closeTo(global, 2)]);
  });

  test('adds to the uncertainty how far clocks move while a measurement is in use', () => {
    expect(gradientSkewBounds().error).toBeCloseTo(4.14, 2);
    expect(gradientSkewBounds({ speedUp: 1e-3 }).error).toBeCloseTo(5.29, 2);
  });

  test('sizes the meters', () => {
    const at = (diameter) => gradientSkewBounds({ diameter, margin: '5ps', uncertainty: '3.5ps' });
    expect([3, 80, 81].map((diameter) => at(diameter).pairsNeeded)).toEqual([2, 2, 3]);
    expect(at(3).thresholds).toEqual([-35, -15, 5, 25]);
    expect(at(81)).toMatchObject({ pairs: 3, violations: [] });
  });

  test('gives a settling time from an initial skew of one threshold on', () => {
    const settlingOf = (time) => gradientSkewBounds({ nodes: 2, startDelays: ['0ps', time] }).settlingTime;
    expect([settlingOf('9.9ps'), settlingOf('30ps')]).toEqual([0, expect.closeTo(500_000)]);
  });

  test('lets gates vary by 5 %, or by as much as the uncertainty covers', () => {
    expect(gradientSkewBounds().gateError).toBeCloseTo(2.007, 3);
    const large = gradientSkewBounds({ period: '5ns', threshold: '100ps' });
    expect([large.gateError, large.violations]).toEqual([expect.closeTo(4), []]);
  });

  test('takes a graph or a diameter', () =>
    expect(() => gradientSkewBounds({ diameter: 3, nodes: 4 })).toThrow('does not go with nodes'));
});

test.each([
  [{ speedUp: 2e-5 }, '(μ > 2ρ), but 0.00002 is not above 0.00002'],
  [
    { speedUp: 1e-3 },
    '10 ps is not above 5.288 ps + 5.288 ps + 1 ps. This threshold needs an uncertainty below 3.212 ps',
  ],
  [{ margin: '4ps' }, 'margin must cover the error δ, but 4 ps is below 4.14 ps'],
  [{ meter: 'delay-line', pairs: 3, variation: 0.05 }, '0.05 adds up to 7.757 ps in the delay-line meter'],
  [{ nodes: 10, pairs: 1 }, 'A local skew of 30 ps needs 2 pairs of thresholds, not 1'],
  [
    { startSkew: '220ps' },
    'Neighbours can be 220 ps apart, but with 2 pairs and this period a meter aliases from 210.8 ps',
  ],
  [{ controllerDelay: '300ps' }, 'controllerDelay must be at most half a period'],
])('%o breaks a constraint, and is built only unchecked', (options, message) => {
  expect(gradientSkewBounds(options).violations).toEqual([expect.stringContaining(message)]);
  expect(() => GradientClockNetwork(options)).toThrow(message);
  expect(GradientClockNetwork({ ...options, unchecked: true }).name).toBe('GradientClockNetwork');
});

test('a part that stands alone is held to the constraints too', () =>
  expect(() => TwoSpeedOscillator({ drift: 1e-4 })).toThrow('μ > 2ρ'));

test.each([
  [{ drift: 0 }, 'drift must be a number above 0'],
  [{ threshold: 10 }, 'threshold 10 has no unit'],
  [{ window: '0ps' }, 'window must be at least 1fs'],
  [{ period: '100ps', unchecked: true }, 'leaves its starved stage nothing'],
  [{ startDelays: ['1ps'] }, 'a time for each of the 4 nodes'],
  [{ nodes: 1 }, 'nodes must be a whole number from 2'],
  [{ topology: 'ring', nodes: 2 }, 'nodes must be a whole number from 3'],
  [{ topology: 'grid', nodes: 7 }, 'does not have 7 nodes'],
  [{ rows: 3 }, "need the topology 'grid'"],
  [{ topology: 'ring', links: [[0, 1]] }, 'not both'],
  [{ links: [[0, 1]], nodes: 3 }, 'no links lead from node 0 to node 2'],
  [{ links: [[1, 1]] }, 'joins node 1 to itself'],
  [{ links: JSON.parse('[[0, 1], [1, 0]]') }, 'twice'],
  [{ links: [0, 1] }, 'pair of nodes'],
])('%o is refused', (options, message) => expect(() => GradientClockNetwork(options)).toThrow(message));

test.each([
  [{}, [4, 3, 3]],
  [{ topology: 'ring', nodes: 7 }, [7, 7, 3]],
  [{ topology: 'grid', nodes: 9 }, [9, 12, 4]],
  [{ topology: 'grid', rows: 2, columns: 5 }, [10, 13, 5]],
  [{ topology: 'grid', nodes: 6, columns: 1 }, [6, 5, 5]],
  [{ links: [1, 2, 3].map((leaf) => [leaf, 0]) }, [4, 3, 2]],
])('the graph of %o', (options, sizes) => {
  const { nodes, links, diameter } = clockGraph(options);
  expect([nodes, links.length, diameter]).toEqual(sizes);
});
