import { range } from 'plesio';
import * as petri from 'plesio/petri';
import { describe, expect, test } from 'vitest';
import { EXAMPLE, onePass, randomNet, randomOf } from '../../../../studies/localities/nets.js';

const { checkBisimilar, checkNet, PetriNet, reachabilityGraph } = petri;
const resultsOf = (report) =>
  Object.fromEntries(Object.entries(report).flatMap(([name, value]) => (value.result ? [[name, value.result]] : [])));

/** Each takes the left fork and then the right. */
const philosophers = (count) =>
  PetriNet({
    arcs: range(count).flatMap((at) => [
      `think${at} -> left${at} -> right${at} -> put${at} -> think${at}`,
      `put${at} -> fork${at} -> left${at}`,
      `put${at} -> fork${(at + 1) % count} -> right${at}`,
    ]),
    marking: range(count).flatMap((at) => [`think${at}`, `fork${at}`]),
  });

describe('checks', () => {
  test('a ring has every property', () => {
    const ring = PetriNet({ arcs: ['a -> b -> c -> a'], marking: ['<c, a>'] });
    const report = checkNet(ring);
    expect([report.states, report.edges, ...new Set(Object.values(resultsOf(report)))]).toEqual([3, 3, 'holds']);
    expect(petri.classifyNet(ring)).toEqual({ isMarkedGraph: true, isFreeChoice: true, isExtendedFreeChoice: true });
  });

  test('each failure has a shortest sequence, which can be fired', () => {
    const net = philosophers(3);
    const { deadlockFree, live, persistent, uniqueChoice, safe } = checkNet(net);
    expect(deadlockFree.sequence).toEqual(['left0', 'left1', 'left2']);
    expect(Object.keys(petri.markingAfter(net, deadlockFree.sequence))).toEqual(
      range(3).map((at) => `<left${at},right${at}>`),
    );
    expect([live.sequence.length, uniqueChoice.sequence, safe.result]).toEqual([3, ['left0'], 'holds']);
    expect(persistent).toMatchObject({ reason: 'right0 disables left1.', sequence: ['left0', 'right0'] });
    expect(() => petri.markingAfter(net, ['left0', 'put0'])).toThrow('put0 cannot fire after left0');
  });

  test('a search that is cut short says unknown, and still reports what it has found', () => {
    expect(resultsOf(checkNet(philosophers(5), { limit: 40 }))).toEqual({
      ...Object.fromEntries(['safe', 'bounded', 'deadlockFree', 'live'].map((name) => [name, 'unknown'])),
      persistent: 'fails',
      uniqueChoice: 'fails',
    });
    expect(checkNet(philosophers(2), { limit: checkNet(philosophers(2)).states }).isComplete).toBe(true);
  });

  test('a transition that adds a token on every firing is never safe, whatever the limit', () => {
    const pump = PetriNet({
      transitions: { pump: { reads: ['on'], produces: new Array(1000).fill('tank') } },
      marking: ['on'],
    });
    expect(resultsOf(checkNet(pump))).toMatchObject({ safe: 'fails', bounded: 'fails', deadlockFree: 'unknown' });
    expect(checkNet(pump).bounded.reason).toBe('Each repeat of pump adds a token to tank.');
    expect(checkNet(pump, { limit: 1 }).safe.result).toBe('unknown');
  });

  test('bounds, capacities and final markings', () => {
    const options = { arcs: ['p -> t -> q'], marking: { p: 2 }, places: ['q'] };
    expect(resultsOf(checkNet(PetriNet(options), { bound: 2 }))).toMatchObject({
      bounded: 'holds',
      deadlockFree: 'fails',
    });
    const report = checkNet(PetriNet({ ...options, capacities: { q: 1 }, final: [{ q: 2 }] }));
    expect([report.bounded.sequence, report.deadlockFree.result]).toEqual([['t', 't'], 'holds']);
  });

  test('kinds of choice, and of step', () => {
    const choice = (a, b) =>
      PetriNet({
        transitions: { a: { consumes: a }, b: { consumes: b }, c: { consumes: ['r'] } },
        marking: ['p', 'r'],
      });
    const classes = [choice(['p'], ['p']), choice(['p', 'q'], ['q', 'p']), choice(['p'], ['p', 'q'])].map(
      petri.classifyNet,
    );
    expect(classes.map((each) => Object.values(each).map(Number).join(''))).toEqual(['011', '001', '000']);
    expect(checkNet(choice(['p'], ['p', 'q'])).uniqueChoice.result).toBe('holds');
    const modesOf = (step) =>
      ['free', 'seq', 'max'].filter((mode) => petri.isStepEnabled(choice(['p'], ['p']), step, { mode }));
    expect([['a'], ['a', 'c'], ['a', 'b']].map(modesOf)).toEqual([['free', 'seq'], ['free', 'max'], []]);
    const twice = PetriNet({ arcs: ['p -> t'], marking: { p: 2 } });
    expect(reachabilityGraph(twice, { semantics: 'synchronous' }).edges).toEqual([['m0', '{t, t}', 'm1']]);
  });

  test.each([
    [{ arcs: ['a -> b'], marking: ['p'] }, "There is no place 'p'"],
    [{ arcs: ['p -> q'], marking: ['p', 'q'] }, 'cannot join the places'],
    [{ arcs: ['a b'] }, 'no chain of arcs'],
    [{ arcs: ['a -> b'], inputs: ['c'] }, "There is no transition 'c'"],
    [{ arcs: ['p -> b'], marking: { p: -1 } }, 'whole number'],
    [{ transitions: { t: { consumes: ['t'] } } }, 'both a place and a transition'],
  ])('%j is refused', (options, message) => expect(() => PetriNet(options)).toThrow(message));
});

describe('unfolding', () => {
  const keysOf = (markings) => markings.map((marking) => Object.keys(marking).sort().join(' ')).sort();

  test('a prefix has the markings of plain exploration', () => {
    const schemes = ['pausible', 'stretchable', 'data-driven'].map((scheme) =>
      petri.netOfRules(petri.clockingSchemeRules(scheme)),
    );
    for (const net of [philosophers(4), ...schemes, ...range(12).map((seed) => randomNet(seed, seed % 3 > 0))]) {
      const { markings, isComplete } = petri.markingsOfPrefix(petri.unfoldPrefix(net));
      expect([isComplete, keysOf(markings)]).toEqual([true, keysOf(reachabilityGraph(net).markings)]);
    }
    const [pausible, stretchable, driven] = schemes.map((net) => petri.unfoldPrefix(net).events);
    expect(pausible > stretchable && stretchable > driven).toBe(true);
  });

  test('it grows with the net, and not with the markings', () => {
    const prefix = petri.unfoldPrefix(philosophers(30));
    expect([prefix.events, prefix.cutOffs.length, prefix.isComplete]).toEqual([90, 30, true]);
    expect(petri.unfoldPrefix(philosophers(30), { limit: 50 }).isComplete).toBe(false);
    const unsafe = PetriNet({ arcs: ['p -> a -> r', 'q -> b -> r'], marking: ['p', 'q'], places: ['r'] });
    expect(() => petri.unfoldPrefix(unsafe)).toThrow('r holds two tokens after a b');
  });
});

const system = (text) => ({ initial: '0', edges: text.split(', ').map((edge) => edge.split(' ')) });

test('weak bisimilarity sees the moment of a choice, and no hidden step', () => {
  const late = system('0 a 1, 1 b 2, 1 c 3');
  expect(checkBisimilar(late, system('0 a 1, 1 t 4, 4 b 2, 4 c 3, 4 t 1'), { hidden: ['t'] }).result).toBe('holds');
  expect(checkBisimilar(late, system('0 a 1, 0 a 4, 1 b 2, 4 c 3'))).toMatchObject({
    result: 'fails',
    sequence: ['a'],
  });
  expect(checkBisimilar(late, system('0 a 1, 1 b 2, 1 t 4, 4 c 3'), { hidden: ['t'] }).result).toBe('fails');
  expect(checkBisimilar(EXAMPLE, EXAMPLE, { limit: 10 }).result).toBe('unknown');
});

describe('regions', () => {
  test('concurrency comes back, with no label split', () => {
    const net = petri.netFromRegions(reachabilityGraph(philosophers(3)));
    expect([net.transitions.length, checkBisimilar(net, philosophers(3)).result]).toEqual([9, 'holds']);
    expect(petri.netFromRegions(system('0 a 1, 1 a 2, 2 b 0')).transitions.map(({ name }) => name)).toEqual([
      'a',
      'a/1',
      'b',
    ]);
    expect(() => petri.netFromRegions(reachabilityGraph(philosophers(3)), { limit: 3 })).toThrow('unknown');
  });

  test('any system gives a safe net that is bisimilar to it', () => {
    for (const seed of range(80)) {
      const random = randomOf(seed);
      const states = 2 + random(8);
      const edges = range(2 * states).map((at) => [String(at % states), 'abcd'[random(4)], String(random(states))]);
      const net = petri.netFromRegions({ initial: '0', edges });
      expect([seed, checkBisimilar(net, { initial: '0', edges }).result, checkNet(net).safe.result]).toEqual([
        seed,
        'holds',
        'holds',
      ]);
    }
  });
});

describe('drawings', () => {
  test('every transition has a box, and no two overlap', () => {
    const svg = petri.toSvg(petri.allocateLocalities(petri.makeStepPersistent(EXAMPLE)));
    const boxes = Array.from(svg.matchAll(/<rect x="(.*?)" y="(.*?)" width="(.*?)"/g), (found) =>
      found.slice(1).map(Number),
    );
    const overlapping = boxes.filter(([x, y, width], at) =>
      boxes.some(([left, top], other) => other !== at && top === y && left >= x && left < x + width),
    );
    expect([boxes.length, overlapping, new Set(svg.match(/Locality \d/g)).size]).toEqual([21, [], 6]);
    expect(petri.toSvg(PetriNet({}))).not.toMatch(/NaN|Infinity/);
  });

  test('names stay text', () => {
    const name = '</text><b x="\\N">&amp;\0';
    const net = onePass(name, [name], [`${name} -> b`]);
    expect(petri.toSvg(net)).not.toMatch(/<b |&amp;|\0/);
    expect(petri.toSvg(net)).toContain('&#60;/text&#62;&#60;b x=&#34;\\N&#34;&#62;&#38;amp;');
    expect(petri.toDot(net)).toContain('label="</text><b x=\\"\\\\N\\">&amp;amp;\uFFFD"');
  });
});
