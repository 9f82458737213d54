import { assert, Domain, Input, instance, Module, UInt, withDomain } from 'plesio';
import { injectCrossingFault, insertClockTuning, insertScan, listCrossings } from 'plesio/dft';
import { prove } from 'plesio/toolchain';
import type { Row, Table } from '../support/study.js';
import type { Tuned } from './chips.js';
import { Reference, type TwoClocks } from './circuits.js';

/** Both side by side, with scan off and no repair loaded. The other test pins are free. */
const Miter = (original: Module<TwoClocks>, { module }: Tuned) =>
  Module('Miter', { a: Domain({ x: Input(UInt(1)), noise: Input(UInt(7)) }), b: Domain({}) }, ({ a, b }) => {
    const [before, after] = [instance(original, { a, b }), instance(module, { a, b })];
    for (const each of [before, after]) each.a.x.set(a.x);
    for (const pin of [after.testMode, after.scanEnable, after.repairClock]) pin.set(false);
    [after.testClock, after.mergeChains, after.repairIn].forEach((pin, bit) => pin.set(a.noise.bit(bit)));
    after.scanIn.set(a.noise.slice(4, 3));
    after.tap.set(a.noise.slice(6, 5));
    withDomain(b, () => assert(before.b.out.eq(after.b.out), 'the outputs agree'));
  });

export async function equivalenceTable(): Promise<Table> {
  const original = Reference();
  const tuned = insertClockTuning(insertScan(original));
  const faulty = injectCrossingFault(tuned, { ...listCrossings(tuned)[0], edge: 'rise' });
  const rows: Row[] = [];
  for (const [name, design, expected] of [
    ['With scan and tuning', tuned, 'proved'],
    ['And with a fault', faulty, 'failed'],
  ] as const) {
    const { result } = await prove(Miter(original, design));
    rows.push({ cells: [name, expected, result, 'calculated'], holds: result === expected });
  }
  return {
    title: 'The same circuit against its original, under every interleaving of the clocks',
    columns: ['Design', 'Expected', 'Proof', 'How'],
    rows,
  };
}
