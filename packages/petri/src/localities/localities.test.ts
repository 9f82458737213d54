import { range } from 'plesio';
import * as petri from 'plesio/petri';
import { describe, expect, test } from 'vitest';
import { EXAMPLE, onePass, randomNet, SMALL, UNSPLIT } from '../../../../studies/localities/nets.js';

const { allocateLocalities, checkBisimilar, checkMaxOValidity, checkPartition, checkStepPersistency } = petri;
const { localitiesOf, makeStepPersistent, PetriNet } = petri;
const classesOf = (net) =>
  localitiesOf(allocateLocalities(net)).map(
    ({ inputs, outputs }) => `${inputs.toSorted().join(' ')}: ${outputs.toSorted().join(' ')}`,
  );

test.each(['direct', 'complete'])('the %s rule gives the published table', (rule) =>
  expect(classesOf(makeStepPersistent(EXAMPLE, { rule, first: 2 }))).toEqual([
    'In1: O1 O2 Ox2 a_O b_O',
    'a_In b_In: O3',
    'In2: O6 Ox3 d_O',
    'Ix2 Ix3: O4 c_O',
    'c_In: O5',
    'd_In: O7',
  ]),
);

test.each([
  [SMALL, false, '6, 1, 23/45, 3/2, 9/11, 2, 9/11, 2'],
  [SMALL, true, '10, 3, 99/271, 5/4, 17/24, 2, 17/25, 0'],
  [EXAMPLE, false, '17, 4, 448/1358, 6/5, 78/150, 31, 78/164, 4'],
  [EXAMPLE, true, '21, 6, 1172/4068, 8/7, 200/478, 94, 236/632, 0'],
])('net %# has its counts under each semantics', (plain, isBridged, counts) => {
  const net = isBridged ? makeStepPersistent(plain) : plain;
  const sizeOf = (each, semantics) => {
    const { states, edges } = petri.reachabilityGraph(each, { semantics });
    return `${states.length}/${edges.length}`;
  };
  const maxO = [net, allocateLocalities(net)].flatMap((each) => [
    sizeOf(each, 'max-o'),
    checkStepPersistency(each).markings,
  ]);
  expect(
    [
      net.transitions.length,
      classesOf(net).length,
      sizeOf(net, 'interleaving'),
      sizeOf(net, 'synchronous'),
      ...maxO,
    ].join(', '),
  ).toBe(counts);
});

test('a late input is named with the step that it enlarges', () => {
  expect(checkStepPersistency(SMALL)).toMatchObject({
    reason: 'In2 adds O3, O4 to the step {O1, O2}.',
    sequence: ['In1', 'In2'],
  });
  expect(checkStepPersistency(SMALL, { limit: 2 }).result).toBe('unknown');
});

test('the published rule misses a deeper join', () => {
  const net = onePass('deep', ['In1', 'In2'], ['In1 -> O1 -> O4', 'In1 -> O3 -> O5', 'In2 -> O2 -> O4']);
  const [direct, complete] = ['direct', 'complete'].map((rule) =>
    allocateLocalities(makeStepPersistent(net, { rule })),
  );
  expect([
    direct.transitions.length,
    checkStepPersistency(direct).markings,
    checkStepPersistency(complete).result,
  ]).toEqual([7, 3, 'holds']);
});

test.each([false, true])('random nets keep their behaviour, and become step-persistent (cyclic: %s)', (isCyclic) => {
  for (const seed of range(14)) {
    const net = randomNet(seed, isCyclic);
    const bridged = makeStepPersistent(net);
    const allocated = allocateLocalities(bridged);
    const { safe, deadlockFree } = petri.checkNet(allocated);
    const verdicts = [
      safe,
      deadlockFree,
      checkPartition(allocated).separate,
      checkStepPersistency(allocated),
      checkMaxOValidity(allocated),
      checkBisimilar(net, allocated),
    ];
    expect([seed, ...verdicts.map(({ result }) => result)]).toEqual([seed, ...verdicts.map(() => 'holds')]);
    expect(allocated.transitions.every(({ locality }) => locality > 0)).toBe(true);
    const reversed = { ...bridged, places: bridged.places.toReversed(), transitions: bridged.transitions.toReversed() };
    expect(classesOf(reversed).sort()).toEqual(classesOf(bridged).sort());
  }
});

describe('choices', () => {
  const options = { arcs: ['p -> t1', 'p -> t2', 'q -> t3'], marking: ['p', 'q'] };
  const CHOICE = PetriNet({
    arcs: ['s -> x -> p -> y', 'p -> z', 'x -> w'],
    marking: ['s'],
    places: ['p'],
    inputs: ['x'],
  });

  test.each([[[['t1', 't3'], ['t2']]], [[['t1'], ['t2'], ['t3']]]])('%j separates a conflict', (localities) => {
    const { separate, correct } = checkPartition(PetriNet({ ...options, localities }));
    expect([separate.reason, correct.reason]).toEqual([
      expect.stringContaining('input place p'),
      expect.stringContaining('{t1, t2}'),
    ]);
  });

  test('allocation keeps conflicts and merges together', () => {
    expect(classesOf(PetriNet(options))).toEqual([': t1 t2', ': t3']);
    expect(checkStepPersistency(allocateLocalities(PetriNet(options))).result).toBe('holds');
    const merging = { arcs: ['a -> m', 'b -> m'], places: ['m'] };
    expect(classesOf(PetriNet(merging))).toEqual([': a b']);
    expect(checkPartition(PetriNet({ ...merging, localities: [['a'], ['b']] })).separate.reason).toContain(
      'output place m',
    );
  });

  test('a channel may not have two consumers, but may lead to a whole choice', () => {
    expect(() => petri.insertBridge(CHOICE, 'x', 'y')).toThrow('z could take the token');
    expect(() => petri.insertBridge(CHOICE, 'y', 'z')).toThrow('y does not feed z');
    const split = petri.splitFanOut(CHOICE, 'x', ['y', 'z']);
    expect([classesOf(split), checkBisimilar(CHOICE, split).result]).toEqual([['x: Ox1 w', 'Ix1: y z'], 'holds']);
  });

  test('Max-O loses a run in which an output must wait for a rival', () => {
    const arcs = ['p -> a -> c', 'q -> b', 'q -> c'];
    expect(checkMaxOValidity(PetriNet({ arcs, marking: ['p', 'q'] }))).toMatchObject({
      result: 'fails',
      sequence: ['a', 'c'],
    });
    expect(checkMaxOValidity(PetriNet({ arcs, marking: ['p', 'q'], localities: [['a'], ['b', 'c']] })).result).toBe(
      'holds',
    );
    expect(checkMaxOValidity(PetriNet({ arcs, marking: { p: 2, q: 1 } })).result).toBe('unknown');
  });
});

test('a split and a bridge of a fan-out keep the behaviour', () => {
  const shrunk = petri.splitFanOut(SMALL, 'In1', ['O1', 'O2']);
  expect([checkBisimilar(UNSPLIT, EXAMPLE).result, checkBisimilar(SMALL, shrunk).result]).toEqual(['holds', 'holds']);
  expect(classesOf(shrunk)).toContain('Ix1: O1 O2');
  expect(() => petri.splitTransition(SMALL, 'In1')).toThrow('is an input');
});
