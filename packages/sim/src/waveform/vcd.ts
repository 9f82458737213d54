import type { NetId } from '@plesio/hdl-core/internal';
import type { Machine } from '../engine/machine.js';
import { type Observer, observerOf } from '../engine/observer.js';
import type { Program } from '../engine/program.js';
import { readSlots, type Slot } from '../lower/layout.js';
import { netsShownIn, VcdFile, type VcdTrace } from './vcd-file.js';

interface Watched {
  readonly trace: VcdTrace;
  readonly slots: readonly Slot[];
  /** Its 32-bit words in memory, and their place in `previous`. */
  readonly addresses: readonly number[];
  readonly first: number;
}

/** In words that are compared. */
const SHORT_RECORDING = 500_000;

/** Records a run of the cycle engine, by comparing every named signal at each step. */
export class VcdRecorder {
  private readonly file: VcdFile;
  private readonly observer: Observer;
  private readonly watched: Watched[];
  private readonly previous: Uint32Array;
  private marked: NetId[] = [];
  private isFirst = true;

  constructor(program: Program, path: string) {
    const nets = program.design.scopes.flatMap((scope) => netsShownIn(program, scope)).map(([, net]) => net);
    this.observer = observerOf(program, 'waveform', () => nets);
    const places = new Map(nets.map((net, index) => [net, this.observer.slots[index]]));
    const slotsOf = (net: NetId): readonly Slot[] => places.get(net) ?? [];
    const samplers = new Set(program.probes?.hooks.map(({ site }) => site.sampler.net));
    this.file = new VcdFile(program, path, (net) => slotsOf(net)[0].address, samplers);

    let words = 0;
    this.watched = this.file.traces.map((trace) => {
      const slots = slotsOf(trace.net);
      const addresses = slots.flatMap(({ address, size }) => (size === 8 ? [address, address + 4] : [address]));
      words += addresses.length;
      return { trace, slots, addresses, first: words - addresses.length };
    });
    this.previous = new Uint32Array(words);
  }

  /** Writes what has changed. It is called as time is about to move on, so each time appears once. */
  record(machine: Machine, time: bigint): void {
    machine.observe(this.observer);
    const { view } = machine;
    const { previous, file } = this;
    for (const { trace, slots, addresses, first } of this.watched) {
      let changed = this.isFirst;
      for (let index = 0; index < addresses.length; index++) {
        const word = view.getUint32(addresses[index], true);
        changed ||= word !== previous[first + index];
        previous[first + index] = word;
      }
      if (changed) file.change(time, trace, trace.width <= 32 ? previous[first] : readSlots(view, slots));
    }
    for (const net of this.marked) file.mark(time, net);
    [this.marked, this.isFirst] = [[], false];
  }

  /** The register has missed a change at the time that is recorded next. */
  mark(net: NetId): void {
    this.marked.push(net);
  }

  /** The steps that can be recorded in a few milliseconds. */
  get affordableSteps(): number {
    return Math.ceil(SHORT_RECORDING / Math.max(this.previous.length, 50));
  }

  discard(): void {
    this.file.discard();
  }

  /** Without a machine, the file ends with what has been recorded. */
  finish(machine: Machine | undefined, time: bigint): void {
    try {
      if (machine) this.record(machine, time);
      this.file.finish(time);
    } finally {
      this.file.discard();
    }
  }
}
