import {
  Async,
  Bool,
  declareMetastability,
  delay,
  Domain,
  Input,
  instance,
  Module,
  Output,
  RegNext,
  requireMtbf,
  UInt,
  waive,
  withDomain,
} from 'plesio';
import { chainMtbf, checkCrossings, designMtbf, estimateMtbf } from 'plesio/analysis';
import { DualClockFifo, synchronize, Synchronizer } from 'plesio/lib';
import { expect, test } from 'vitest';

const DEVICE = { tau: '500ps', window: '100ps', setup: '2.5ns' };
const design = (body, frequency = '50MHz') =>
  Module(
    'Rated',
    {
      a: Domain({ x: Input(Bool), y: Input(Bool) }, { frequency: '5MHz' }),
      b: Domain({ u: Input(Bool), out: Output(UInt(4)) }, frequency ? { frequency } : {}),
      pin: Async(Input(Bool)),
    },
    (io) => withDomain(io.b, () => io.b.out.set(body(io).resize(4))),
  );
const rate = (body, mtbf = DEVICE) => estimateMtbf(design(body), { mtbf });
const formula = (slack, others = {}) =>
  chainMtbf({ tau: '500ps', window: '100ps', clock: '50MHz', changeRate: '5MHz', slack, ...others });
const same = (found, wanted) => expect(found.log10Seconds).toBeCloseTo(wanted.log10Seconds, 6);
const two = ({ a }) => synchronize(a.x);

test('chains are listed worst first, and their rates of failure add', () => {
  const report = rate(({ a }) =>
    synchronize(a.x, { stages: 3 }).concat(synchronize(a.y, { stages: 3, firstEdge: 'opposite' })),
  );
  expect(report.chains.map(({ from }) => from[0].name)).toEqual(['a_y', 'a_x']);
  const wanted = [formula('25ns'), formula('35ns')];
  wanted.forEach((each, index) => same(report.chains[index].mtbf, each));
  same(report.design, designMtbf(wanted));
});

test('what is unknown is said', () => {
  expect(rate(two, {})).toMatchObject({ design: undefined, chains: [{ status: 'no-constants', mtbf: undefined }] });
  expect(estimateMtbf(design(two, ''), { mtbf: DEVICE })).toMatchObject({
    design: undefined,
    chains: [{ status: 'no-frequency' }],
  });
  expect(rate(two).chains[0].assumptions).toEqual([]);
  expect(rate(two, { ...DEVICE, setup: undefined }).chains[0].assumptions).toEqual([
    expect.stringContaining('No setup'),
  ]);
  expect(rate(({ pin }) => synchronize(pin)).chains).toMatchObject([
    { changeRate: 50e6, assumptions: [expect.stringContaining("How often 'pin' changes is unknown")] },
  ]);
});

test('change rates are stated or those of the senders, and add', () => {
  const both = ({ a, pin }) => synchronize(a.x.xor(pin));
  expect(rate(both, { ...DEVICE, changeRates: { pin: '1MHz' } }).chains).toMatchObject([
    { changeRate: 6e6, assumptions: [] },
  ]);
  expect(() => rate(both, { changeRates: { pen: '1MHz' } })).toThrow("'pen', which is no pin or register");
});

test('the call wins over an inner module, and that over an outer', () => {
  const Hardened = Module('Hardened', { d: Async(Input(Bool)), q: Output(Bool) }, (io) => {
    declareMetastability({ tau: '250ps' });
    io.q.set(synchronize(io.d));
  });
  const body = ({ a }) => {
    declareMetastability(DEVICE);
    const hardened = instance(Hardened);
    hardened.d.set(a.y);
    return synchronize(a.x).concat(hardened.q);
  };
  expect(rate(body, {}).chains.map(({ tau, window }) => [tau, window])).toEqual([
    [500e-12, 100e-12],
    [250e-12, 100e-12],
  ]);
  expect(rate(body, { tau: '1ns' }).chains.map(({ tau }) => tau)).toEqual([1e-9, 1e-9]);
});

test('a target is held in the worst case, by the rule and the report alike', () => {
  const mtbf = { ...DEVICE, years: 1000 };
  const cold = { ...mtbf, worstCase: { tau: '600ps' } };
  expect(checkCrossings(design(two), { mtbf }).findings).toEqual([]);
  expect(checkCrossings(design(two), { mtbf: cold }).findings).toMatchObject([
    { rule: 'mtbf-too-low', message: expect.stringContaining('5.89 years in the worst case') },
  ]);
  expect([mtbf, cold].map((each) => rate(two, each).chains[0].target.isMet)).toEqual([true, false]);
  same(rate(two, cold).design, formula('17.5ns'));
  same(rate(two, cold).worstCase, formula('17.5ns', { tau: '600ps' }));
  expect(checkCrossings(design((io) => (requireMtbf({ years: 1 }), two(io)))).findings).toMatchObject([
    { severity: 'warning', message: expect.stringContaining('the constants of its flip-flops') },
  ]);
});

test('a target that is waived is not held against the chain', () => {
  const body = ({ a }) => {
    const seen = synchronize(a.x);
    waive('mtbf-too-low', { from: a.x, to: 'a_x_sync.stage1', reason: 'a prototype' });
    return seen;
  };
  expect([two, body].map((each) => rate(each, { ...DEVICE, years: 1e6 }).chains[0].target?.isMet)).toEqual([
    false,
    undefined,
  ]);
});

test('delays and the timing of registers come off the slack, and too much is a timing failure', () => {
  const timing = { clockToOutput: '1ns', setup: '0.5ns', tau: '500ps', halfWindow: '50ps' };
  const timed =
    (time) =>
    ({ a }) => {
      const first = RegNext(a.x, { timing });
      const second = RegNext(delay(first, '1ns').and(delay(delay(first, '2ns'), ['1ns', time])), { timing });
      return RegNext(second, { timing }).concat(RegNext(delay(second, '10ns'), { timing }));
    };
  const [chain] = rate(timed('3ns'), {}).chains;
  expect(chain.slacks.map((slack) => Math.round(slack * 1e12))).toEqual([13_500, 8500]);
  same(chain.mtbf, formula('22ns'));
  expect(rate(timed('17ns'), {})).toMatchObject({
    design: undefined,
    chains: [{ status: 'timing-failure', mtbf: undefined }],
  });
});

test('logic of unknown delay is given no time', () => {
  const [{ stages, mtbf }] = rate(({ a, b }) => RegNext(RegNext(RegNext(a.x)).xor(b.u))).chains;
  expect(stages).toHaveLength(3);
  same(mtbf, formula('17.5ns'));
});

test('the bits of a Gray code share its steps, and guarded data is left out unless it has a rate', () => {
  const clocks = { write: '5MHz', read: '50MHz' };
  const { chains, guarded } = estimateMtbf(DualClockFifo({ type: UInt(8), depth: 16 }), { clocks, mtbf: DEVICE });
  const pointer = chains.filter(({ domain, stages }) => domain === 'read' && stages[0].endsWith(']'));
  expect([pointer.map(({ changeRate }) => changeRate), guarded]).toEqual([Array(5).fill(1e6), 8]);

  const strap = ({ pin }) => {
    const mode = RegNext(pin);
    waive('unsynchronized', { from: pin, to: mode, reason: 'a jumper' });
    return mode;
  };
  expect(rate(strap)).toMatchObject({ chains: [], guarded: 1 });
  same(rate(strap, { ...DEVICE, changeRates: { pin: '5MHz' } }).design, formula('0ns'));
});

test('a Synchronizer takes the stages that its target needs, and is held to it at its real clock', () => {
  const target = (years) => ({ ...DEVICE, years, clock: '50MHz', changeRate: '5MHz' });
  const stagesOf = (options) => estimateMtbf(Synchronizer(options)).chains[0].stages.length;
  expect([1e-20, 2000, 2100, 1e19].map((years) => stagesOf({ mtbf: target(years) }))).toEqual([2, 2, 3, 4]);
  expect(stagesOf({ mtbf: target(2000), type: UInt(2) })).toBe(3);
  expect(stagesOf({ mtbf: target(2000), firstEdge: 'opposite' })).toBe(3);

  const body = ({ pin }) => synchronize(pin, { mtbf: target(2000) });
  same(estimateMtbf(design(body)).design, formula('17.5ns'));
  expect(['50MHz', '51MHz'].map((clock) => checkCrossings(design(body, clock)).findings.length)).toEqual([0, 1]);
  expect(() => Synchronizer({ stages: 2, mtbf: target(1) })).toThrow('not both');
  expect(() => Synchronizer({ mtbf: target(1e300) })).toThrow('16 are the most');
});
