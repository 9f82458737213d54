// Runs a system against a model of its memories, and throws at the first invariant that it breaks.
import { delayRangeOf, range } from 'plesio';
import { type Sim, simulate } from 'plesio/sim';
import { monitorDeadlock, monitorHandshake, monitorPulses } from 'plesio/testing';
import { tagOf } from './sequencer.js';
import { designOf, portsOf, type System } from './systems.js';

export interface RunOptions {
  readonly seed?: number;
  readonly delays?: 'instance' | 'edge' | 'extreme';
  /** In picoseconds: the system runs for so long, is reset, and is judged on its second start. */
  readonly resetAfter?: number;
  /** Breaks the circuit before it starts. */
  readonly sabotage?: (sim: Sim) => void;
}

/** Times are in picoseconds. */
export interface Trace {
  /** For each processor, the clock edge of each step. */
  readonly edges: readonly (readonly number[])[];
  /** For each memory, when each access has started and whose it was. */
  readonly accesses: readonly (readonly { readonly time: number; readonly processor: number }[])[];
  readonly readsChecked: number;
  /** The least by which a clock phase was longer than its half period. */
  readonly phaseMargin: number;
  /** Close ties at a mutex. */
  readonly ties: number;
}

const picoseconds = (time: bigint | number): number => Number(time) / 1000;
const numberAt = (sim: Sim, path: string): number => parseInt(sim.levels(path), 2);

function check(holds: boolean, message: string): void {
  if (!holds) throw new Error(message);
}

/** Each access must be the next that its processor has for that memory. `expected` gets the word that each read is due. */
function watchMemories(sim: Sim, system: System, expected: Map<number, number | undefined>, isFresh: boolean) {
  return portsOf(system).memories.map((port, memory) => {
    const due = system.programs.map((program, processor) =>
      program.flatMap((step, index) => (step.memory === memory ? [{ ...step, tag: tagOf(processor, index) }] : [])),
    );
    const words = new Map<number, number>();
    const accesses: { time: number; processor: number }[] = [];
    sim.watch(`${port}_request`, (level, time) => {
      if (level !== '1') return;
      const [address, write, tag] = ['address', 'write', 'writeData'].map((field) =>
        numberAt(sim, `${port}_access_${field}`),
      );
      const isPassivated = system.kind === 'always' || system.kind === 'shared';
      if (isPassivated && tag === 0 && write === 0) return;
      const processor = Math.floor(tag / 1024);
      const step = due.at(processor)?.shift();
      const isDue = step?.tag === tag && step.address === address && Number(step.write) === write;
      check(isDue, `Wrong access: memory ${memory} got ${tag}, and ${step?.tag ?? 'none'} was due.`);
      if (write) words.set(address, tag);
      else expected.set(tag, words.get(address) ?? (isFresh ? 0 : undefined));
      accesses.push({ time: picoseconds(time), processor });
    });
    return { accesses, isDone: () => due.every(({ length }) => length === 0) };
  });
}

/** The longest that a cycle may take from its request to its edge if it waits for no memory. */
function freeSkipOf({ timing = {} }: System): number {
  const { gate = '100ps', mux = '100ps', setup = '40ps', inputLogic = '0ps' } = timing;
  const [gates, ...data] = [gate, mux, setup, inputLogic].map((delay) => delayRangeOf(delay));
  return 2 * gates.max + Math.max(0, data.reduce((sum, { max }) => sum + max, 0) - 2 * gates.min) + 0.01;
}

function watchProcessor(sim: Sim, system: System, processor: number, expected: Map<number, number | undefined>) {
  const [program, half] = [system.programs[processor], system.halfPeriods[processor]];
  const port = portsOf(system).rings[processor];
  const [request, acknowledge] = [`${port}_request`, `${port}_acknowledge`];
  const pulses = monitorPulses(sim, acknowledge, { high: { min: `${half}ps` }, low: { min: `${half}ps` } });
  monitorHandshake(sim, { request, acknowledge });

  // The first edge is that of the skip in reset.
  const seen = { step: -2, askedAt: 0n, edges: new Array<number>(), readsChecked: 0, pulses, half };
  const freeSkip = freeSkipOf(system);
  const mayWait = (step: number): boolean => {
    const [own, before] = [step, step - 1].map((index) => (index < 0 ? undefined : program.at(index)));
    if (system.kind === 'always' || system.kind === 'shared' || own?.memory !== undefined) return true;
    return before?.memory !== undefined && (!before.write || system.kind === 'conditional');
  };
  sim.watch(request, (_, time) => (seen.askedAt = time));
  sim.watch(acknowledge, (level, time) => {
    if (level === '1') {
      const step = ++seen.step;
      if (step >= 0 && step < program.length) seen.edges.push(picoseconds(time));
      return check(mayWait(step) || picoseconds(time - seen.askedAt) <= freeSkip, `The skip ${step} was delayed.`);
    }
    const before = seen.step < 1 ? undefined : program.at(seen.step - 1);
    if (before?.memory === undefined || before.write) return;
    const tag = tagOf(processor, seen.step - 1);
    const [word, got] = [expected.get(tag), numberAt(sim, `processor${processor}.seen`)];
    check(
      expected.has(tag) && (word ?? got) === got,
      `Wrong word: the read ${tag} gave ${got}, not ${word ?? 'its own'}.`,
    );
    seen.readsChecked++;
  });
  return seen;
}

/** Every wire of every handshake must be low a few gates after reset, and the declared time must do for the rest. */
async function interrupt(sim: Sim, system: System, reset: { set(level: boolean): void }, after: number): Promise<void> {
  const declared = sim.now;
  const { rings, memories } = portsOf(system);
  await sim.wait(`${after}ps`);
  reset.set(true);
  await sim.wait('1ns');
  const wires = [
    ...rings.flatMap((port) => [`${port}_request`, `${port}_acknowledge`]),
    ...memories.flatMap((port) => [
      `${port}_request`,
      port.endsWith('passive') ? `${port}_acknowledge` : `${port}_ready`,
    ]),
  ];
  for (const wire of wires) check(sim.levels(wire) === '0', `'${wire}' is high in reset.`);
  await sim.wait(declared - 1_000_000n);
  reset.set(false);
}

/** Set-up and hold at every flip-flop, and the blocks' own assertions, are watched by the simulator. */
export function benchOf(system: System): (options?: RunOptions) => Promise<Trace> {
  const design = designOf(system);
  const { programs, cycleTimes, halfPeriods } = system;
  const slowest = Math.max(...cycleTimes) + 2 * Math.max(...halfPeriods);
  // A clock can wait for a posted write and then for its own access, each behind all others.
  const patience = `${4 * programs.length * (slowest + 20_000)}ps`;

  return ({ seed = 1, delays = 'instance', resetAfter, sabotage } = {}) =>
    simulate(design, { seed, delays }, async (dut, sim) => {
      if (resetAfter !== undefined) await interrupt(sim, system, dut.reset, resetAfter);
      sabotage?.(sim);
      const hazards = JSON.stringify(sim.hazards());
      const expected = new Map<number, number | undefined>();
      const memories = watchMemories(sim, system, expected, resetAfter === undefined);
      const processors = range(programs.length).map((index) => watchProcessor(sim, system, index, expected));
      for (const port of portsOf(system).rings) monitorDeadlock(sim, [`${port}_acknowledge`], patience);

      while (processors.some(({ step }, index) => step <= programs[index].length)) await sim.wait(`${slowest}ps`);
      for (let waits = 0; !memories.every(({ isDone }) => isDone()); waits++) {
        check(waits < 20 * programs.length, 'An access never reached its memory.');
        await sim.wait(`${slowest}ps`);
      }
      check(
        JSON.stringify(sim.hazards()) === hazards,
        `A gate had a change withdrawn: ${JSON.stringify(sim.hazards())}`,
      );
      return {
        edges: processors.map(({ edges }) => edges),
        accesses: memories.map(({ accesses }) => accesses),
        readsChecked: processors.reduce((sum, { readsChecked }) => sum + readsChecked, 0),
        phaseMargin: Math.min(
          ...processors.map(({ pulses, half }) => picoseconds(Math.min(pulses.high.min, pulses.low.min)) - half),
        ),
        ties: sim.timingCounts().metastable,
      };
    });
}
