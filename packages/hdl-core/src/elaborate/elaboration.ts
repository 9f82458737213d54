import { usersLocationIn } from '../diagnostics/call-site.js';
import { type Diagnostic, isUsersFile } from '../diagnostics/diagnostic.js';
import { DesignError, errorAt, errorHere } from '../diagnostics/report.js';
import type { ModuleDefinition } from '../language/module.js';
import { netsOfClaim } from '../netlist/claims.js';
import type { External, Netlist, NetlistModule } from '../netlist/netlist.js';
import { countUses } from '../netlist/operands.js';
import { prune } from '../passes/prune.js';
import { describeValue } from '../support/describe.js';
import { grouped, LIMITS } from '../support/limits.js';
import { ModuleBuilder, withBuilder } from './builder.js';
import { addDomainPins, buildInterface, type DomainStyle } from './interface.js';
import { namesakeOutputs, settleNames } from './naming.js';
import { runBody } from './scopes.js';

/** Ends the whole elaboration. Going on would take as long again at each level of a runaway generator. */
class Runaway extends DesignError {}

/** Past this, errors repeat themselves. */
const MOST_DIAGNOSTICS = 1000;
const RECURSION_HINT = 'Look for a generator that calls itself without an end.';

/** One run of the builder over a design. */
export class Elaboration {
  readonly modules: NetlistModule[] = [];
  readonly diagnostics: Diagnostic[] = [];
  private readonly seen = new Set<string>();
  private readonly built = new Map<ModuleDefinition, Map<string, { index: number; cells: number }>>();
  private depth = 0;
  private cells = 0;

  record(diagnostic: Diagnostic): void {
    const { source, message } = diagnostic;
    const key = `${source.file}:${source.line}:${source.column}:${message}`;
    if (this.seen.has(key)) return;
    this.seen.add(key);
    this.diagnostics.push(diagnostic);
    if (this.diagnostics.length >= MOST_DIAGNOSTICS) throw new Runaway(this.diagnostics);
  }

  countCells(count: number): void {
    this.cells += count;
    if (this.cells <= LIMITS.cells) return;
    const message = `The design has more than ${grouped(LIMITS.cells)} cells, which is the limit.`;
    throw new Runaway([errorHere('limit', message, 'Look for a loop or a generator that does not end.')]);
  }

  /** The index of the module among those built. */
  build(definition: ModuleDefinition, styles: readonly DomainStyle[]): number {
    const key = styles.map(({ resetStyle, edge }) => `${resetStyle} ${edge}`).join();
    const known = this.built.get(definition)?.get(key);
    if (known) {
      this.countCells(known.cells);
      return known.index;
    }
    if (this.depth >= LIMITS.instanceDepth) {
      const message = `Instances are nested more than ${LIMITS.instanceDepth} deep at ${definition.name}, which is the limit.`;
      throw new Runaway([errorHere('limit', message, RECURSION_HINT)]);
    }

    const cellsBefore = this.cells;
    this.depth++;
    try {
      const builder = new ModuleBuilder(definition.name, this, isUsersFile(definition.source.file));
      if (definition.imported) this.addImported(definition.imported, this.depth > 1 ? definition.external : undefined);
      else this.modules.push(withBuilder(builder, () => this.buildModule(builder, definition, styles)));
    } finally {
      this.depth--;
    }
    const index = this.modules.length - 1;
    const variants = this.built.get(definition) ?? new Map<string, { index: number; cells: number }>();
    this.built.set(definition, variants.set(key, { index, cells: this.cells - cellsBefore }));
    return index;
  }

  /** Below the top, an imported module is external: the export instantiates the original. */
  private addImported({ modules, warnings }: Netlist, external: External | undefined): void {
    const first = this.modules.length;
    const sizes: number[] = [];
    for (const module of modules) {
      sizes.push(module.cells.reduce((sum, cell) => sum + 1 + (cell.kind === 'instance' ? sizes[cell.module] : 0), 0));
      const cells = module.cells.map((cell) =>
        cell.kind === 'instance' ? { ...cell, module: first + cell.module } : cell,
      );
      this.modules.push({
        ...module,
        cells,
        external: sizes.length === modules.length ? (module.external ?? external) : module.external,
      });
    }
    this.countCells(sizes[sizes.length - 1]);
    for (const warning of warnings) this.record(warning);
  }

  private buildModule(
    builder: ModuleBuilder,
    definition: ModuleDefinition,
    styles: readonly DomainStyle[],
  ): NetlistModule {
    const { name, source, body, external, isKept } = definition;
    const shell = buildInterface(builder, definition, styles);
    if (shell.domains.length === 1) builder.domain = shell.domains[0];
    builder.aborted = !body;
    try {
      if (body) runBody(`The body of ${name}`, body, shell.io);
    } catch (error) {
      builder.aborted = true;
      this.recordException(error, builder);
    }
    for (const finish of builder.finishers) finish();

    const uses = countUses(builder.cells);
    for (const net of builder.claims.flatMap(netsOfClaim)) uses[net]++;
    const { ports, domains } = addDomainPins(builder, definition, shell, (net) => uses[net] > 0);
    const namesakes = namesakeOutputs(builder, ports);
    settleNames(builder, ports);
    const { cells, claims } = builder;
    const module = { name, source, ports, domains, cells, claims, external, ...(isKept && { isKept }) };
    return prune(module, (wire) => namesakes.has(wire) || cells[wire].name === undefined);
  }

  private recordException(error: unknown, builder: ModuleBuilder): void {
    if (error instanceof Runaway) throw error;
    if (error instanceof DesignError) {
      for (const found of error.diagnostics)
        this.record(found.source.file ? found : { ...found, source: builder.source });
      return;
    }
    const source = (error instanceof Error ? usersLocationIn(error.stack) : undefined) ?? builder.source;
    if (error instanceof RangeError && error.message.includes('call stack')) {
      throw new Runaway([errorAt(source, 'limit', `The body of ${builder.name} recurses too deeply.`, RECURSION_HINT)]);
    }
    const text = error instanceof Error ? `${error.name}: ${error.message}` : describeValue(error);
    this.record(errorAt(source, 'exception', `The body of ${builder.name} threw ${text}`));
  }
}
