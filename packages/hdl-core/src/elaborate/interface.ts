import { type DomainState, periodOf, registerDomain } from '../language/domain.js';
import type { ModuleDefinition, PortGroup } from '../language/module.js';
import type { Edge, NetId } from '../netlist/cells.js';
import { isActiveLow, type Port, type PortDomain, type ResetStyle } from '../netlist/netlist.js';
import { defineMember, type Leaf } from '../signals/signal.js';
import { wrap } from '../signals/wrap.js';
import { NameSpace } from '../support/names.js';
import { type LeafInfo, leavesOf, statesOf } from '../types/layout.js';
import type { ModuleBuilder } from './builder.js';
import { emptyLeaf, settable } from './drivers.js';

/** How a domain is clocked and reset. A module is built once for each combination that it meets. */
export interface DomainStyle {
  readonly resetStyle: ResetStyle;
  readonly edge: Edge;
}

/** One scalar of a module's ports. */
export interface PortLeaf {
  readonly info: LeafInfo;
  readonly path: readonly string[];
  /** In Verilog. */
  readonly name: string;
  /** An index into the module's domains. */
  readonly domain?: number;
}

const pinNameOf = (port: string, { path, pin }: LeafInfo): string =>
  (pin?.isWhole ? pin.path : [port, ...(pin?.path ?? path)]).join('_');

export function portLeavesOf(group: PortGroup): PortLeaf[][] {
  return group.ports.map(([key, type]) =>
    leavesOf(type).map((info) => {
      const path = [...(group.key === undefined ? [] : [group.key]), key, ...info.path];
      const name = group.pinNames?.get(path.join('.')) ?? pinNameOf(group.prefix + key, info);
      return { info, path, name, domain: info.async ? undefined : group.domain };
    }),
  );
}

/** The object that holds a module's ports, seen from inside or on an instance. */
export function portObject(
  definition: ModuleDefinition,
  domains: readonly (DomainState | undefined)[],
  leafFor: (port: PortLeaf) => Leaf,
): object {
  const root = Object.create(null) as object;
  for (const group of definition.groups) {
    const holder = group.key === undefined ? root : (Object.create(null) as object);
    portLeavesOf(group).forEach((leaves, index) => {
      const [key, type] = group.ports[index];
      defineMember(holder, key, wrap(type, leaves.map(leafFor)));
    });
    if (group.key === undefined) continue;
    const domain = domains.at(group.domain ?? domains.length);
    if (domain) registerDomain(holder, domain);
    defineMember(root, group.key, Object.preventExtensions(holder));
  }
  return Object.preventExtensions(root);
}

export interface Interface {
  readonly io: object;
  /** Without the clock and reset pins. */
  readonly dataPorts: readonly Port[];
  readonly domains: readonly DomainState[];
}

/** Makes the cells behind the ports of the module under construction. */
export function buildInterface(
  builder: ModuleBuilder,
  definition: ModuleDefinition,
  styles: readonly DomainStyle[],
): Interface {
  const { source } = definition;
  builder.source = source;
  const pin = (): NetId => builder.append({ kind: 'input', width: 1, source });
  const domains = definition.domains.map(({ name }, index): DomainState => {
    const style = styles[index];
    return { owner: builder, name, ...style, clock: pin(), reset: style.resetStyle === 'none' ? undefined : pin() };
  });
  for (const { clock, reset } of domains) builder.portNets.add(clock).add(reset ?? clock);

  const dataPorts: Port[] = [];
  const io = portObject(definition, domains, ({ info, path, name, domain }) => {
    const { width } = info.type;
    const label = path.join('.');
    const readOnly = `'${label}' is an input of ${definition.name}, so it cannot be set here.`;
    const direction = info.inout ? 'inout' : info.flipped ? 'input' : 'output';
    if (width === 0) return direction === 'input' ? { ...emptyLeaf(builder), place: readOnly } : emptyLeaf(builder);

    const base = { width, source, name, states: statesOf(info.type) };
    const net = builder.cells.length;
    if (info.inout) builder.append({ kind: 'bus', ...base, drivers: [], pull: info.inout.pull });
    else builder.append(direction === 'input' ? { kind: 'input', ...base } : { kind: 'wire', ...base, input: net });
    builder.portNets.add(net);
    builder.labels.set(net, label);
    dataPorts.push({ name, direction, role: 'data', net, domain, signed: info.type.kind === 'sint', source });
    if (direction === 'output') return settable(builder, net, 'output');
    return { owner: builder, net, place: direction === 'input' ? readOnly : undefined };
  });
  return { io, dataPorts, domains };
}

/** Puts each domain's clock and reset pins ahead of its ports. An implicit domain that nothing uses gets none. */
export function addDomainPins(
  builder: ModuleBuilder,
  definition: ModuleDefinition,
  { dataPorts, domains }: Interface,
  isUsed: (net: NetId) => boolean,
): { ports: Port[]; domains: PortDomain[] } {
  const { source } = definition;
  const ports: Port[] = [];
  const taken = new Set(dataPorts.map((port) => port.name));
  const names = new NameSpace((name) => taken.has(name));

  const portDomains = domains.map(({ name, clock, reset, resetStyle, edge }, domain): PortDomain => {
    const { implicit, prefix, options } = definition.domains[domain];
    const addPin = (role: 'clock' | 'reset', net: NetId, chosen: string | undefined, suffix: string): number => {
      const wanted = chosen ?? prefix + suffix;
      const pinName = names.claim(wanted);
      if (pinName !== wanted) {
        const message = `A port of ${definition.name} is called '${wanted}', so the ${role} pin is called '${pinName}'.`;
        const hint = `Every domain has its own ${role} pin. Rename the port, or name the pin with the option ${role}Name.`;
        builder.elaboration.record({ rule: 'renamed-pin', severity: 'warning', message, hint, source });
      }
      builder.complete(net, { name: pinName });
      return ports.push({ name: pinName, direction: 'input', role, net, domain, source }) - 1;
    };

    const hasPins = !implicit || isUsed(clock) || (reset !== undefined && isUsed(reset));
    const clockPin = hasPins ? addPin('clock', clock, options.clockName, 'clk') : undefined;
    const suffix = isActiveLow(resetStyle) ? 'rst_n' : 'rst';
    const resetPin = hasPins && reset !== undefined ? addPin('reset', reset, options.resetName, suffix) : undefined;
    for (const port of dataPorts) if (port.domain === domain) ports.push(port);
    return { name, clock: clockPin, reset: resetPin, resetStyle, edge, period: periodOf(options) };
  });
  return { ports: ports.concat(dataPorts.filter((port) => port.domain === undefined)), domains: portDomains };
}
