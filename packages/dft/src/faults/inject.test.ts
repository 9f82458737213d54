import { injectCrossingFault, listCrossings } from 'plesio/dft';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';
import { Courier, FiveInARow, Reference } from '../../../../studies/crossing-faults/circuits.js';

const PATH = { from: 'dff2', to: 'dff3' };
const INPUT = '0100011000111011000000';

const traceOf = (design, engine, input = INPUT) =>
  simulate(design, { engine, metastability: false }, async ({ a, b }, sim) => {
    let trace = '';
    for (const bit of input) {
      a.x.set(Number(bit));
      await sim.tick(1, a);
      await sim.wait('500ps');
      trace += b.out.get();
    }
    return trace.slice(4);
  });

test('crossings are listed bit by bit, and through logic', () => {
  expect(listCrossings(Reference()).map(({ from, to }) => `${from}>${to}`)).toEqual([
    's0>r0',
    's1>r1',
    's2>r2',
    's2>r3',
  ]);
  expect(listCrossings(Courier()).filter(({ from, to }) => from.endsWith('[1]') && to.endsWith('[1]'))).toHaveLength(1);
});

test.each([
  // A pulse of one cycle is lost, and a longer one starts late and ends on time.
  ['setup', 'rise', '1050ps', '000000100001100100'],
  ['setup', 'fall', '1050ps', '011001110011111110'],
  ['hold', 'rise', '50ps', '110011100111111100'],
  ['hold', 'fall', '50ps', '000001000011001000'],
])('a %s fault of a %s gives one trace in both engines, by cycles and in time', async (kind, edge, delay, trace) => {
  expect(await traceOf(FiveInARow(), 'cycle')).toBe(INPUT.slice(0, -4));
  const byCycles = injectCrossingFault(FiveInARow(), { ...PATH, kind, edge });
  expect(await traceOf(byCycles, 'cycle')).toBe(trace);
  expect(await traceOf(byCycles, 'timed')).toBe(trace);
  expect(await traceOf(injectCrossingFault(FiveInARow(), { ...PATH, kind, edge, delay }), 'timed')).toBe(trace);
});

test('a delay that no edge misses is no fault', async () => {
  expect(await traceOf(injectCrossingFault(FiveInARow(), { ...PATH, edge: 'rise', delay: '950ps' }), 'timed')).toBe(
    INPUT.slice(0, -4),
  );
});

test('a path that does not exist is refused', () => {
  expect(() => injectCrossingFault(FiveInARow(), { from: 'dff1', to: 'dff3', edge: 'rise' })).toThrow('No path leads');
  expect(() => injectCrossingFault(FiveInARow(), { ...PATH, to: 'dff9', edge: 'rise' })).toThrow("no flip-flop 'dff9'");
});
