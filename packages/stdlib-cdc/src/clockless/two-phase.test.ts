import { checkCrossings } from '@plesio/analysis';
import { Async, Bool, connect, Input, instance, Module, range, UInt } from '@plesio/hdl-core';
import { simulate } from '@plesio/sim';
import { monitorHandshake } from '@plesio/testing';
import { expect, test } from 'vitest';
import { handshakeThroughput } from './handshake-throughput.js';
import { TwoPhaseFork, TwoPhaseJoin, TwoPhaseQueue, TwoPhaseRegister } from './two-phase.js';

const WORDS = range(30).map((index) => (37 * index + 11) % 256);
const pause = (sim, random) => sim.wait(`${Math.floor(500 * random() ** 3)}ps`);

async function give(sim, channel, words, name = 'give') {
  const random = sim.random(name);
  for (const word of words) {
    channel.data.set(word);
    channel.request.set(!channel.request.get());
    await sim.waitFor(channel.acknowledge, channel.request.get());
    await pause(sim, random);
  }
}

async function take(sim, channel, count, name = 'take') {
  const [random, words] = [sim.random(name), []];
  while (words.length < count) {
    await sim.waitFor(channel.request, !channel.acknowledge.get());
    words.push(channel.data.get());
    await pause(sim, random);
    channel.acknowledge.set(channel.request.get());
  }
  return words;
}

test.each([[[]], [[7]], [[7, 8, 9]]])('a queue with the prefill %j passes every word in order', (prefill) =>
  simulate(TwoPhaseQueue({ depth: 3, prefill }), { seed: 1, delays: 'edge' }, async ({ push, pop }, sim) => {
    const monitor = monitorHandshake(sim, { ...push, phases: 2 });
    const [, got] = await Promise.all([give(sim, push, WORDS), take(sim, pop, prefill.length + WORDS.length)]);
    expect([got, monitor.transfers]).toEqual([[...prefill, ...WORDS], WORDS.length]);
  }),
);

test('a fork gives each word to all, and a join pairs words up', async () => {
  await simulate(TwoPhaseFork({ outputs: 3 }), {}, async ({ push, pop }, sim) => {
    const takers = range(3).map((branch) => take(sim, pop[branch], WORDS.length, `take${branch}`));
    expect(await Promise.all([...takers, give(sim, push, WORDS)])).toEqual([WORDS, WORDS, WORDS, undefined]);
  });
  await simulate(TwoPhaseJoin(), {}, async ({ push, pop }, sim) => {
    const givers = [WORDS, WORDS.toReversed()].map((words, input) => give(sim, push[input], words, `give${input}`));
    const [got] = await Promise.all([take(sim, pop, WORDS.length), ...givers]);
    expect(got).toEqual(WORDS.map((word, index) => [word, WORDS.at(-1 - index)]));
  });
});

test('one stuck input stops a join', () =>
  expect(simulate(TwoPhaseJoin(), {}, ({ push }, sim) => give(sim, push[0], [1]))).rejects.toThrow('Deadlock'));

test('data that is slower than its request is corrupted, and an impatient sender is caught', async () => {
  const late = (lag) =>
    simulate(TwoPhaseRegister(), { assertions: lag === 'caught' }, async ({ push, pop }, sim) => {
      push.request.set(true);
      sim.after(lag === 'caught' ? '70ps' : lag, () => push.data.set(5));
      return take(sim, pop, 1);
    });
  expect([await late('0ps'), await late('70ps')]).toEqual([[5], [0]]);
  await expect(late('caught')).rejects.toThrow('data arrives no later than its request');
  const impatient = simulate(TwoPhaseRegister(), {}, async ({ push }, sim) => {
    for (const level of [true, false]) await sim.wait('10ps').then(() => push.request.set(level));
    await sim.wait('10ps');
  });
  await expect(impatient).rejects.toThrow('before the last one was acknowledged');
});

/** The reference, greedy Full Reversal: a register steps when all its arrows point at it, and turns them round. */
function stepsInGame(start, count, rounds) {
  let arrows = start;
  const steps = range(count).map(() => []);
  for (const round of range(rounds)) {
    const moving = range(count).filter((register) => arrows.every(([from]) => from !== register));
    for (const register of moving) steps[register].push(round);
    arrows = arrows.map(([from, to]) => (moving.includes(to) ? [to, from] : [from, to]));
  }
  return steps;
}

/** Each arrow is a link with a word on offer. A request or an acknowledge takes 100 ps, all of it in the registers. */
const networkOf = (arrows, count) =>
  Module('Network', { reset: Async(Input(Bool)) }, ({ reset }) => {
    const type = UInt(1);
    const Full = TwoPhaseRegister({ type, delay: '30ps', matchedDelay: '70ps', prefill: [0] });
    const place = (module, name) => {
      const placed = instance(module, { name });
      placed.reset.set(reset);
      return placed;
    };
    const ends = range(count).map((index) => {
      const { push, pop } = place(Full, `register${index}`);
      const [outputs, inputs] = [0, 1].map((end) => arrows.filter((arrow) => arrow[end] === index).length);
      const fork = outputs > 0 && place(TwoPhaseFork({ type, outputs, delay: '0ps' }), `fork${index}`);
      const join = inputs > 0 && place(TwoPhaseJoin({ type, inputs, delay: '0ps' }), `join${index}`);
      if (fork) connect(pop, fork.push);
      else pop.acknowledge.set(pop.request.and(reset.not()));
      push.request.set(join ? join.pop.request : push.acknowledge.not());
      push.data.set(join ? join.pop.data[0] : 0);
      if (join) join.pop.acknowledge.set(push.acknowledge);
      return { outputs: fork ? [...fork.pop] : [], inputs: join ? [...join.push] : [] };
    });
    for (const [from, to] of arrows) connect(ends[from].outputs.pop(), ends[to].inputs.pop());
  });

const ring = (size, forward) => range(size).map((at) => (at < forward ? [at, (at + 1) % size] : [(at + 1) % size, at]));

test.each([
  ['a directed cycle', 0, ring(5, 0)],
  ['a ring of 5 with 1 arrow turned', 0.2, ring(5, 1)],
  ['a ring of 5 with 2', 0.4, ring(5, 2)],
  ['a ring of 9 with 4', 4 / 9, ring(9, 4)],
  [
    'a tree',
    0.5,
    [
      [0, 1],
      [1, 2],
      [3, 1],
    ],
  ],
  [
    'two rings with one link in common',
    0.2,
    [
      [0, 1],
      [1, 2],
      [2, 3],
      [0, 3],
      [3, 4],
      [0, 4],
    ],
  ],
])('%s steps as the game does, at the rate %d', async (_, rate, arrows) => {
  const [count, rounds] = [Math.max(...arrows.flat()) + 1, 90];
  const steps = await simulate(networkOf(arrows, count), {}, async (_, sim) => {
    const [start, seen] = [sim.now, range(count).map(() => [])];
    seen.forEach((own, index) =>
      sim.watch(`register${index}.phase`, (_, now) => own.push((Number(now - start) / 1000 - 30) / 100)),
    );
    await sim.wait(`${100 * rounds}ps`);
    return seen;
  });
  expect(steps).toEqual(stepsInGame(arrows, count, rounds));
  expect(handshakeThroughput(arrows)).toBeCloseTo(rate, 12);
  for (const own of steps) expect(Math.abs(own.length - rate * rounds)).toBeLessThanOrEqual(2);
});

test('registers behind forks and joins have no finding', () =>
  expect(checkCrossings(networkOf(ring(3, 1), 3)).findings).toEqual([]));

test('the throughput needs a connected network', () =>
  expect(() =>
    handshakeThroughput([
      [0, 1],
      [2, 3],
    ]),
  ).toThrow('No arrows connect register 2 with register 0'));
