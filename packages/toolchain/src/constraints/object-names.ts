import type { TimingObject } from '@plesio/analysis/internal';
import { exportedNames } from '@plesio/backend-verilog/internal';
import type { Netlist } from '@plesio/hdl-core';
import { type FlatDesign, type NetId, scopeOf } from '@plesio/hdl-core/internal';

/** What an escaped Verilog name may hold, and Tcl or a pattern would take for its own, becomes a wildcard for one letter. */
export const inert = (name: string): string => name.replace(/[^\w$.[\]]/g, '?');

/** Patterns for what synthesis makes of a design: `a/b/count_reg[3]` for a bit of the variable `count` in the instance `a.b`. */
export class ObjectNames {
  private readonly exported: ((path: readonly NetId[]) => string[]) | undefined;

  /** Imported Verilog keeps the names of its source, unless it is the top and is exported anew. */
  constructor(
    private readonly netlist: Netlist,
    private readonly design: FlatDesign,
    isExported: boolean,
  ) {
    this.exported = isExported ? exportedNames(netlist) : undefined;
  }

  patternsOf(object: TimingObject): string[] {
    if (object.kind === 'port') return [inert(object.name) + (object.width > 1 ? '[*]' : '')];
    const { path, isOriginal } = this.pathOf(object.net);
    // An element of an array has its index after the suffix.
    const cell = path
      .map(inert)
      .join('/')
      .replace(/(\[\d+\])*$/, '_reg$&');
    if (object.kind === 'memory') return [`${cell}*`];
    const { width, declared } = this.design.cells[object.net];
    const indices = isOriginal
      ? declared?.indices
      : width > 1
        ? Array.from({ length: width }, (_, bit) => bit)
        : undefined;
    if (!indices) return [cell];
    const isWhole = object.bits.length === width && (!isOriginal || declared?.isPart !== true);
    return isWhole ? [`${cell}[*]`] : object.bits.map((bit) => `${cell}[${indices[bit]}]`);
  }

  /** What Yosys calls the output of a register once it has flattened the design, and the index there of one of its bits. */
  wireOf(net: NetId, bit: number): [name: string, index: number] {
    const { path, isOriginal } = this.pathOf(net);
    return [path.join('.'), (isOriginal ? this.design.cells[net].declared?.indices?.[bit] : undefined) ?? bit];
  }

  private pathOf(net: NetId): { path: string[]; isOriginal: boolean } {
    const { design, netlist } = this;
    const own = scopeOf(design, net);
    const steps = [{ module: own.module, net: net - own.offset }];
    for (let at = own; at.parent && at.instance !== undefined; at = at.parent)
      steps.unshift({ module: at.parent.module, net: at.instance });
    const written = this.exported?.(steps.map((step) => step.net)) ?? [];
    const rest = steps.slice(written.length).map((step) => netlist.modules[step.module].cells[step.net]);
    return {
      path: [...written, ...rest.map(({ declared, name = '' }) => declared?.name ?? name)],
      isOriginal: rest.length > 0,
    };
  }
}
