import { type CallSite, callSite, usersLocation } from '../diagnostics/call-site.js';
import { NO_SOURCE, type SourceLocation } from '../diagnostics/diagnostic.js';
import { errorAt, fail } from '../diagnostics/report.js';
import type { DomainState } from '../language/domain.js';
import { CellTable } from '../netlist/cell-table.js';
import { type Cell, isOperator, type NetId } from '../netlist/cells.js';
import type { Claim } from '../netlist/claims.js';
import { changed, operandsOf } from '../netlist/operands.js';
import { Buses } from './buses.js';
import type { Elaboration } from './elaboration.js';
import { Scopes } from './scopes.js';

/** The state of one module while its body runs. */
export class ModuleBuilder extends CellTable {
  site: CallSite = { source: NO_SOURCE };
  /** Where registers go unless they say otherwise. */
  domain: DomainState | undefined;
  readonly scopes = new Scopes(this);
  readonly buses = new Buses(this);
  readonly claims: Claim[] = [];
  /** Run when the body has ended, to complete the cells that depend on all of it. */
  readonly finishers: (() => void)[] = [];
  readonly portNets = new Set<NetId>();
  /** Nets whose name was made up, and so gives way to the author's own. */
  readonly looselyNamed = new Set<NetId>();
  /** Nets that are named after a port of an instance, once that instance has its final name. */
  readonly portWires = new Map<NetId, { readonly instance: NetId; readonly port: string }>();
  /** What messages call a net, where that differs from its name. */
  readonly labels = new Map<NetId, string>();
  /** After an exception, what the rest of the body would have driven is not reported as undriven. */
  aborted = false;
  /** Off while one operation of the language is built from others, whose results the caller's `const` does not name. */
  infersNames = true;
  private readonly poisoned = new Set<NetId>();

  constructor(
    readonly name: string,
    readonly elaboration: Elaboration,
    /** The module is defined in a file of the user's, and not by the library. */
    readonly isUsers: boolean,
  ) {
    super();
  }

  override add(cell: Cell): NetId {
    const spoilt = this.poisoned.size > 0 && operandsOf(cell).some((net) => this.poisoned.has(net));
    return spoilt ? this.poison(cell.width) : super.add(cell);
  }

  override append(cell: Cell): NetId {
    this.elaboration.countCells(1);
    return super.append(cell);
  }

  /** Stands for the result of a faulty operation, so that the body goes on and no error follows from the first. */
  poison(width: number): NetId {
    const net = this.append({ kind: 'input', width, source: this.source });
    this.poisoned.add(net);
    return net;
  }

  isPoisoned(net: NetId): boolean {
    return this.poisoned.has(net);
  }

  /** Records an error and goes on. */
  report(rule: string, message: string, hint?: string, source: SourceLocation = usersLocation() ?? this.source): void {
    this.elaboration.record(errorAt(source, rule, message, hint));
  }

  labelOf(net: NetId): string | undefined {
    return this.labels.get(net) ?? this.cells[net].name;
  }

  /** Adds a cell that always has a name: that of its `const`, or failing that a made-up one. */
  declare(cell: Cell, fallback: string, path: readonly string[] = []): NetId {
    const net = this.append(changed(cell, { name: [this.site.name ?? fallback, ...path].join('_') }));
    if (!this.site.exact || this.site.name === undefined) this.looselyNamed.add(net);
    return net;
  }

  /** Gives the outcome of an operation the name of the `const` that receives it. */
  adopt(net: NetId, path: readonly string[], states: readonly string[] | undefined): void {
    const cell = this.cells[net];
    const { name, exact } = this.site;
    if (cell.name !== undefined || !(isOperator(cell) || cell.kind === 'read')) return;
    if (exact && name !== undefined) this.cells[net] = changed(cell, { name: [name, ...path].join('_'), states });
    else if (states) this.cells[net] = changed(cell, { states });
  }

  /** Returns the net that has the name: a new wire where the old name must stay. */
  rename(net: NetId, name: string, isDeclaration = true): NetId {
    const cell = this.cells[net];
    if (cell.width === 0 || this.isPoisoned(net)) return net;
    // An operation that was folded away gives its operand, whose name is not the caller's to change.
    const isTaken = !isDeclaration && cell.name !== undefined && !this.looselyNamed.has(net);
    if (cell.kind === 'const' || this.portNets.has(net) || isTaken) {
      return this.append({
        kind: 'wire',
        width: cell.width,
        source: this.source,
        name,
        states: cell.states,
        input: net,
      });
    }
    this.cells[net] = changed(cell, { name });
    this.looselyNamed.delete(net);
    this.portWires.delete(net);
    return net;
  }

  /** Fills in the fields of a cell that were not known when it was made. */
  complete<C extends Cell>(net: NetId, fields: Partial<C>): void {
    this.cells[net] = changed(this.cells[net], fields);
  }
}

let active: ModuleBuilder | undefined;

export const activeBuilder = (): ModuleBuilder | undefined => active;

export function withBuilder<T>(builder: ModuleBuilder, action: () => T): T {
  const outer = active;
  active = builder;
  try {
    return action();
  } finally {
    active = outer;
  }
}

/** Starts an operation of the language: finds the module under construction, and notes where the call came from. */
export function begin(): ModuleBuilder {
  if (!active) {
    fail(
      'outside-module',
      'Hardware can be described only while the body of a Module runs.',
      'Move this into a module body. A body cannot be async, and a testbench uses the dut, not these signals.',
    );
  }
  const site = callSite();
  active.site = active.infersNames ? site : { source: site.source };
  active.source = site.source;
  return active;
}

/** Builds one operation of the language from others. Its parts are named after the `const` that takes it, by `build` alone. */
export function withParts<T>(fallback: string, build: (name: (part?: string) => string) => T): T {
  const builder = begin();
  const { infersNames } = builder;
  const base = builder.site.name ?? fallback;
  builder.infersNames = false;
  try {
    return build((part) => (part === undefined ? base : `${base}_${part}`));
  } finally {
    builder.infersNames = infersNames;
  }
}

/** The body of a module that the language itself defines, whose signals no `const` of the user's names. */
export const unnamed =
  <Io>(body: (io: Io) => void) =>
  (io: Io): void =>
    withParts('', () => body(io));
