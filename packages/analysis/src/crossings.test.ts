import {
  Async,
  Bool,
  declareRelated,
  dividedDomain,
  Domain,
  gatedDomain,
  Input,
  Module,
  Output,
  RegNext,
} from 'plesio';
import { listCrossings } from 'plesio/analysis';
import { DualClockFifo } from 'plesio/lib';
import { expect, test } from 'vitest';

const summary = (design) =>
  listCrossings(design).map(({ from, to, kind }) => `${from.domain}:${from.name} -${kind}-> ${to.domain}:${to.name}`);

const Pair = (related) =>
  Module(
    'Pair',
    { a: Domain({ x: Input(Bool) }), b: Domain({ y: Output(Bool) }), pin: Async(Input(Bool)) },
    ({ a, b, pin }) => {
      if (related) declareRelated(a, b);
      const sent = RegNext(a.x, { domain: a });
      const slowed = RegNext(sent, { domain: dividedDomain(a, 4), reset: false });
      const gated = RegNext(slowed, { domain: gatedDomain(a, a.x) });
      const taken = RegNext(gated.and(pin), { domain: b });
      b.y.set(taken.or(sent));
    },
  );

test('paths between unrelated clocks are listed, and those within a family are not', () => {
  expect(summary(Pair(false))).toEqual([
    'a:gated -data-> b:taken',
    'async:pin -data-> b:taken',
    'a:sent -data-> b:b_y',
  ]);
  expect(summary(Pair(true))).toEqual(['async:pin -data-> a:taken']);
});

test('they are found through hierarchy, memories and resets', () => {
  expect(summary(DualClockFifo())).toEqual(
    expect.arrayContaining([
      'write:writeGray -data-> read:writeGray_sync.stage1',
      'read:readGray -data-> write:readGray_sync.stage1',
      'write:words -data-> read:words_read',
      'read:read_rst -reset-> write:resets.a_hold1',
    ]),
  );
});
