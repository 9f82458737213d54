import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from 'plesio';
import * as petri from 'plesio/petri';
import { simulate } from 'plesio/sim';
import { describe, expect, onTestFinished, test } from 'vitest';
import { EXAMPLE, randomOf } from '../../../../studies/localities/nets.js';
import { makeFolder } from '../../../../test/support/tools.js';

const { addStateSignals, checkBisimilar, checkStg, parseG, SignalTransitionGraph, synthesizeStg, toG } = petri;

/** One cycle of edges, with its token before the first. */
const cycle = (inputs, outputs, edges, rest = {}) => {
  const list = edges.split(' ');
  return SignalTransitionGraph({
    inputs,
    outputs,
    arcs: [[...list, list[0]].join(' -> ')],
    marking: [`<${list.at(-1)},${list[0]}>`],
    ...rest,
  });
};

const C_ELEMENT = SignalTransitionGraph({
  inputs: ['a', 'b'],
  outputs: ['c'],
  arcs: ['c- -> a+ -> c+ -> a- -> c-', 'c- -> b+ -> c+ -> b- -> c-'],
  marking: ['<c-,a+>', '<c-,b+>'],
});

/** The read cycle of a VME bus slave. */
const VME = SignalTransitionGraph({
  inputs: ['dsr', 'ldtack'],
  outputs: ['lds', 'd', 'dtack'],
  arcs: ['dsr+ -> lds+ -> ldtack+ -> d+ -> dtack+ -> dsr- -> d- -> dtack- -> dsr+', 'd- -> lds- -> ldtack- -> lds+'],
  marking: ['<dtack-,dsr+>', '<ldtack-,lds+>'],
});

const ARBITER = {
  inputs: ['r1', 'r2'],
  outputs: ['a1', 'a2'],
  internal: ['g1', 'g2'],
  arcs: [1, 2].flatMap((n) => [
    `r${n}+ -> g${n}+ -> a${n}+ -> r${n}- -> g${n}- -> a${n}- -> r${n}+`,
    `g${n}- -> free -> g${n}+`,
  ]),
  marking: ['free', '<a1-,r1+>', '<a2-,r2+>'],
};
const MUTEXES = [{ requests: ['r1', 'r2'], grants: ['g1', 'g2'] }];
const UNFINISHED = cycle(['all', 'cd'], ['clk', 'outReq'], 'all+ clk+ cd+ clk- cd- outReq+ all- outReq-');

const QUIRKS = `# A choice, written with every form that the tools use
.name bus.select
.inputs  go[0] Out  # one begins high
.inputs out
.outputs reset u.ack
.dummy pick
.mode SELFTIMED
.initial state !out Out
.graph
idle pick pick/1
pick go[0]+/0
go[0]+ u.ack+
u.ack+ go[0]-
go[0]- u.ack-
u.ack- idle
pick/1 out
out~ Out~/2
Out/2 reset~
reset idle
.capacity idle=1 <pick,go[0]+>=2
.marking {
  idle=1 <pick/0 , go[0]+ >=0
}
.end
Notes may follow the end.`;

describe('checks', () => {
  test('a C-element passes all, and its gate is the majority', () => {
    const { states, consistent, outputPersistent, usc, csc, deadlockFree, bounded } = checkStg(C_ELEMENT);
    expect([
      states,
      ...new Set([consistent, outputPersistent, usc, csc, deadlockFree, bounded].map(({ result }) => result)),
    ]).toEqual([8, 'holds']);
    expect(synthesizeStg(C_ELEMENT).equations.c.split(' | ').sort()).toEqual(['a & b', 'a & c', 'b & c']);
    expect(synthesizeStg(C_ELEMENT, { style: 'generalized-c' }).equations).toEqual({ c: 'gC(a & b, !a & !b)' });
  });

  test('an edge that repeats is inconsistent, and first levels are worked out', () => {
    const broken = cycle(['a'], ['b'], 'a+ b+ a+/1 b-');
    expect(checkStg(broken).consistent).toMatchObject({ result: 'fails', sequence: ['a+', 'b+', 'a+/1'] });
    expect(() => synthesizeStg(broken)).toThrow('a+/1 is enabled while a is high already');
    expect(checkStg(cycle(['a'], ['b'], 'a- b+ a+ b-')).initial).toEqual({ a: true, b: false });
  });

  test('grants may disable each other only in a mutex, and no output may disable an input', () => {
    expect(checkStg(SignalTransitionGraph(ARBITER)).outputPersistent).toMatchObject({
      reason: 'g1+ disables g2+.',
      sequence: ['r1+', 'r2+', 'g1+'],
    });
    expect(() => synthesizeStg(SignalTransitionGraph(ARBITER))).toThrow('declare them in mutexes');
    expect(synthesizeStg(SignalTransitionGraph({ ...ARBITER, mutexes: MUTEXES })).equations).toMatchObject({
      g1: 'mutex(r1, r2)',
      a2: 'g2',
    });
    const crossed = SignalTransitionGraph({ ...ARBITER, mutexes: [{ ...MUTEXES[0], requests: ['r2', 'r1'] }] });
    expect(() => synthesizeStg(crossed)).toThrow('A mutex would');
    const race = SignalTransitionGraph({
      inputs: ['a'],
      outputs: ['b'],
      arcs: ['p -> b+', 'q -> a+ -> p', 'p -> a+'],
      marking: ['p', 'q'],
    });
    expect(checkStg(race).outputPersistent.reason).toBe('b+ disables a+.');
  });

  test('a reaction without its done signal has a CSC conflict, which is refused with both markings', () => {
    const { csc, usc } = checkStg(UNFINISHED);
    expect([usc.result, csc.otherSequence, csc.sequence]).toEqual([
      'fails',
      ['all+'],
      ['all+', 'clk+', 'cd+', 'clk-', 'cd-'],
    ]);
    expect(() => synthesizeStg(UNFINISHED)).toThrow(
      /{<all\+,clk\+>}, which enables clk\+.*{<cd-,outReq\+>}, which enables outReq\+/,
    );
    expect(checkStg(cycle(['a', 'b'], ['c'], 'a+ c+ a- c- b+ c+/1 b- c-/1'))).toMatchObject({
      usc: { result: 'fails' },
      csc: { result: 'holds' },
    });
    expect(() => addStateSignals(cycle(['a'], ['b'], 'a+ a- b+ b-'))).toThrow('No signal with one rise and one fall');
  });

  test('a limit gives unknown', () => {
    expect(checkStg(C_ELEMENT, { limit: 5 }).csc.result).toBe('unknown');
    expect(() => synthesizeStg(C_ELEMENT, { limit: 5 })).toThrow('It is unknown whether');
  });
});

describe.each([
  ['a C-element', () => C_ELEMENT],
  ['a VME slave', () => addStateSignals(VME)],
  ['a reaction', () => addStateSignals(UNFINISHED)],
  ['an arbiter', () => SignalTransitionGraph({ ...ARBITER, mutexes: MUTEXES })],
  ['a choice with dummies and toggles', () => parseG(QUIRKS)],
])('%s', (_, make) => {
  test.each(['complex-gate', 'generalized-c'])(
    'as a %s circuit has no glitch, and makes only its edges',
    async (style) => {
      const stg = make();
      const { circuit, nets, initial, reset } = synthesizeStg(stg, { style, delay: ['10ps', '300ps'] });
      const { glitchFree, conforms, deadlockFree } = petri.checkCircuit(
        petri.netOfCircuit(circuit, { environment: stg, nets }),
      );
      expect([glitchFree, conforms, deadlockFree]).toEqual(new Array(3).fill({ result: 'holds' }));

      const inputs = stg.signals.filter(({ kind }) => kind === 'input').map(({ name }) => name);
      await simulate(circuit, { seed: 1, delays: 'edge', reset: 'manual' }, async (dut, sim) => {
        for (const name of inputs) dut[nets[name]].set(initial[name]);
        dut[reset].set(true);
        await sim.wait('2ns');
        dut[reset].set(false);
        const atPowerUp = sim.hazards();
        const [monitor, random] = [petri.monitorStg(sim, stg, { nets }), randomOf(1)];
        for (let step = 0; step < 150; step++) {
          const offered = monitor.allowed().filter((edge) => inputs.includes(edge.slice(0, -1)));
          const edge = offered[random(offered.length)];
          if (edge) dut[nets[edge.slice(0, -1)]].set(edge.endsWith('+'));
          await sim.wait(`${1 + random(200)}ps`);
        }
        expect([monitor.edges.length > 40, sim.hazards()]).toEqual([true, atPowerUp]);
      });
    },
  );
});

test('a state signal is not seen from outside, and the monitor stops an edge out of turn', async () => {
  const coded = addStateSignals(VME);
  expect([coded.signals.length, checkBisimilar(VME, coded, { hidden: ['csc0+', 'csc0-'] }).result]).toEqual([
    6,
    'holds',
  ]);
  const run = simulate(synthesizeStg(coded).circuit, {}, async (dut, sim) => {
    petri.monitorStg(sim, VME);
    dut.ldtack.set(true);
    await sim.wait('1ns');
  });
  await expect(run).rejects.toThrow('does not allow ldtack+ at the start. It allows dsr+');
});

describe('the .g format', () => {
  test('dummies, instances, toggles, capacities and levels are read', () => {
    const stg = parseG(QUIRKS);
    expect(stg.transitions.map(({ name }) => name).join(' ')).toBe(
      'pick pick/1 go[0]+ u.ack+ go[0]- u.ack- out~ Out~/2 reset~',
    );
    expect(stg.places.slice(0, 2)).toEqual([
      { name: 'idle', tokens: 1, capacity: 1 },
      { name: '<pick,go[0]+>', tokens: 0, capacity: 2 },
    ]);
    expect([stg.name, checkStg(stg).initial.Out]).toEqual(['bus.select', true]);
  });

  test('what is written reads back the same', () => {
    const weighted = petri.PetriNet({
      transitions: { 'a b': { consumes: ['p', 'p'], produces: ['#q'] }, c: { consumes: ['#q'], reads: ['c/1'] } },
      marking: { p: 4, 'c/1': 1 },
    });
    for (const stg of [parseG(QUIRKS), addStateSignals(VME)]) {
      const again = parseG(toG(stg));
      expect([checkBisimilar(stg, again).result, checkStg(again).initial, again.signals]).toEqual([
        'holds',
        checkStg(stg).initial,
        stg.signals,
      ]);
    }
    expect(toG(parseG(QUIRKS))).toContain('.capacity idle=1 <pick,go[0]+>=2\n.marking { idle }\n.end\n');
    const sizeOf = (net) => [petri.checkNet(net).states, petri.checkNet(net).edges];
    for (const net of [weighted, EXAMPLE]) expect(sizeOf(parseG(toG(net)))).toEqual(sizeOf(net));
  });

  test('a file may have any byte-order mark and line end', () => {
    const folder = makeFolder();
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const file = join(folder, 'bus.g');
    for (const [encoding, end] of [
      ['utf8', '\r\n'],
      ['utf16le', '\r\n'],
      ['utf8', '\r'],
    ]) {
      writeFileSync(file, `\uFEFF${QUIRKS.replaceAll('\n', end)}`, encoding);
      expect(petri.readG(file)).toEqual(parseG(QUIRKS));
    }
    petri.writeG(VME, file);
    expect(checkStg(petri.readG(file)).states).toBe(14);
    writeFileSync(file, '.inputs a\r\n.graph\r\na+ b+\r\n');
    expect(() => petri.readG(file)).toThrow(/bus\.g:3:4: error: The signal 'b' is not declared\.\n {2}3 \| a\+ b\+/);
    expect(() => petri.readG(join(folder, 'none.g'))).toThrow('no such file');
  });

  test.each([
    ['.inputs out', '.input out', 4, "no directive '.input'"],
    ['.dummy pick', '.dummy pick out', 6, 'both as input and as dummy'],
    ['.graph', '', 10, 'stands outside the graph'],
    ['.graph', '.state graph', 9, 'a state graph'],
    ['u.ack- idle', 'idle other', 15, 'cannot join the places'],
    ['u.ack- idle', 'u.ack- pick+', 15, 'is a dummy'],
    ['u.ack- idle', 'u.ack- idle(x)', 15, "'x' is no whole number"],
    ['u.ack- idle', 'u.ack*', 15, 'neither a transition nor a place'],
    ['idle=1 <pick,', 'idle <pick,', 20, 'needs a number'],
    ['idle=1 <pick/0', 'idel <pick/0', 22, "no place 'idel'"],
    ['<pick/0 , go', '<pick/1 , go', 22, "no place '<pick/1,go[0]+>'"],
    ['go[0]+ >=0', 'go[0]+', 22, 'has no >'],
    ['\n}', '', 21, 'between { and }'],
    [/\.capacity[^]*/, '', 19, 'stops before'],
    [/[^]*/, '', 1, 'no .graph'],
  ])('%s as %j is refused at line %i', (from, to, line, cause) => {
    const read = () => parseG(QUIRKS.replace(from, to), { file: 'bad.g' });
    expect(read).toThrow(new RegExp(`^bad\\.g:${line}:`));
    expect(read).toThrow(cause);
  });

  test('no damage gives any other kind of error', () => {
    const errors = range(QUIRKS.length).flatMap((at) => {
      try {
        return parseG(QUIRKS.slice(0, at) + '<( =}'[at % 5] + QUIRKS.slice(at + 1)) && [];
      } catch ({ message }) {
        return [message];
      }
    });
    expect([errors.length > 100, errors.filter((message) => !/^text\.g:\d+/.test(message))]).toEqual([true, []]);
  });
});
