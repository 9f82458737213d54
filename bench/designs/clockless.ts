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

/** 32 × 32 rings on a torus. Each has three inverters, and a C-element that also waits for two of its neighbours. */
const coupledRings = clockless('CoupledRings', (reset) => {
  const rings = range(1024).map((index) => Wire(Bool).named(`ring${index}`));
  rings.forEach((ring, index) => {
    const neighbours = [rings[(index + 32) % 1024], rings[(index & ~31) | ((index + 1) & 31)]];
    const joined = cElement([ring, ...neighbours], { delay: delayOf(4 * index), reset, name: `join${index}` });
    const invert = (input: Bool, stage: number): Bool =>
      gate([input], ([level]) => level.not(), { delay: delayOf(4 * index + stage), name: `inverter${index}_${stage}` });
    ring.set([1, 2, 3].reduce(invert, joined));
  });
  return rings;
});

export const CLOCKLESS = [
  { name: '2,000 C-elements', design: mullerRing },
  { name: '1,024 coupled rings', design: coupledRings },
];
