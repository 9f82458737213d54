import { Bool, Input, Module, Output, RegNext } from 'plesio';
import { AnalogLatchChain, analyzeTiming, bisectInputTime, characterizeFlop } from 'plesio/analysis';
import { describe, expect, test } from 'vitest';

const flop = new AnalogLatchChain();

describe('a chain of latches', () => {
  test('takes early data and misses late data', () => {
    const [early, late] = ['500ps', '1500ps'].map((dataEdge) => flop.simulate({ dataEdge }).stages);
    expect(early.map(({ outcome }) => outcome)).toEqual([true, true]);
    expect(early[1].settlingTime).toBeCloseTo(1170.07, 1);
    expect(late).toEqual(Array(2).fill({ outcome: false, isUndecided: false }));
    expect(flop.simulate({ dataEdge: '1500ps', closings: ['1900ps', '3ns'] }).stages[1].outcome).toBe(true);
  });

  test('goes on from a stored state exactly as if it had not stopped', () => {
    const whole = flop.simulate({ dataEdge: '929.95ps' });
    const rest = flop.simulate({ dataEdge: '929.95ps', from: whole.stateAt('940ps') });
    expect([rest.stages, rest.stateAt('1300ps')]).toEqual([whole.stages, whole.stateAt('1300ps')]);
    expect(() => rest.stateAt('900ps')).toThrow('outside the run');
  });

  test('stays undecided from a state of perfect balance', () => {
    const from = { time: 2000, voltages: [0.5, 0.5, 0.5] };
    const [stage] = new AnalogLatchChain({ stages: 1 }).simulate({ dataEdge: '0ps', from }).stages;
    expect([stage.isUndecided, stage.settlingTime]).toEqual([true, undefined]);
  });

  test.each([
    [{ gain: 1 }, 'gain must be a number above 1'],
    [{ gain: 1.2 }, 'never gets beyond 0.8 V'],
    [{ stages: 0 }, 'stages must be a whole number'],
    [{ stages: 8 }, 'beyond the last closing edge'],
    [{ pulse: '50ps' }, 'longer than edge'],
    [{ step: '40ps' }, 'step must be at most 15 ps'],
    [{ step: '1fs' }, 'steps are too many'],
    [{ nodeTime: ['60ps'] }, 'one for each of the 2 stages'],
    [{ nodeTime: 60 }, 'has no unit'],
    [{ tau: '30ps' }, "no option 'tau'"],
  ])('refuses %j', (options, message) => {
    expect(() => new AnalogLatchChain(options)).toThrow(message);
  });
});

describe('bisecting the input time', () => {
  test('finds the balance, but without a restart stalls far short of 6 ns', () => {
    const { critical, bracket, runs, latestSettling } = bisectInputTime(new AnalogLatchChain({ stages: 1 }));
    expect(critical).toBeCloseTo(929.952705, 3);
    expect([runs, bracket]).toEqual([55, 2 ** -43]);
    // The last runs are decided by rounding, so only to within two time constants.
    expect(Math.abs(latestSettling - 2135)).toBeLessThan(60);
  });

  test('shows each three decades adding the same delay', () => {
    const { critical } = bisectInputTime(flop, { stage: 1 });
    const expected = [
      [1, 1197.7, 1255.65],
      [1e-3, 1405.06, 1429.81],
      [1e-6, 1612.29, 1633.31],
      [1e-9, 1819.53, 1840.32],
    ];
    for (const [distance, ...times] of expected) {
      const { stages } = flop.simulate({ dataEdge: `${critical - distance}ps` });
      stages.forEach(({ settlingTime }, stage) => expect(Math.abs(settlingTime - times[stage])).toBeLessThan(0.1));
    }
  });

  test('refuses two ends with one outcome', () => {
    expect(() => bisectInputTime(flop, { between: ['100ps', '500ps'] })).toThrow('no balance lies between them');
    expect(() => bisectInputTime(flop, { between: ['1ns', '500ps'] })).toThrow('the earlier first');
    expect(() => bisectInputTime({ stages: 2 })).toThrow('Expected an AnalogLatchChain');
  });
});

describe('characterizeFlop', () => {
  test('finds the constants, and a register takes them', () => {
    const { clockToOutput, master, slave, timing } = characterizeFlop();
    expect(clockToOutput).toBeCloseTo(170.07, 1);
    for (const { tau } of [master, slave]) expect(tau).toBeCloseTo(30, 1);
    expect(Math.abs(master.halfWindow / 5.04 - 1)).toBeLessThan(0.02);
    const Shift = Module('Shift', { in: Input(Bool), out: Output(Bool) }, (io) =>
      io.out.set(RegNext(RegNext(io.in, { timing }), { timing })),
    );
    const [{ minimumPeriod }] = analyzeTiming(Shift, { clocks: { clk: '1GHz' } }).clocks;
    expect(minimumPeriod).toBeCloseTo(clockToOutput + 1000 - master.critical + master.halfWindow, 2);
  });

  test('tells a slow slave from its master', () => {
    const chain = new AnalogLatchChain({ nodeTime: ['60ps', '90ps'], duration: '4ns' });
    const { master, slave } = characterizeFlop(chain);
    expect(chain.taus).toEqual([30, 45]);
    [master, slave].forEach(({ tau }, stage) => expect(Math.abs(tau / chain.taus[stage] - 1)).toBeLessThan(0.01));
  });

  test('refuses what it cannot measure', () => {
    expect(() => characterizeFlop(new AnalogLatchChain({ stages: 1 }))).toThrow('a chain of 2 stages');
    expect(() => characterizeFlop(new AnalogLatchChain({ pulse: '320ps', duration: '2ns' }))).toThrow(
      'too little time',
    );
  });
});
