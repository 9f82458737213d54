import { Bool } from 'plesio';
import { MemoryBus, MemoryCrossbar, ProcessorMemoryPair } from 'plesio/lib';
import { synthesize } from 'plesio/toolchain';
import { expect, test } from 'vitest';
import { sideBySide } from '../support/side-by-side.js';

const GATES = {
  sources: /^.*\.(inverter|repeater|idle)\./,
  memoryGates: /^.*\.(busy|decoder\.start\d)\./,
  waits: /^.*\.(skip|pass\d)\./,
  merges: /^.*\.merge\./,
  offers: /^.*\.offer\./,
  grants: /^.*\.node\dGrant\d\./,
  requests: /^.*\.(node\dRequest|driver)\./,
  cElements: /^.*\.(both|access\d\.start\d|taken|node\dAnswer\d)\./,
};

test('synthesis keeps every control gate, delay line and mutex, and puts a memory in block RAM', async () => {
  const small = { type: Bool, addressWidth: 0 };
  const designs = [
    ProcessorMemoryPair({ addressWidth: 8 }),
    MemoryCrossbar(small),
    MemoryBus({ ...small, processors: 3 }),
  ];
  const { cells, netlists } = await synthesize(sideBySide(designs), { netlists: ['json'] });
  const all = Object.entries(JSON.parse(netlists.json).modules.SideBySide.cells);
  const countsIn = (unit) => {
    const own = all.filter(([name]) => name.startsWith(`${unit}.`));
    const gates = Object.entries(GATES).map(([kind, pattern]) => [
      kind,
      new Set(own.flatMap(([name, { type }]) => (type === 'SB_LUT4' ? (pattern.exec(name)?.[0] ?? []) : []))).size,
    ]);
    const boxes = ['DelayCell', 'Mutex'].map((box) => [box, own.filter(([, { type }]) => type === box).length]);
    return Object.fromEntries([...gates, ...boxes].filter(([, count]) => count > 0));
  };
  expect(countsIn('u0')).toEqual({ sources: 2, cElements: 1, DelayCell: 2 });
  expect(countsIn('u1')).toEqual({
    ...{ sources: 6, memoryGates: 2, waits: 6, merges: 2, offers: 4, grants: 4, requests: 4, cElements: 12 },
    ...{ DelayCell: 6, Mutex: 2 },
  });
  expect(countsIn('u2')).toEqual({
    ...{ sources: 6, memoryGates: 4, waits: 3, merges: 4, offers: 3, grants: 4, requests: 3, cElements: 10 },
    ...{ DelayCell: 6, Mutex: 2 },
  });
  expect(cells.SB_RAM40_4K).toBe(1);
});
