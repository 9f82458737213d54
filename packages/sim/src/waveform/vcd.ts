import { DraftFile, type FlatScope, isIdentifier, type NetId, toIdentifier } from '@plesio/hdl-core/internal';
import type { Machine } from '../engine/machine.js';
import { type Observer, observerOf } from '../engine/observer.js';
import type { Program } from '../engine/program.js';
import { readSlots, type Slot } from '../lower/layout.js';
import { MARKS_SUFFIX, STATES_SUFFIX } from './vcd-reader.js';

/** One value that is written when it changes. Several names can share it. */
interface Trace {
  readonly code: string;
  readonly slots: readonly Slot[];
  readonly width: number;
  /** Written as the state's name, in the string type that GTKWave and Surfer read. */
  readonly states?: readonly string[];
  /** Its 32-bit words in memory, and their place in `previous`. */
  readonly addresses: readonly number[];
  readonly first: number;
}

const FLUSH_AT = 1 << 16;
/** In words that are compared. */
const SHORT_RECORDING = 500_000;

/** `!`, `"`, … `~`, `!!`, … */
function codeFor(index: number): string {
  let code = '';
  for (let rest = index; rest >= 0; rest = Math.floor(rest / 94) - 1) code += String.fromCharCode(33 + (rest % 94));
  return code;
}

function netsShownIn({ design, netlist }: Program, { offset, size, module }: FlatScope): [name: string, net: NetId][] {
  const shown = new Map<string, NetId>(
    netlist.modules[module].ports.map(({ name, net }) => [
      isIdentifier(name) ? name : toIdentifier(name),
      offset + net,
    ]),
  );
  for (let net = offset; net < offset + size; net++) {
    const { name, kind } = design.cells[net];
    if (name !== undefined && kind !== 'memory' && isIdentifier(name) && !shown.has(name)) shown.set(name, net);
  }
  return [...shown];
}

/** Streams every named signal of a run into a Value Change Dump (IEEE 1364, clause 18). */
export class VcdRecorder {
  private readonly file: DraftFile;
  private readonly observer: Observer;
  private readonly traces: Trace[] = [];
  private readonly previous: Uint32Array;
  /** By register: the code of the event that shows where it has missed a change. */
  private readonly markCodes = new Map<NetId, string>();
  private marks = '';
  private text = '';
  private lastTime: bigint | undefined;

  constructor(program: Program, path: string) {
    const shown = program.design.scopes.map((scope) => netsShownIn(program, scope));
    const nets = shown.flat().map(([, net]) => net);
    this.observer = observerOf(program, 'waveform', () => nets);
    this.declare(program, shown, new Map(nets.map((net, index) => [net, this.observer.slots[index]])));
    this.previous = new Uint32Array(this.traces.reduce((sum, trace) => sum + trace.addresses.length, 0));
    this.file = new DraftFile(path);
  }

  /** Writes what has changed. It is called as time is about to move on, so each time appears once. */
  record(machine: Machine, time: bigint): void {
    machine.observe(this.observer);
    const { view } = machine;
    const { previous } = this;
    const isFirst = this.lastTime === undefined;
    let changes = '';
    for (const trace of this.traces) {
      let changed = isFirst;
      for (let index = 0; index < trace.addresses.length; index++) {
        const word = view.getUint32(trace.addresses[index], true);
        changed ||= word !== previous[trace.first + index];
        previous[trace.first + index] = word;
      }
      if (changed) changes += this.format(trace, view);
    }
    if (isFirst) changes = `$dumpvars\n${changes}$end\n`;
    if (changes !== '' || this.marks !== '') this.write(time, changes + this.marks);
    this.marks = '';
  }

  /** The register has missed a change at the time that is recorded next. */
  mark(net: NetId): void {
    const code = this.markCodes.get(net);
    if (code !== undefined) this.marks += `1${code}\n`;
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
      this.write(time, '');
      this.file.write(this.text);
      this.file.commit();
    } finally {
      this.file.discard();
    }
  }

  private write(time: bigint, changes: string): void {
    this.text += time === this.lastTime ? changes : `#${time}\n${changes}`;
    this.lastTime = time;
    if (this.text.length < FLUSH_AT) return;
    this.file.write(this.text);
    this.text = '';
  }

  private format({ code, slots, width, states, first }: Trace, view: DataView): string {
    const value = width <= 32 ? this.previous[first] : readSlots(view, slots);
    if (states) return `s${toIdentifier(states.at(Number(value)) ?? 'invalid')} ${code}\n`;
    return width === 1 ? `${value}${code}\n` : `b${value.toString(2)} ${code}\n`;
  }

  private declare(
    program: Program,
    shown: readonly [string, NetId][][],
    slotsOf: ReadonlyMap<NetId, readonly Slot[]>,
  ): void {
    const { cells, scopes } = program.design;
    const codes = new Map<string, string>();
    const samplers = new Set(program.probes?.hooks.map(({ site }) => site.sampler.net));
    let words = 0;
    const codeOf = (net: NetId, states?: readonly string[]): string => {
      const slots = slotsOf.get(net) ?? [];
      const key = `${slots[0].address} ${states?.join() ?? ''}`;
      const known = codes.get(key);
      if (known !== undefined) return known;
      const code = codeFor(this.traces.length + this.markCodes.size);
      const addresses = slots.flatMap(({ address, size }) => (size === 8 ? [address, address + 4] : [address]));
      this.traces.push({ code, slots, width: cells[net].width, states, addresses, first: words });
      words += addresses.length;
      codes.set(key, code);
      return code;
    };

    const children = new Map<FlatScope | undefined, number[]>();
    scopes.forEach(({ parent }, index) => {
      if (!children.has(parent)) children.set(parent, []);
      children.get(parent)?.push(index);
    });
    const declareScope = (index: number): void => {
      this.text += `$scope module ${scopes[index].name} $end\n`;
      const names = new Set(shown[index].map(([name]) => name));
      for (const [name, net] of shown[index]) {
        const { width, kind, states } = cells[net];
        const range = width > 1 ? ` [${width - 1}:0]` : '';
        this.text += `$var ${kind === 'register' || kind === 'latch' ? 'reg' : 'wire'} ${width} ${codeOf(net)} ${name}${range} $end\n`;
        const beside = (suffix: string): string => (names.has(name + suffix) ? beside(`${suffix}_`) : name + suffix);
        if (states) this.text += `$var string 1 ${codeOf(net, states)} ${beside(STATES_SUFFIX)} $end\n`;
        if (!samplers.has(net) || this.markCodes.has(net)) continue;
        const code = codeFor(this.traces.length + this.markCodes.size);
        this.markCodes.set(net, code);
        this.text += `$var event 1 ${code} ${beside(MARKS_SUFFIX)} $end\n`;
      }
      children.get(scopes[index])?.forEach(declareScope);
      this.text += '$upscope $end\n';
    };
    this.text = '$version Plesio $end\n$timescale 1 fs $end\n';
    declareScope(0);
    this.text += '$enddefinitions $end\n';
  }
}
