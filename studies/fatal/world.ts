// One seeded run: its clocks, links and faults, and what an experiment can do with it.
import { range } from 'plesio';
import { SelfStabilizingClockNetwork } from 'plesio/lib';
import { type ClockShape, type Sim, simulate } from 'plesio/sim';
import { injectFault } from 'plesio/testing';
import { type Behaviour, BEHAVIOURS, type Bench, type SystemOptions } from './bench.js';
import { type EventKind, type Promises, promisesOf, Trace } from './trace.js';

/** In femtoseconds. */
const TICK = 10_000_000;

export interface World extends Promises {
  readonly sim: Sim;
  readonly trace: Trace;
  readonly random: () => number;
  /** In ticks. */
  readonly now: () => number;
  readonly ticksOf: (femtoseconds: bigint) => number;
  readonly wait: (ticks: number) => Promise<void>;
}

export interface Conditions {
  /** Every register random, or all nodes at the start of one pulse. */
  readonly start: 'random' | 'clean';
  /** The faulty nodes mirror n − 2f correct ones and are silent to the rest. By default in every other run. */
  readonly splits?: boolean;
  /** By default by the seed. */
  readonly next?: boolean;
  /** By default the ratio that the nodes are built for. */
  readonly realDrift?: number;
  readonly metastability?: boolean;
}

/** Runs an experiment on some system. */
export type Stage = <T>(seed: number, conditions: Conditions, experiment: (world: World) => Promise<T>) => Promise<T>;

/** The clocks must be chosen before there is a run to ask for numbers. */
function randomOf(seed: number): () => number {
  let state = Math.imul(seed, 0x85ebca6b);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    return (Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97) >>> 0) / 2 ** 32;
  };
}

const oneOf = <V>(random: () => number, choices: readonly V[]): V => choices[Math.floor(random() * choices.length)];

/** The extremes are what reaches the bounds. The third kind wanders between them. */
function clockOf(random: () => number, ratio: number): ClockShape {
  const fastest = Math.ceil(TICK / ratio);
  const rate = oneOf<ClockShape>(random, [
    { frequency: `${TICK}fs` },
    { frequency: `${fastest}fs` },
    { frequency: `${(TICK + fastest) / 2}fs`, drift: (TICK - fastest) / (TICK + fastest) },
  ]);
  return { ...rate, phase: `${Math.floor(random() * TICK)}fs` };
}

function worldOf(sim: Sim, promises: Promises, correct: number, random: () => number): World {
  const ticksOf = (femtoseconds: bigint): number => Number(femtoseconds) / TICK;
  const now = (): number => ticksOf(sim.now);
  const wait = (ticks: number): Promise<void> => sim.wait(BigInt(Math.ceil(ticks * TICK)));
  return { ...promises, sim, trace: new Trace(promises, range(correct), now), random, now, ticksOf, wait };
}

/** The clocked form, on the cycle engine. `judgedAs` is the system whose bounds it must keep. */
export function clockedStage({ design, system, names, faulty, longestLink }: Bench, judgedAs = system): Stage {
  const promises = promisesOf(judgedAs);
  return (seed, { start, splits, next, realDrift = system.driftRatio, metastability = false }, experiment) => {
    const random = randomOf(seed);
    let trace: Trace | undefined;
    const options = {
      seed,
      clocks: Object.fromEntries(names.map((name) => [name, clockOf(random, realDrift)])),
      startup: start === 'clean' ? 'zero' : 'random',
      reset: 'manual',
      metastability,
      print: (line: string) => {
        const [node, kind, count] = line.split(' ');
        trace?.add(kind as EventKind, Number(node), Number(count));
      },
    } as const;

    return simulate(design, options, (dut, sim) => {
      const isSplit = splits ?? random() < 0.5;
      const asksEarly = next ?? random() < 0.5;
      names.forEach((name, index) => {
        const behaviour = (): Behaviour =>
          !isSplit ? oneOf(random, BEHAVIOURS) : index < system.nodes - 2 * system.faults ? 'mirror' : 'silent';
        dut[name].delays.set(names.map(() => oneOf(random, [0, longestLink, Math.floor(random() * longestLink)])));
        dut[name].isQuickLate.set(names.map(() => random() < 0.5));
        dut[name].behaviours.set(range(faulty).map(behaviour));
        dut[name].calm.set(oneOf(random, [0, 15, 255, 4095]));
        dut[name].next.set(next ?? (asksEarly && random() < 0.75));
      });
      const world = worldOf(sim, promises, names.length, random);
      trace = world.trace;
      return experiment(world);
    });
  };
}

/** A little more than a hybrid node takes. The wires get the rest of each bound. */
const HYBRID_NODE_TICKS = 3.25;
const MAIN_WIRES = ['accept', 'sleepWaking', 'propose', 'recover', 'join'];
const WATCHED: readonly (readonly [signal: string, rise?: EventKind, fall?: EventKind])[] = [
  ['pulse', 'pulse', 'pulseEnd'],
  ['mainOut_recover', 'recover'],
  ['mainOut_join', 'join', 'joinEnd'],
  ['resync', 'resync'],
  ['quickPulse', 'quickPulse'],
  ['count[0]', 'count', 'count'],
];

/** Each flip-flop notes a change of its input from 150 ps before its edge to 50 ps after it, and takes it by chance. */
const FLIP_FLOP = {
  clockToOutput: '200ps',
  setup: '150ps',
  hold: '50ps',
  onViolation: 'log',
  unknown: 'coin',
} as const;

/** The hybrid form of the ready-made network, on the timed engine. Each wire of a faulty node babbles to each receiver. */
export function hybridStage(system: SystemOptions, faulty = 0): Stage {
  const promises = promisesOf(system);
  const upTo = (bound: number) => ['0fs', `${(bound - HYBRID_NODE_TICKS) * TICK}fs`] as const;
  const links = { linkDelay: upTo(system.maxDelay), quickLinkDelay: upTo(system.maxQuickDelay ?? 5) };
  const design = SelfStabilizingClockNetwork({ ...system, ...links, form: 'hybrid', clock: `${TICK}fs` });
  const correct = range(system.nodes - faulty);
  const flipFlops = { '*': FLIP_FLOP };

  return (seed, { start }, experiment) => {
    const startup = start === 'clean' ? 'zero' : 'random';
    return simulate(design, { seed, startup, delays: 'extreme', flipFlops, metastability: false }, (_, sim) => {
      // Oscillators and timers have a power-up value.
      if (start === 'random') sim.scramble();
      const world = worldOf(sim, promises, correct.length, randomOf(seed));
      for (const node of correct) {
        for (const [signal, rise, fall] of WATCHED) {
          sim.watch(`node${node}.${signal}`, (level) => {
            const kind = level === '1' ? rise : fall;
            if (kind) world.trace.add(kind, node, Number(sim.peek(`node${node}.count`)));
          });
        }
        for (let from = correct.length; from < system.nodes; from++) {
          const pins = [`initIn_${from}`, `suppIn_${from}`, `quickIn_${from}`];
          for (const pin of [...pins, ...MAIN_WIRES.map((wire) => `mainIn_${from}_${wire}`)])
            injectFault(sim, `node${node}.${pin}`, { kind: 'arbitrary', every: ['50ps', '5us'] });
        }
      }
      return experiment(world);
    });
  };
}
