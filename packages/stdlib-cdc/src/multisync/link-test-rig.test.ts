import { range } from 'plesio';
import { ClockPatternPlayer, LinkTestRig, randomClockPatterns, worstCaseClockPatterns } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';

const CLOCK = '48MHz';

async function play(dut, sim, patterns) {
  dut.run.set(false);
  for (const [node, { primitives }] of patterns.entries())
    for (const [address, primitive] of primitives.entries()) {
      dut.load.set({ valid: true, node, address, primitive });
      await sim.tick();
    }
  dut.load.valid.set(false);
  dut.lengths.set(patterns.map(({ primitives }) => primitives.length));
  dut.startDelays.set(patterns.map(({ startDelay }) => startDelay));
  dut.run.set(true);
}

/** By clock, its level after each base cycle. */
async function levelsOf(dut, sim, patterns, cycles) {
  await play(dut, sim, patterns);
  const words = [];
  while (words.length < cycles) words.push(await sim.tick().then(() => dut.clocks.get()));
  return patterns.map((_, node) => words.map((word) => (word >> node) & 1).join(''));
}

const Player = ClockPatternPlayer({ nodes: 3, patternLength: 24 });

test('the player shows its primitives, round and round, after each start delay', () =>
  simulate(Player, { clock: CLOCK }, async (dut, sim) => {
    const patterns = [
      { primitives: ['fast', 'normal', 'slow', 'none'], startDelay: 0 },
      { primitives: ['slow'], startDelay: 3 },
      { primitives: [...range(23).map(() => 'fast'), 'none'], startDelay: 0 },
    ];
    expect(await levelsOf(dut, sim, patterns, 51)).toEqual([
      '101101100000'.repeat(5).slice(0, 51),
      `000${'1100'.repeat(12)}`,
      `${'10'.repeat(23)}00010`,
    ]);
  }));

test.each([1, 2, 4])('played patterns reach a precision of %i and never pass it', (precision) =>
  simulate(Player, { clock: CLOCK, seed: precision }, async (dut, sim) => {
    const widestLead = async (patterns) => {
      const levels = await levelsOf(dut, sim, patterns, 200);
      const counts = [0, 0, 0];
      const leads = range(200).map((cycle) => {
        levels.forEach((line, node) => (counts[node] += Number(line[cycle] === '1' && line[cycle - 1] !== '1')));
        return Math.max(...counts) - Math.min(...counts);
      });
      return Math.max(...leads);
    };
    expect(await widestLead(worstCaseClockPatterns({ precision, nodes: 3, leader: 2 }))).toBe(precision);
    const [random, leads] = [sim.random('patterns'), []];
    while (leads.length < 8)
      leads.push(await widestLead(randomClockPatterns({ precision, nodes: 3, length: 24, random })));
    expect(Math.max(...leads)).toBe(precision);
  }),
);

test.each([
  [9, false],
  [8, true],
  [3, true],
])('the rig at depth %i finds an error: %s', (depth, fails) =>
  simulate(LinkTestRig({ depth, unchecked: true }), { clock: CLOCK, seed: 6 }, async (dut, sim) => {
    const random = sim.random('patterns');
    const worst = [0, 1].map((leader) => worstCaseClockPatterns({ leader }));
    for (const patterns of fails ? worst : [...worst, ...range(6).map(() => randomClockPatterns({ random }))]) {
      await play(dut, sim, patterns);
      await sim.tick(2000);
      expect(dut.errors.get().includes(true)).toBe(fails);
      const cycles = Math.min(...dut.cyclesToFirstError.get());
      expect(fails ? cycles < 60 : cycles > 300).toBe(true);
    }
  }),
);

test('patterns that break the precision of the rig fail the run', () =>
  expect(
    simulate(LinkTestRig({ precision: 2 }), { clock: CLOCK }, async (dut, sim) => {
      await play(dut, sim, worstCaseClockPatterns({ precision: 3 }));
      await sim.tick(50);
    }),
  ).rejects.toThrow(/the clock '\w+\[0]' is 3 ticks ahead of '\w+\[1]'/));
