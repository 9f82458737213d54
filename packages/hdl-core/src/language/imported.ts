import type { SourceLocation } from '../diagnostics/diagnostic.js';
import { DesignError, errorAt } from '../diagnostics/report.js';
import { type PortLeaf, portLeavesOf } from '../elaborate/interface.js';
import {
  isActiveLow,
  type Netlist,
  type NetlistModule,
  type Port,
  type PortDomain,
  topOf,
  widthOfPort,
  withTop,
} from '../netlist/netlist.js';
import { statesOf } from '../types/layout.js';
import { checkDomainOptions, type DomainOptions, periodOf } from './domain.js';
import { define, type DomainDefinition, groupPorts, type Module, type Ports } from './module.js';

/** How the ports of an imported module look from TypeScript. */
export interface ImportedInterface<P extends Ports> {
  readonly ports: P;
  /** For ports without `Domain` groups. */
  readonly domain?: DomainOptions;
  /** By path, such as `'push.valid'`, the Verilog names that are not the path joined by `_`. */
  readonly pinNames?: Readonly<Record<string, string>>;
  readonly source: SourceLocation;
}

/** Matches declared ports to those of the module, each once, and collects what does not fit. */
class Binder {
  readonly problems: string[] = [];
  /** By Verilog name. */
  readonly bound = new Map<string, Pick<Port, 'role' | 'domain'> & { readonly leaf?: PortLeaf }>();
  private readonly byName: Map<string, Port>;

  constructor(private readonly top: NetlistModule) {
    this.byName = new Map(top.ports.map((port) => [port.name, port]));
  }

  /** Takes the first of the names that is a port and still free. */
  take(
    names: readonly string[],
    use: Pick<Port, 'role' | 'domain'> & { leaf?: PortLeaf },
    direction: string,
    width: number,
  ): string | undefined {
    const port = this.byName.get(names.find((name) => this.byName.has(name) && !this.bound.has(name)) ?? '');
    if (!port) return undefined;
    this.bound.set(port.name, use);
    const actual = `${port.direction} of ${widthOfPort(this.top, port)}`;
    if (actual !== `${direction} of ${width}`) {
      this.problems.push(
        `The port ${port.name} of ${this.top.name} is an ${actual} bits, but is declared as an ${direction} of ${width}.`,
      );
    }
    return port.name;
  }

  missing(what: string, names: readonly string[]): void {
    this.problems.push(`${this.top.name} has no port ${[...new Set(names)].join(' or ')} for ${what}.`);
  }

  /** A domain's pins go by their usual names, with or without its prefix. It has no reset unless one is found. */
  bindDomain(domain: DomainDefinition, index: number): DomainDefinition {
    const { name, implicit, prefix, options } = domain;
    const pin = (
      role: 'clock' | 'reset',
      chosen: string | undefined,
      usual: readonly string[],
      isNeeded: boolean,
    ): string | undefined => {
      const names = chosen === undefined ? [...usual.map((each) => prefix + each), ...usual] : [chosen];
      const found = this.take(names, { role, domain: index }, 'input', 1);
      if (found === undefined && (isNeeded || chosen !== undefined))
        this.missing(`the ${role} of the domain '${name}'`, names);
      return found;
    };
    const clockName = pin('clock', options.clockName, ['clk'], !implicit);
    const usual = options.reset !== undefined && isActiveLow(options.reset) ? 'rst_n' : 'rst';
    const hasReset = clockName !== undefined && options.reset !== 'none';
    const resetName = hasReset ? pin('reset', options.resetName, [usual], options.reset !== undefined) : undefined;
    return {
      ...domain,
      options: {
        ...options,
        clockName,
        resetName,
        reset: resetName === undefined ? 'none' : (options.reset ?? 'sync'),
      },
    };
  }
}

/** Makes a `Module` of finished netlist modules, whose last must have exactly the declared ports. */
export function defineImported<P extends Ports>(
  netlist: Netlist,
  { ports, domain = {}, pinNames = {}, source }: ImportedInterface<P>,
): Module<P> {
  const top = topOf(netlist);
  checkDomainOptions(domain);
  const declared = groupPorts(top.name, ports, domain);
  const binder = new Binder(top);

  const chosen = new Map(Object.entries(pinNames));
  const groups = declared.groups.map((group) => {
    const found = new Map<string, string>();
    for (const leaf of portLeavesOf(group)
      .flat()
      .filter(({ info }) => info.type.width > 0)) {
      const path = leaf.path.join('.');
      const usual = leaf.info.pin?.isWhole ? [leaf.name] : [leaf.name, leaf.name.slice(group.prefix.length)];
      const names = chosen.has(path) ? [chosen.get(path) ?? ''] : usual;
      chosen.delete(path);
      const direction = leaf.info.inout ? 'inout' : leaf.info.flipped ? 'input' : 'output';
      const name = binder.take(names, { role: 'data', domain: leaf.domain, leaf }, direction, leaf.info.type.width);
      if (name === undefined) binder.missing(`'${path}'`, names);
      else found.set(path, name);
    }
    return { ...group, pinNames: found };
  });
  const domains = declared.domains.map((each, index) => binder.bindDomain(each, index));

  const forgotten = top.ports.filter(({ name }) => !binder.bound.has(name)).map(({ name }) => name);
  if (forgotten.length > 0)
    binder.problems.push(`These ports of ${top.name} are not declared: ${forgotten.join(', ')}.`);
  for (const path of chosen.keys()) binder.problems.push(`pinNames lists '${path}', which is no declared port.`);
  const hint = 'plesio types writes a declaration that fits.';
  if (binder.problems.length > 0)
    throw new DesignError(binder.problems.map((problem) => errorAt(source, 'bad-port', problem, hint)));

  const imported = withTop(netlist, withInterface(top, binder, domains));
  return define(top.name, ports, {
    groups,
    domains,
    imported,
    source: top.source,
    external: { parameters: top.origin?.parameters ?? {}, hasModel: true },
  });
}

function withInterface(top: NetlistModule, { bound }: Binder, domains: readonly DomainDefinition[]): NetlistModule {
  const cells = [...top.cells];
  const ports = top.ports.map((port): Port => {
    const { role = 'data', domain, leaf } = bound.get(port.name) ?? {};
    const cell = cells[port.net];
    if (leaf)
      cells[port.net] = {
        ...cell,
        states: statesOf(leaf.info.type),
        ...(cell.kind === 'bus' && { pull: leaf.info.inout?.pull }),
      };
    return { ...port, role, domain };
  });
  const indexOf = (name: string | undefined): number | undefined =>
    name === undefined ? undefined : ports.findIndex((port) => port.name === name);
  const portDomains = domains.map(({ name, options }): PortDomain => ({
    name,
    clock: indexOf(options.clockName),
    reset: indexOf(options.resetName),
    resetStyle: options.reset ?? 'none',
    edge: 'rising',
    period: periodOf(options),
  }));
  return { ...top, cells, ports, domains: portDomains };
}
