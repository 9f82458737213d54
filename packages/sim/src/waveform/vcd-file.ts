import type { Netlist } from '@plesio/hdl-core';
import {
  DraftFile,
  type FlatDesign,
  type FlatScope,
  isIdentifier,
  type NetId,
  toIdentifier,
} from '@plesio/hdl-core/internal';
import { MARKS_SUFFIX, STATES_SUFFIX } from './vcd-reader.js';

/** One value that is written when it changes. Several names can share it. */
export interface VcdTrace {
  readonly code: string;
  readonly net: NetId;
  readonly width: number;
  /** Written as the state's name, in the string type that GTKWave and Surfer read. */
  readonly states?: readonly string[];
}

interface Recorded {
  readonly design: FlatDesign;
  readonly netlist: Netlist;
}

const FLUSH_AT = 1 << 16;

/** `!`, `"`, … `~`, `!!`, … */
function codeFor(index: number): string {
  let code = '';
  for (let rest = index; rest >= 0; rest = Math.floor(rest / 94) - 1) code += String.fromCharCode(33 + (rest % 94));
  return code;
}

export function netsShownIn(
  { design, netlist }: Recorded,
  { offset, size, module }: FlatScope,
): [name: string, net: NetId][] {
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

/** A Value Change Dump (IEEE 1364, clause 18) of every named signal, which is written as it grows. */
export class VcdFile {
  readonly traces: VcdTrace[] = [];
  private readonly file: DraftFile;
  /** By register: the code of the event that shows where it has missed a change. */
  private readonly markCodes = new Map<NetId, string>();
  private text = '$version Plesio $end\n$timescale 1 fs $end\n';
  private lastTime: bigint | undefined;
  /** The first values that are still to come. */
  private undumped = 0;

  /** Nets with the same key are one signal. */
  constructor(program: Recorded, path: string, keyOf: (net: NetId) => number, markable: ReadonlySet<NetId>) {
    this.declare(program, keyOf, markable);
    this.file = new DraftFile(path);
  }

  /** Text has a digit for each bit, some of them `x` or `z`. Every trace must have its first value before any has a second. */
  change(time: bigint, { code, width, states }: VcdTrace, value: number | bigint | string): void {
    const isKnown = typeof value !== 'string';
    const line = states
      ? `s${toIdentifier(isKnown ? (states.at(Number(value)) ?? 'invalid') : 'x')} ${code}\n`
      : width === 1
        ? `${value}${code}\n`
        : `b${isKnown ? value.toString(2) : value} ${code}\n`;
    if (this.undumped === 0) return this.write(time, line);
    const opening = this.undumped === this.traces.length ? '$dumpvars\n' : '';
    this.write(time, opening + line + (--this.undumped === 0 ? '$end\n' : ''));
  }

  /** The register has missed a change. */
  mark(time: bigint, net: NetId): void {
    const code = this.markCodes.get(net);
    if (code !== undefined) this.write(time, `1${code}\n`);
  }

  discard(): void {
    this.file.discard();
  }

  finish(time: bigint): void {
    try {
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

  private declare(program: Recorded, keyOf: (net: NetId) => number, markable: ReadonlySet<NetId>): void {
    const { cells, scopes } = program.design;
    const codes = new Map<string, string>();
    const nextCode = (): string => codeFor(this.traces.length + this.markCodes.size);
    const codeOf = (net: NetId, states?: readonly string[]): string => {
      const key = `${keyOf(net)} ${states?.join() ?? ''}`;
      const code = codes.get(key) ?? nextCode();
      if (!codes.has(key)) this.traces.push({ code, net, width: cells[net].width, states });
      codes.set(key, code);
      return code;
    };

    const children = new Map<FlatScope | undefined, FlatScope[]>();
    for (const scope of scopes) {
      if (!children.has(scope.parent)) children.set(scope.parent, []);
      children.get(scope.parent)?.push(scope);
    }
    const declareScope = (scope: FlatScope): void => {
      this.text += `$scope module ${scope.name} $end\n`;
      const shown = netsShownIn(program, scope);
      const names = new Set(shown.map(([name]) => name));
      for (const [name, net] of shown) {
        const { width, kind, states } = cells[net];
        const range = width > 1 ? ` [${width - 1}:0]` : '';
        this.text += `$var ${kind === 'register' || kind === 'latch' ? 'reg' : 'wire'} ${width} ${codeOf(net)} ${name}${range} $end\n`;
        const beside = (suffix: string): string => (names.has(name + suffix) ? beside(`${suffix}_`) : name + suffix);
        if (states) this.text += `$var string 1 ${codeOf(net, states)} ${beside(STATES_SUFFIX)} $end\n`;
        if (!markable.has(net) || this.markCodes.has(net)) continue;
        const code = nextCode();
        this.markCodes.set(net, code);
        this.text += `$var event 1 ${code} ${beside(MARKS_SUFFIX)} $end\n`;
      }
      children.get(scope)?.forEach(declareScope);
      this.text += '$upscope $end\n';
    };
    declareScope(scopes[0]);
    this.text += '$enddefinitions $end\n';
    this.undumped = this.traces.length;
  }
}
