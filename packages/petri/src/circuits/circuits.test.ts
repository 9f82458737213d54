import {
  Async,
  Bool,
  cElement,
  clockedBy,
  declareReset,
  gate,
  Input,
  Memory,
  Module,
  Output,
  Reg,
  RegNext,
  ringOscillator,
  UInt,
} from 'plesio';
import { MullerFifo, PausibleClock, ReactionWrapper } from 'plesio/lib';
import * as petri from 'plesio/petri';
import { describe, expect, test } from 'vitest';

const { checkCircuit, checkExclusive, checkNet, clockingSchemeRules, netOfCircuit, netOfRules, SignalTransitionGraph } =
  petri;
const faultsOf = (net, options) =>
  Object.entries(checkCircuit(net, options)).flatMap(([name, { result }]) =>
    result && result !== 'holds' ? [`${name} ${result}`] : [],
  );

describe('the models', () => {
  test.each([
    ['pausible', clockingSchemeRules('pausible'), 124, 236],
    ['stretchable', clockingSchemeRules('stretchable'), 54, 105],
    ['data-driven', clockingSchemeRules('data-driven'), 12, 16],
    ['a FIFO of 2', petri.mullerFifoRules({ stages: 2 }), 16, 24],
    ['a FIFO of 3', petri.mullerFifoRules({ stages: 3 }), 32, 56],
    ['a reaction', petri.reactionWrapperRules(), 16, 16],
    ['a wider reaction', petri.reactionWrapperRules({ inputs: 2, outputs: 2 }), 24, 28],
  ])('%s is live, safe and free of hazards', (_, rules, states, edges) => {
    const net = netOfRules(rules);
    expect(checkNet(net)).toMatchObject({ states, edges, live: { result: 'holds' }, safe: { result: 'holds' } });
    expect(faultsOf(net)).toEqual([]);
  });

  test('no clock edge meets a change of what it samples', () => {
    expect(checkExclusive(netOfRules(clockingSchemeRules('pausible')), ['clk+'], ['b+', 'b-']).result).toBe('holds');
    expect(checkExclusive(netOfRules(clockingSchemeRules('stretchable')), ['clk+'], ['A1+']).result).toBe('holds');
  });

  test('without its mutex, the pausible model samples unsafely and glitches', () => {
    const net = netOfRules({ ...clockingSchemeRules('pausible'), g1: { rises: 'r1' }, g2: { rises: 'r2' } });
    expect([checkNet(net).states, checkExclusive(net, ['clk+'], ['b+', 'b-']).markings]).toEqual([260, 4]);
    expect(faultsOf(net)).toEqual(['glitchFree fails', 'samplesSafely fails']);
  });

  test('with a flip-flop for its latch, the stretchable model deadlocks', () => {
    const net = netOfRules({
      ...clockingSchemeRules('stretchable'),
      seen: { takes: 'g1', at: 'clk-' },
      A1: { rises: 'seen' },
    });
    const { states, edges } = petri.reachabilityGraph(net);
    expect([states.length, states.filter((state) => edges.every(([from]) => from !== state)).length]).toEqual([67, 1]);
  });

  test.each([
    ['a &', 'no condition'],
    ['(a', 'no condition'],
    ['a)', 'no condition'],
    ['a ! a', 'no condition'],
    ['b', "'b' has no rule"],
  ])('the condition %s is refused', (rises, message) => expect(() => netOfRules({ a: { rises } })).toThrow(message));
});

const [IN, OUT] = [Async(Input(Bool)), Async(Output(Bool))];
const delay = '50ps';
const JOIN = SignalTransitionGraph({
  inputs: ['a', 'b'],
  outputs: ['c'],
  arcs: ['c- -> a+ -> c+ -> a- -> c-', 'c- -> b+ -> c+ -> b- -> c-'],
  marking: ['<c-,a+>', '<c-,b+>'],
});
const joining = (body) =>
  netOfCircuit(
    Module('Join', { a: IN, b: IN, c: OUT }, (io) => io.c.set(body(io))),
    { environment: JOIN },
  );
const both = (name, inputs) => gate(inputs, ([x, y]) => x.and(y), { delay, name });

describe('netlists', () => {
  test('a C-element conforms, an AND does not, and one of four gates has a hazard', () => {
    expect(faultsOf(joining(({ a, b }) => cElement([a, b], { delay })))).toEqual([]);
    expect(checkCircuit(joining(({ a, b }) => both('and', [a, b]))).conforms.sequence).toEqual([
      'a+',
      'b+',
      'c+',
      'a-',
    ]);
    const split = joining(({ a, b, c }) =>
      gate([both('ab', [a, b]), both('ac', [a, c]), both('bc', [b, c])], ([x, y, z]) => x.or(y).or(z), { delay }),
    );
    expect(checkCircuit(split).glitchFree).toMatchObject({
      reason: 'a- calls off ac+, so ac can glitch.',
      sequence: ['a+', 'b+', 'ab+', 'c+', 'a-'],
    });
    expect(checkCircuit(joining(() => false)).deadlockFree.reason).toContain('waits for c+');
    expect(faultsOf(split, { quick: ['ab', 'ac', 'bc'] })).toEqual([]);
    expect(faultsOf(split, { limit: 3 })).toContain('glitchFree unknown');
  });

  test("the library's FIFO keeps its handshakes, and its data path drops out", () => {
    const environment = SignalTransitionGraph({
      inputs: ['push.request', 'pop.acknowledge'],
      outputs: ['push.acknowledge', 'pop.request'],
      arcs: ['push', 'pop'].map((end) =>
        ['request+', 'acknowledge+', 'request-', 'acknowledge-', 'request+']
          .map((edge) => `${end}.${edge}`)
          .join(' -> '),
      ),
      marking: ['push', 'pop'].map((end) => `<${end}.acknowledge-,${end}.request+>`),
    });
    const net = netOfCircuit(MullerFifo({ stages: 3, type: UInt(32) }), { environment });
    expect([faultsOf(net), net.wires.length, net.tied]).toEqual([[], 8, ['push_data']]);
    expect(() => netOfCircuit(MullerFifo({ prefill: [0] }), { environment })).toThrow(
      'expects pop.request to start low',
    );
  });

  test("the library's ReactionWrapper and PausibleClock are free of hazards", () => {
    const Word = UInt(8);
    const eager = Object.fromEntries([
      ...['a', 'b'].map((name) => [`push_${name}_request`, { rises: `!push_${name}_acknowledge` }]),
      ...['x', 'y'].map((name) => [`pop_${name}_acknowledge`, { rises: `pop_${name}_request` }]),
    ]);
    const wrapper = netOfCircuit(ReactionWrapper({ inputs: { a: Word, b: Word }, outputs: { x: Word, y: Word } }), {
      environment: eager,
      without: ['island.reset'],
    });
    expect(checkCircuit(wrapper).states).toBeGreaterThan(24);
    const clock = netOfCircuit(PausibleClock({ variant: 'basic' }), {
      environment: { pause_0_request: { rises: '!pause_0_grant' } },
      without: ['island.reset'],
    });
    expect([faultsOf(wrapper), faultsOf(clock)]).toEqual([[], []]);
    expect(checkExclusive(clock, ['island_clock+'], ['pause_0_request-']).result).toBe('holds');
  });

  test('a flip-flop that samples a free input is unsafe, and one in a handshake is not', () => {
    const Sampler = Module('Sampler', { reset: IN, strobe: IN, data: IN, out: OUT, odd: OUT }, (io) => {
      declareReset(io.reset, { hold: '1ns' });
      const domain = clockedBy(io.strobe, { resetWhen: io.reset });
      const count = Reg(UInt(1), { reset: 1, domain });
      count.set(count.add(1));
      io.out.set(RegNext(io.data, { reset: false, domain }));
      io.odd.set(count.asBool());
    });
    const free = netOfCircuit(Sampler, { environment: { strobe: { rises: '!strobe' }, data: { rises: '!data' } } });
    expect(checkCircuit(free).samplesSafely.reason).toBe(
      'data+ can change the data of out.state just as strobe+ takes it.',
    );
    const arcs = ['strobe+ -> odd~ -> strobe- -> data~ -> strobe+', 'strobe+ -> out~ -> strobe-'];
    const environment = SignalTransitionGraph({
      inputs: ['strobe', 'data'],
      outputs: ['odd', 'out'],
      arcs,
      marking: ['<strobe-,data~>'],
      initial: { odd: true },
    });
    expect(faultsOf(netOfCircuit(Sampler, { environment }))).toEqual([]);
  });

  test('a ring needs no environment, and what a net cannot model is refused', () => {
    const Ring = Module('Ring', { go: IN, tick: OUT }, (io) =>
      io.tick.set(ringOscillator(io.go, { stages: 5, delay })),
    );
    expect(checkCircuit(netOfCircuit(Ring, { levels: { go: true } }))).toMatchObject({
      states: 10,
      deadlockFree: { result: 'holds' },
    });
    expect(faultsOf(netOfCircuit(Ring))).toEqual(['deadlockFree fails']);
    expect(() => netOfCircuit(Ring, { environment: JOIN })).toThrow("no one-bit input 'a'");
    const Table = Module('Table', { at: Input(UInt(1)), out: Output(Bool) }, (io) =>
      io.out.set(Memory(Bool, 2, { init: [true] }).read(io.at)),
    );
    expect(() => netOfCircuit(Table)).toThrow('cannot model the memory');
  });
});
