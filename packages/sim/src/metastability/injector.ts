import type { Family, SampledCrossing } from '@plesio/analysis/internal';
import { type Diagnostic, range } from '@plesio/hdl-core';
import { errorAt, formatTime, type NetId } from '@plesio/hdl-core/internal';
import type { ClockPlan } from '../engine/edge-planner.js';
import type { Machine } from '../engine/machine.js';
import { hashOf, Random } from '../engine/random.js';
import { readSlots, readSmall, type Slot, writeSlots } from '../lower/layout.js';
import { type Delayed, type Site } from './instrument.js';
import { DelayLine } from './missampling.js';
import type { MetastabilitySettings } from './options.js';
import type { Probes } from './probes.js';
import { countRun } from './provocation.js';

/** An edge at which a register took another value than an ideal one would have. */
export interface MetastableEvent {
  /** Among all that the seed has brought about in this run, from 1. The option `only` picks events by it. */
  readonly number: number;
  readonly register: string;
  /** What it samples from other domains. */
  readonly sources: readonly string[];
  /** In femtoseconds. */
  readonly time: bigint;
  /** The bits that it took wrongly. */
  readonly bits: bigint;
}

/** A run keeps this many of its latest events. */
const MOST_KEPT = 1000;
/** An entry of the log: the event's number, its hook, the two halves of the time, and the mask. */
const ENTRY = 5;
/** Beside the streams of power-up and of the clocks. */
const SEED_STREAM = -1;

/** The part of the model that runs in JavaScript: it sets it up, keeps its log, and lets only the wanted events through. */
export class Injector {
  /** Events that have been injected. */
  count = 0;
  /** Hears of each, with its register. */
  listener: ((net: NetId) => void) | undefined;
  private proposed = 0;
  /** A ring of entries. Nothing is allocated for one, since a fast run has millions in a second. */
  private readonly log: number[] = [];
  /** By place in the ring, the masks that do not fit there. */
  private readonly wideMasks: bigint[] = [];
  private readonly lines = new Map<Delayed, DelayLine>();

  constructor(
    private readonly probes: Probes,
    private readonly machine: Machine,
    private readonly settings: MetastabilitySettings,
    private readonly clocks: readonly ClockPlan[],
    private readonly seed: number,
  ) {
    const { view } = machine;
    const { window } = settings;
    view.setUint32(this.slotsOf(probes.instruments.seed)[0].address, new Random(seed, SEED_STREAM).uint32(), true);
    for (const [family, net] of probes.instruments.windows) {
      const length = typeof window === 'bigint' ? window : BigInt(Math.round(Number(this.periodOf(family)) * window));
      view.setBigUint64(this.slotsOf(net)[0].address, length, true);
    }
  }

  get events(): MetastableEvent[] {
    const places = range(Math.min(this.count, MOST_KEPT)).map((age) => (this.count - 1 - age) % MOST_KEPT);
    return places.reverse().map((place) => {
      const [number, index, low, high, bits] = this.log.slice(ENTRY * place, ENTRY * (place + 1));
      const { name: register, sources: all } = this.probes.hooks[index].site.sampler;
      const sources = [...new Set(all.map(({ crossing }) => crossing.from.name))];
      const time = (BigInt(high) << 32n) | BigInt(low >>> 0);
      return { number, register, sources, time, bits: bits === 0 ? this.wideMasks[place] : BigInt(bits >>> 0) };
    });
  }

  /** Answers a call of the code. Returns a fault of the design, if that is what the call is about. */
  probe(index: number): Diagnostic | undefined {
    const hook = this.probes.hooks[index];
    const { site } = hook;
    const { view, program } = this.machine;
    if (hook.kind === 'wrong') {
      this.propose(index, site, hook.mask);
      return undefined;
    }
    const now = view.getBigUint64(program.now, true);
    if (hook.kind === 'change') this.lineOf(site, hook.delayed).change(readSlots(view, hook.value), now);
    else if (hook.kind === 'torn') return tornAt(site.sampler.sources[0].crossing, now);
    else
      for (const each of site.delayed) writeSlots(view, this.slotsOf(each.late), this.lineOf(site, each).lateAt(now));
    return undefined;
  }

  /** Adds the run to what is known of the design's crossings. */
  end(): void {
    const { view, program } = this.machine;
    countRun(program.netlist, this.probes.flags, ({ address }) => view.getUint8(address) === 1);
  }

  private propose(index: number, site: Site, mask: readonly Slot[]): void {
    const { view, program } = this.machine;
    const number = ++this.proposed;
    if (this.settings.only?.some(([first, last]) => first <= number && number <= last) ?? true) {
      this.listener?.(site.sampler.net);
      const { log } = this;
      const place = this.count++ % MOST_KEPT;
      const [{ address, size }] = mask;
      log[ENTRY * place] = number;
      log[ENTRY * place + 1] = index;
      log[ENTRY * place + 2] = view.getInt32(program.now, true);
      log[ENTRY * place + 3] = view.getInt32(program.now + 4, true);
      log[ENTRY * place + 4] = size === 8 ? 0 : readSmall(view, address, size) | 0;
      if (size === 8) this.wideMasks[place] = readSlots(view, mask);
      return;
    }
    writeSlots(view, mask, 0n);
    // What has been seen must not be held back at the next edge.
    for (const each of site.delayed) this.lineOf(site, each).flush();
  }

  private lineOf({ sampler, delayed: all }: Site, delayed: Delayed): DelayLine {
    let line = this.lines.get(delayed);
    if (!line) {
      const delays = (this.settings.delays ?? [0]).map(
        (halves) => (BigInt(halves) * this.periodOf(sampler.family)) / 2n,
      );
      const random = new Random(this.seed, hashOf(`${sampler.name} ${all.indexOf(delayed)}`));
      this.lines.set(delayed, (line = new DelayLine(delays, this.settings.bounded, random)));
    }
    return line;
  }

  /** A clock that is made from several takes the shortest. */
  private periodOf({ domain }: Family): bigint {
    const periods = (domain === undefined ? this.clocks : [this.clocks[domain]]).map(
      ({ period }) => period.numerator / period.denominator,
    );
    return periods.reduce((a, b) => (a < b ? a : b));
  }

  private slotsOf(net: NetId): Slot[] {
    return this.machine.program.lowering.slotsOf(net);
  }
}

function tornAt({ from, to }: SampledCrossing, now: bigint): Diagnostic {
  const message =
    `Assertion failed at ${formatTime(now)}: '${from.name}' (${from.domain}) changed just as '${to.name}' (${to.domain}) took it, ` +
    'although a synchronized control said that it was stable.';
  const hint = 'Hold the word until the receiver has answered, as a HandshakePush does.';
  return {
    ...errorAt(to.source, 'assertion', message, hint),
    notes: [{ message: `from ${from.name}`, source: from.source }],
  };
}
