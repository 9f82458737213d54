import { connect, delayLine, instance, Module, range } from 'plesio';
import * as petri from 'plesio/petri';
import { simulate } from 'plesio/sim';
import { monitorPulses } from 'plesio/testing';
import { describe, expect, test } from 'vitest';
import { randomOf } from '../../../../studies/localities/nets.js';

const { checkWeakEndochrony, composeSynchronous, MicrostepAutomaton, synthesizeWrapper } = petri;
const FIRST = MicrostepAutomaton('s0 τ s0; s0 !a s1; s1 ?b s2; s1 ?r s3; s2 τ s0; s3 τ s3');
const SECOND = MicrostepAutomaton('t0 τ t0; t0 ?a t1; t1 τ t2; t2 τ t2; t2 !b t3; t3 τ t0');
const THIRD = MicrostepAutomaton('s0 τ s0; s0 !a s1; s1 ?b s2; s1 ?r s3; s2 ?r s4; s3 ?b s4; s3 τ s3; s4 τ s0');

/** Modules that share nothing, as one. */
const relays = (count) =>
  composeSynchronous(range(count).map((at) => MicrostepAutomaton(`s τ s; s ?in${at} t; t !out${at} u; u τ s`)));

test('traces are compared variable by variable', () => {
  expect([petri.areTracesEquivalent('!a !b ?a', '!a ?a τ !b'), petri.isTracePrefix('!a ?a !b', '!a !b ?b ?a')]).toEqual(
    [true, true],
  );
  expect([petri.areTracesCompatible('!a ?a !b', '!a !b ?b'), petri.isTracePrefix('!a ?a !b', '!a !b ?b')]).toEqual([
    true,
    false,
  ]);
  expect(petri.areTracesCompatible('!a=1 !a=2', '!a=1 !a=3 !b')).toBe(false);
});

test.each([
  ['s ?a t; t τ s', 'must be able to idle'],
  ['s τ s; s ?a τ t', 'A tick carries no other label'],
  ['s τ s; s ?a=0 t; t !b u; u ?a=1 v', '?a is used twice'],
  ['s τ s; s a t', 'neither an operation nor a tick'],
])('%s is no automaton', (edges, message) => expect(() => MicrostepAutomaton(edges)).toThrow(message));

describe('weak endochrony', () => {
  test('two of the examples have it, and so has their composition', () => {
    for (const automaton of [SECOND, THIRD, composeSynchronous([THIRD, SECOND]), relays(2)])
      expect(checkWeakEndochrony(automaton)).toEqual({ result: 'holds' });
    expect(checkWeakEndochrony(FIRST)).toMatchObject({ criterion: 'independence', state: 's1', sequence: ['!a'] });
    expect(checkWeakEndochrony(relays(2), { limit: 3 }).result).toBe('unknown');
  });

  test.each([
    ['s ?a t; s ?a u', 'determinism', 'two states'],
    ['s ?Load t; s ?Store u; t τ s; u τ s', 'independence', '?Load and ?Store'],
    ['s ?a t; t τ s; t !b u; u τ s', 'clock', '!b runs, but not after a tick'],
    ['s ?a t; t τ v; v τ v; t !b u; u τ s; v !b w; w τ v', 'clock', 'ends elsewhere'],
    ['s ?a t; t τ v; v τ v; t !b u; v !b w; w τ s', 'clock', 'no part of it before'],
    ['s ?a t; s ?b u; t ?b v; u ?a v; t τ t; u τ u', 'clock', 'not as one reaction'],
    ['s ?a t; s !c=0 u; t !c=0 v; u ?a v; t !c=1 w; v τ s; w τ s', 'choice', '?a !c=1 runs, but !c=1 does not'],
  ])('%s fails %s', (edges, criterion, reason) =>
    expect(checkWeakEndochrony(MicrostepAutomaton(`s τ s; ${edges}`))).toMatchObject({
      criterion,
      reason: expect.stringContaining(reason),
    }),
  );

  test('without it, modules block on one clock and behave otherwise over FIFOs', () => {
    expect(petri.checkNonBlocking(composeSynchronous([FIRST, SECOND])).blocked).toEqual(['(s3, t3) with b written']);
    expect(petri.checkDeployment([FIRST, SECOND]).sequence).toEqual(['!a', '?a', 'τ2', '!b', '?b']);
    expect(petri.checkNonBlocking(composeSynchronous([THIRD, SECOND]))).toEqual({ result: 'holds', blocked: [] });
    for (const depth of [1, 3]) expect(petri.checkDeployment([THIRD, SECOND], { depth })).toEqual({ result: 'holds' });
    expect(() => composeSynchronous([FIRST, THIRD])).toThrow('Two automata use !a');
  });

  test('a FIFO holds as many words as its depth', () => {
    const pair = [MicrostepAutomaton('s τ s; s !a t; t τ s'), MicrostepAutomaton('s τ s; s ?a t; t τ s')];
    expect([1, 2].map((depth) => petri.composeAsynchronous(pair, { depth }).states.length)).toEqual([8, 12]);
  });
});

describe('wrappers', () => {
  const decoder = petri.dlxDecodeAutomaton();

  test("the DLX's decoder has three reactions in two groups, and then one", () => {
    const { groups, protocol } = synthesizeWrapper(decoder);
    expect(groups).toEqual([
      { start: 's0', end: 's3', receives: ['?op=Load'], sends: ['!WF=0'], orders: 1 },
      { start: 's0', end: 's0', receives: ['?op=Store'], sends: ['!WF=1', '!M_Data'], orders: 2 },
      { start: 's3', end: 's0', receives: ['?D_Data'], sends: [], orders: 1 },
    ]);
    expect(petri.checkRefinement(decoder, petri.reachabilityGraph(petri.netFromRegions(protocol))).result).toBe(
      'holds',
    );
    const edges = protocol.edges.map(([from, label, to]) => [from, label, to === 's3' ? 's0' : to]);
    expect(petri.checkRefinement(decoder, { ...protocol, edges }).sequence).toEqual(['op_Load_req+', 'WF_0_req+']);
  });

  test.each([
    ["the DLX's decoder", () => decoder],
    ['a reaction that only sends', () => SECOND],
    ['a send beside a receive, and sends in order', () => MicrostepAutomaton('s τ s; s ?a ?b !x t; t !y u; u τ s')],
    [
      'three states',
      () => MicrostepAutomaton('s τ s; t τ t; u τ u; s ?a p; p τ t; t ?a q; q τ u; u ?a r; r !x v; v τ s'),
    ],
    ['reactions that can be ready together', () => relays(2)],
    [
      'such reactions in several states',
      () =>
        composeSynchronous(
          ['s τ s; u τ u; s ?a t; t τ u; u ?b v; v τ s', 's τ s; s ?c=0 t; s ?c=1 u; t τ s; u τ s'].map((edges) =>
            MicrostepAutomaton(edges),
          ),
        ),
    ],
  ])('the gates for %s work for all delays', (_, make) => {
    const { circuit, stg } = synthesizeWrapper(make());
    const { glitchFree, conforms, deadlockFree } = petri.checkCircuit(
      petri.netOfCircuit(circuit, { environment: stg }),
    );
    expect([glitchFree, conforms, deadlockFree, petri.checkNet(stg).live]).toEqual(
      new Array(4).fill({ result: 'holds' }),
    );
  });

  test('the decoder pulses once for each reaction, though its words come early', async () => {
    const Wrapper = petri.DlxDecodeWrapper({ delay: ['20ps', '200ps'] });
    const ports = Object.fromEntries(Object.entries(Wrapper.ports).filter(([name]) => name !== 'computed'));
    const Decoder = Module('Decoder', ports, (io) => {
      const wrapper = instance(Wrapper);
      for (const name of Object.keys(ports)) connect(io[name], wrapper[name]);
      wrapper.computed.set(delayLine(wrapper.clock, '500ps'));
    });
    await simulate(Decoder, { seed: 3, delays: 'edge' }, async (dut, sim) => {
      const [random, sent, pulses] = [randomOf(3), [], monitorPulses(sim, dut.clock, { high: { min: '500ps' } })];
      const program = range(20).map(() => ['Load', 'Store'][random(2)]);
      const loads = program.filter((op) => op === 'Load');
      for (const [wire, channel] of [
        ['WF_0', 'WF'],
        ['WF_1', 'WF'],
        ['M_Data', 'M_Data'],
      ])
        sim.watch(`${wire}_req`, (level) => {
          if (level === '1') sent.push(wire);
          sim.after(`${1 + random(900)}ps`, () => dut[`${channel}_ack`].set(level === '1'));
        });
      const offer = async (channel, wires) => {
        for (const [wire, level] of wires.flatMap((each) => [
          [each, true],
          [each, false],
        ])) {
          await sim.wait(`${1 + random(900)}ps`);
          dut[`${wire}_req`].set(level);
          await sim.waitFor(dut[`${channel}_ack`], level);
        }
      };
      await Promise.all([
        offer(
          'op',
          program.map((op) => `op_${op}`),
        ),
        offer(
          'D_Data',
          loads.map(() => 'D_Data'),
        ),
      ]);
      expect(sent.filter((wire) => wire !== 'M_Data')).toEqual(program.map((op) => (op === 'Load' ? 'WF_0' : 'WF_1')));
      expect([sent.length, pulses.rises, sim.hazards()]).toEqual([40 - loads.length, 20 + loads.length, {}]);
    });
  });

  test.each([
    [FIRST, /In s1, \?b and \?r/],
    [THIRD, 'must send before it has received all'],
    [MicrostepAutomaton('s τ s; s ?a t; t τ t'), 'Both a tick and ?a lead to t'],
    [MicrostepAutomaton('s τ s; s ?a t; t !x=0 u; t !x=1 u; u τ s'), 'cannot choose one'],
    [MicrostepAutomaton('s τ s; v τ v; s ?c ?d t; t !e u; u τ v; v ?d w; w !e x; x τ v'), 'is split later'],
  ])('automaton %# is refused', (automaton, message) => expect(() => synthesizeWrapper(automaton)).toThrow(message));
});
