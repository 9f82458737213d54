import { Async, Bool, cElement, concat, declareReset, gate, Input, Module, Output, range, UInt, Wire } from 'plesio';

// Every gate is inertial, monotone and has no power-up value, so it is exported as `assign #delay`, which Icarus runs fastest.

export const RESET_NANOSECONDS = 2;
const SHOWN = 64;

/** Between 60 and 140 ps, and seldom the same twice, so that few events share an instant. */
const delayOf = (index: number): string => `${60_000 + ((index * 48_271) % 80_021)}fs`;

const clockless = (name: string, build: (reset: Bool) => readonly Bool[]) =>
  Module(name, { reset: Async(Input(Bool)), state: Async(Output(UInt(SHOWN))) }, (io) => {
    declareReset(io.reset, { hold: `${RESET_NANOSECONDS}ns` });
    const all = build(io.reset);
    io.state.set(concat(range(SHOWN).map((index) => all[Math.floor((index * all.length) / SHOWN)])));
  });

/** A Muller pipeline of 2,000 C-elements, closed into a ring with a transition in every other stage. */
const mullerRing = clockless('MullerRing', (reset) => {
  const stages = range(2000).map((index) => Wire(Bool).named(`stage${index}`));
  stages.forEach((stage, index) => {
    const [before, after] = [stages.at(index - 1) ?? stage, stages[(index + 1) % stages.length]];
    stage.set(
      cElement([before, after.not()], { delay: delayOf(index), reset, resetValue: index % 4 < 2, name: `c${index}` }),
    );
  });
  return stages;
});

/**
 * 32 × 32 rings on a torus. Each has three inverters, and a C-element that also waits for its four neighbours. They
 * take turns like the colours of a chessboard, so no ring can miss a pulse of another and stall.
 */
const coupledRings = clockless('CoupledRings', (reset) => {
  const taps = range(1024).map((index) => range(3).map((stage) => Wire(Bool).named(`tap${index}_${stage}`)));
  taps.forEach((own, index) => {
    const [row, column] = [index >> 5, index & 31];
    const tapAt = (down: number, right: number): Bool =>
      taps[((row + down) & 31) * 32 + ((column + right) & 31)][(row + column) % 2 === 0 ? 2 : 1];
    const inputs = [own[2], tapAt(1, 0), tapAt(-1, 0), tapAt(0, 1), tapAt(0, -1)];
    const joined = cElement(inputs, { delay: delayOf(4 * index), reset, name: `join${index}` });
    own.forEach((tap, stage) => {
      const options = { delay: delayOf(4 * index + stage + 1), name: `inverter${index}_${stage}` };
      tap.set(gate([stage === 0 ? joined : own[stage - 1]], ([level]) => level.not(), options));
    });
  });
  return taps.map((own) => own[2]);
});

export const CLOCKLESS = [
  { name: '2,000 C-elements', design: mullerRing },
  { name: '1,024 coupled rings', design: coupledRings },
];
