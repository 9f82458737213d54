import { performance } from 'node:perf_hooks';
import { rootsOf } from '../engine/event-code.js';
import type { Machine } from '../engine/machine.js';
import type { Program } from '../engine/program.js';
import { OUTCOME } from '../engine/run-loop.js';
import type { Slot } from '../lower/layout.js';
import { coneOf } from '../lower/words.js';
import { type Plan, planPartitions } from './partitions.js';
import { compileSkipping, type SkippingModule } from './skipping-module.js';

/** Below this many words, going through partitions costs about as much as it can save. */
const SMALLEST_DESIGN = 1000;
/** Shorter calls come from a testbench that is about to interfere. */
const SHORTEST_BATCH = 512;
/** The first survey comes once a program has run for this share of the time that it took to compile. */
const PATIENCE = 0.1;
const STEPS_SURVEYED = 32;
/** Skipping is tried if at most this share of the registers change in a cycle. */
const MOST_CHANGING = 0.1;
/** It is kept up while it computes at most this share of the words, each of which costs more than in the plain code. */
const MOST_WORK = 0.3;
/** A register is hot if it changes in at least this share of the cycles. */
const HOT = 0.25;

/** What is known of a program's activity. It outlasts a run, as the compiled code does. */
class Activity {
  millisecondsRun = 0;
  /** Each survey lengthens the wait for the next, so a busy design pays next to nothing. */
  nextSurvey: number;
  skipping: SkippingModule | undefined;
  isLow = false;
  readonly slots: readonly Slot[];
  /** Words that the plain code has for a step, which is an edge of about one clock. */
  readonly wordsPerStep: number;

  constructor(private readonly program: Program) {
    const elements = program.events.events
      .filter(({ trigger }) => trigger.kind !== 'reset')
      .flatMap((event) => event.elements);
    this.slots = elements.flatMap(({ updates }) => updates.map(({ slot }) => slot));
    this.wordsPerStep = coneOf(rootsOf(elements)).length / program.clocks.length;
    this.nextSurvey = PATIENCE * program.compileMilliseconds;
  }

  compile(plan: Plan): SkippingModule {
    return (this.skipping = compileSkipping(this.program, plan));
  }

  /** Watches single steps for the registers that change. It ends early where the run has something to say. */
  survey(machine: Machine): number {
    const { slots, program } = this;
    const start = program.lowering.endOfMemories;
    const state = (): Uint8Array => new Uint8Array(machine.view.buffer, start);
    const steps = STEPS_SURVEYED * program.clocks.length;
    const changes = new Uint32Array(slots.length);
    for (let step = 0; step < steps; step++) {
      const before = state().slice();
      let outcome = machine.code.run(1);
      const after = state();
      slots.forEach(({ address, size }, index) => {
        let at = address - start;
        while (at < address - start + size && before[at] === after[at]) at++;
        if (at < address - start + size) changes[index]++;
      });
      // Uneven gaps, so that the survey does not fall in step with the design.
      if (outcome === OUTCOME.paused) outcome = machine.code.run(1 + ((step * 5) % 7));
      if (outcome !== OUTCOME.paused) return outcome;
    }

    this.nextSurvey = 4 * this.millisecondsRun;
    this.isLow = changes.reduce((sum, count) => sum + count, 0) <= MOST_CHANGING * STEPS_SURVEYED * slots.length;
    if (!this.isLow || this.skipping) return OUTCOME.paused;

    // A few registers can keep all the rest awake, as a processor's state does. The plan shows that without compiling it.
    const rates = new Map(slots.map(({ address }, index) => [address, changes[index] / STEPS_SURVEYED]));
    const plan = planPartitions(
      program,
      new Set([...rates.keys()].filter((address) => (rates.get(address) ?? 0) >= HOT)),
    );
    const rateOf = (sources: readonly number[]): number =>
      Math.min(
        1,
        sources.reduce((sum, address) => sum + (rates.get(address) ?? 0), 0),
      );
    const expected = [...plan.logic, ...plan.state].reduce(
      (sum, { cost, sources, neverSleeps }) => sum + cost * (neverSleeps ? 1 : rateOf(sources)),
      0,
    );
    this.isLow = expected <= MOST_WORK * this.wordsPerStep * program.clocks.length;
    if (this.isLow) this.compile(plan);
    return OUTCOME.paused;
  }
}

const activities = new WeakMap<Program, Activity>();

function activityOf(program: Program): Activity {
  const activity = activities.get(program) ?? new Activity(program);
  activities.set(program, activity);
  return activity;
}

/**
 * Makes some steps on a machine's plain code or, while most of the design is idle, on the code that skips idle parts.
 * Both give the same results. `skipIdle` overrides the decision.
 */
export function runGoverned(machine: Machine, steps: number, skipIdle: boolean | undefined): number {
  const { program } = machine;
  if (skipIdle === true) {
    // With no survey to go by, any registers will do as hot ones.
    const activity = activityOf(program);
    const hot = (): Set<number> =>
      new Set(activity.slots.filter((_, index) => index % 4 === 0).map(({ address }) => address));
    const { module } = activity.skipping ?? activity.compile(planPartitions(program, hot()));
    machine.changeOver(module);
  }
  if (skipIdle !== undefined || steps < SHORTEST_BATCH || program.lowering.graph.size < SMALLEST_DESIGN)
    return machine.code.run(steps);

  const activity = activityOf(program);
  if (!activity.isLow && activity.millisecondsRun > activity.nextSurvey) {
    const outcome = activity.survey(machine);
    if (outcome !== OUTCOME.paused) return outcome;
  }
  const skipping = activity.isLow ? activity.skipping : undefined;
  machine.changeOver(skipping?.module);
  if (skipping) machine.view.setUint32(skipping.work.address, 0, true);
  const started = performance.now();
  const outcome = machine.code.run(steps);
  activity.millisecondsRun += performance.now() - started;
  if (skipping && outcome === OUTCOME.paused)
    activity.isLow = machine.view.getUint32(skipping.work.address, true) <= MOST_WORK * steps * activity.wordsPerStep;
  return outcome;
}
