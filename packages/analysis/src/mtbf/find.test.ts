import {
  Async,
  Bool,
  dividedDomain,
  Domain,
  elaborate,
  Input,
  invertedDomain,
  Memory,
  Module,
  Output,
  range,
  Reg,
  RegNext,
  UInt,
  when,
  Wire,
  withDomain,
} from 'plesio';
import { checkCrossings, estimateMtbf, findSynchronizerChains, protectSynchronizers } from 'plesio/analysis';
import { DualClockFifo, MetastabilityMeter, Synchronizer } from 'plesio/lib';
import { synthesize } from 'plesio/toolchain';
import { expect, test } from 'vitest';
import { CATALOGUE } from '@plesio/stdlib-cdc/internal';

const PORTS = {
  a: Domain({ x: Input(Bool), y: Input(Bool) }, { frequency: '100MHz', reset: 'none' }),
  b: Domain({ u: Input(Bool), v: Input(Bool), out: Output(UInt(4)) }, { frequency: '73MHz', reset: 'none' }),
  pin: Async(Input(Bool)),
};
const flop = (name, input, domain) => RegNext(input, { name, domain });
const fork = (input, domain) => flop('D', input, domain).concat(flop('E', input.not(), domain));
const design = (body) =>
  Module('Chains', PORTS, (io) => withDomain(io.b, () => io.b.out.set(body(flop('A', io.a.x, io.a), io).resize(4))));
const chainsIn = (body) => findSynchronizerChains(design(body)).map(({ stages }) => stages.join(''));

const plain = (A) => fork(flop('C', flop('B', A)));
const rejoining = (A, { b }) => {
  const B = flop('B', A);
  return fork(flop('C', B.and(b.u).or(B.not().and(b.v))));
};
const duplicated = (A) => {
  const B = flop('B', A);
  return flop('D', flop('C1', B)).concat(flop('E', flop('C2', B)));
};

test.each([
  ['a fork ends a chain', plain, ['BC']],
  ['one stage is a chain', (A) => fork(flop('B', A)), ['B']],
  ['logic may rejoin between stages', rejoining, ['BC']],
  ['a duplicated stage ends it sooner', duplicated, ['B']],
  ['an asynchronous pin starts one', (_, { pin }) => plain(pin), ['BC']],
  ['an output ends it', (A) => ((B) => B.concat(flop('C', B)))(flop('B', A)), ['B']],
  ['so does no reader', (A, { b }) => (flop('B', A), b.u), ['B']],
  ['so does the other edge', (A, { b }) => flop('C', flop('B', A), invertedDomain(b)), ['B']],
  ['so does another clock', (A, { b }) => flop('C', flop('B', A), dividedDomain(b, 2)), ['B']],
  ['so does a head', (A, { a }) => flop('C', flop('B', A).xor(a.y)), ['B', 'C']],
  ['two that meet both end', (A, { a }) => flop('D', flop('B', A).and(flop('F', flop('C', a.y)))), ['B', 'CF']],
  [
    'a divided clock is related',
    (A, { a }) => {
      const half = dividedDomain(a, 2);
      return fork(flop('C', flop('B', A, half), half), half);
    },
    [],
  ],
  [
    'a stage that feeds itself is the last',
    (A) => {
      const C = Reg(Bool, { name: 'C' });
      C.set(C.xor(flop('B', A)));
      return flop('D', C);
    },
    ['BC'],
  ],
  [
    'an enable is no way back',
    (A, { b }) => {
      const [B, C] = ['B', 'C'].map((name) => Reg(Bool, { name }));
      when(b.u, () => (B.set(A), C.set(B)));
      return fork(C);
    },
    ['BC'],
  ],
  [
    'an enable counts as data',
    (A, { b }) => {
      const B = Reg(Bool, { name: 'B' });
      when(A, () => B.set(b.u));
      return B;
    },
    ['B'],
  ],
  [
    'a memory ends it',
    (A, { b }) => {
      const words = Memory(Bool, 2);
      words.write(b.u.resize(1), flop('B', A));
      return flop('C', words.read(b.v.resize(1)));
    },
    ['B'],
  ],
])('%s', (_, body, chains) => expect(chainsIn(body).sort()).toEqual(chains));

test('buffers change no membership, and a long chain needs no deep stack', () => {
  const buffered = (signal) =>
    range(20).reduce((input) => {
      const wire = Wire(Bool);
      wire.set(input.not());
      return wire;
    }, signal);
  expect(chainsIn((A) => fork(buffered(flop('Q', buffered(flop('P', buffered(A)))))))).toEqual(['PQ']);
  const [long] = findSynchronizerChains(design((A) => range(3000).reduce((input, n) => flop(`s${n}`, input), A)));
  expect(long.stages).toHaveLength(3000);
});

test('a single stage and logic before the first are warned of', () => {
  const warningsOf = (body) => findSynchronizerChains(design(body)).flatMap(({ warnings }) => warnings);
  expect(warningsOf(plain)).toEqual([]);
  expect(warningsOf(duplicated)).toEqual(['single-stage']);
  expect(warningsOf((A, { a }) => plain(A.and(a.y)))).toEqual(['logic-before-first-stage']);
});

test('duplicating a stage lowers the MTBF', () => {
  const mtbf = { tau: '500ps', window: '100ps', setup: '2.5ns' };
  const [whole, cut] = [plain, duplicated].map((body) => estimateMtbf(design(body), { mtbf }).design.seconds);
  expect(whole / cut / Math.exp((1000 / 73 - 2.5) / 0.5)).toBeCloseTo(1, 6);
});

test("the meter's flip-flop is a chain of one, since two others read it", () => {
  expect(findSynchronizerChains(MetastabilityMeter()).map(({ stages }) => stages)).toEqual([['tested0']]);
});

test('each synchronizer of the library is found at its length, no two share a stage, and all are protected already', () => {
  const others = [Synchronizer({ stages: 3, firstEdge: 'opposite' }), DualClockFifo({ stages: 4 })];
  let compared = 0;
  const blocks = CATALOGUE.filter(({ generator }) => generator !== MetastabilityMeter);
  for (const block of [...blocks.map(({ generator }) => generator()), ...others]) {
    const netlist = elaborate(block);
    const chains = findSynchronizerChains(netlist);
    const stages = chains.flatMap((chain) => chain.stages);
    expect(new Set(stages).size).toBe(stages.length);
    for (const { to, kind, stages: declared } of checkCrossings(netlist).crossings) {
      if (kind !== 'data' || declared === undefined) continue;
      const lengths = chains
        .filter(({ stages: [head] }) => head.replace(/\[\d+]$/, '') === to.name)
        .map((chain) => chain.stages.length);
      expect(lengths.length > 0 && Math.min(...lengths) >= declared, `${block.name} ${to.name}`).toBe(true);
      compared++;
    }
    expect(protectSynchronizers(netlist) === netlist, block.name).toBe(true);
    expect(
      chains.flatMap(({ warnings }) => warnings),
      block.name,
    ).not.toContain('single-stage');
  }
  expect(compared).toBeGreaterThan(30);
});

test('members are kept, also behind logic, and Yosys does not merge two equal chains', async () => {
  const keptIn = (netlist) =>
    netlist.modules.flatMap(({ cells }) => cells.flatMap(({ name, attributes }) => (attributes?.keep ? [name] : [])));
  expect(keptIn(protectSynchronizers(design(rejoining))).sort()).toEqual(['B', 'C']);
  const twins = design((A, { b }) => flop('C', flop('B', A).xor(b.u)).concat(flop('Q', flop('P', A).xor(b.u))));
  expect((await synthesize(twins)).cells.SB_DFF).toBe(5);
});
