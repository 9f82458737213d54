import { checkCrossings } from 'plesio/analysis';
import { ClockTreeModel, GradientClockNetwork, SelfTimedClockGrid } from 'plesio/lib';
import { synthesize } from 'plesio/toolchain';
import { expect, test } from 'vitest';
import { sideBySide } from './support/side-by-side.js';

const cellsOf = async (design) => (await synthesize(design, { target: 'generic' })).cells;
const flipFlopsIn = (cells) =>
  Object.entries(cells).reduce((sum, [type, count]) => sum + (type.includes('DFF') ? count : 0), 0);

test('synthesis keeps every ring, tap, flip-flop and gate of a network', async () => {
  // Each of 3 nodes has 2 neighbours, and all are alike.
  const cells = await cellsOf(GradientClockNetwork({ topology: 'ring', nodes: 3 }));
  expect(flipFlopsIn(cells)).toBe(3 * 2 * 4);
  // For each level an OR and two ANDs, and an OR behind them. The ring has 6 inverters, and the clock has 1.
  const [and, or, inverters] = [2 * 2, 2 + 1, 6 + 1];
  const head = { or: 1, andNot: 1 };
  expect(cells).toMatchObject({
    TunableDelayCell1: 3,
    DelayCell: 3 * 4,
    $_AND_: 3 * and,
    $_OR_: 3 * (or + head.or),
    $_ANDNOT_: 3 * head.andNot,
    $_NOT_: 3 * inverters,
  });
});

test('and the delay lines of meters and baselines, though twins have the same input', async () => {
  const designs = [
    GradientClockNetwork({ nodes: 3, meter: 'delay-line' }),
    SelfTimedClockGrid(),
    ClockTreeModel({ rows: 2 }),
  ];
  const cells = await cellsOf(sideBySide(designs));
  const [meters, links, branches] = [4, 6, 6];
  expect([cells.DelayCell, cells.TunableDelayCell1, flipFlopsIn(cells)]).toEqual([
    meters * 4 + links + branches,
    3,
    meters * 4,
  ]);
});

test.each(['in-ring', 'delay-line'])('all that crosses in a network with %s meters is exempt', (meter) => {
  const { findings, crossings } = checkCrossings(
    GradientClockNetwork({ topology: 'grid', rows: 2, columns: 3, meter }),
  );
  expect(findings).toEqual([]);
  expect(new Set(crossings.map(({ verdict }) => verdict))).toEqual(new Set(['exempt']));
  expect(new Set(crossings.map(({ to }) => to.name)).size).toBe(2 * 7);
});
