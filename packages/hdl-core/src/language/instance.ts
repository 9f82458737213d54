import { usersLocation } from '../diagnostics/call-site.js';
import { isUsersFile } from '../diagnostics/diagnostic.js';
import { begin, type ModuleBuilder } from '../elaborate/builder.js';
import { emptyLeaf, settable } from '../elaborate/drivers.js';
import { portObject } from '../elaborate/interface.js';
import type { InstanceCell, NetId } from '../netlist/cells.js';
import { isActiveLow, type NetlistModule, type PortDomain } from '../netlist/netlist.js';
import { checkChoice, checkOptionNames } from '../support/options.js';
import { statesOf } from '../types/layout.js';
import type { VIEWS } from '../types/type.js';
import { brokenDomain, type Domain, type DomainState, inReset, resolveDomain } from './domain.js';
import { definitionOf, type Module, type ModuleDefinition, type Ports } from './module.js';

/** A module's ports as its parent sees them. */
export type Instance<P extends Ports> = { readonly [K in keyof P]: P[K][typeof VIEWS]['backward'] };

/** The names of a module's `Domain` groups. */
export type DomainNames<P extends Ports> = { [K in keyof P]: P[K]['kind'] extends 'domain' ? K : never }[keyof P];

export interface InstanceOptions {
  /** By default that of the `const`. */
  readonly name?: string;
  /** Synthesis leaves its boundary alone, and so cannot merge it with a twin. For replicas. */
  readonly keep?: boolean;
}

type InstanceArguments<P extends Ports> = [DomainNames<P>] extends [never]
  ? [options?: InstanceOptions & { readonly domain?: Domain }]
  : [domains: Readonly<Record<DomainNames<P>, Domain>>, options?: InstanceOptions];

type Given = Readonly<Record<string, unknown>>;

/** For an implicit domain the result is empty when there is no current one; a child without registers does not mind. */
function bindDomains(
  builder: ModuleBuilder,
  { name, domains }: ModuleDefinition,
  given: Given,
): (DomainState | undefined)[] {
  if (domains.every((domain) => domain.implicit)) {
    checkOptionNames(`An instance of ${name}`, given, ['domain', 'name', 'keep']);
    return domains.map(() => (given.domain === undefined ? builder.domain : resolveDomain(builder, given.domain)));
  }
  const names = domains.map((domain) => domain.name);
  checkOptionNames(`An instance of ${name}`, given, names);
  return names.map((key) => {
    if (Object.hasOwn(given, key) && given[key] !== undefined) return resolveDomain(builder, given[key]);
    const hint = `Pass { ${names.map((each) => `${each}: …`).join(', ')} } to instance().`;
    builder.report('missing-domain', `The domain '${key}' of ${name} is not bound.`, hint);
    return brokenDomain(builder);
  });
}

function resetFor(
  builder: ModuleBuilder,
  child: NetlistModule,
  { name, resetStyle }: PortDomain,
  bound: DomainState,
): NetId {
  if (bound.reset === undefined) {
    builder.report(
      'missing-reset',
      `The domain '${name}' of ${child.name} needs a reset, but '${bound.name}' has none.`,
    );
  }
  const active = inReset(builder, bound);
  return isActiveLow(resetStyle) ? builder.not(active) : active;
}

/** Places a module inside the one being built, and binds each of its domains to one here. */
export function instance<P extends Ports>(module: Module<P>, ...rest: InstanceArguments<P>): Instance<P>;
export function instance(module: unknown, given: Given = {}, options: InstanceOptions = {}): object {
  const builder = begin();
  // What a library function places in the user's module is the user's doing.
  const source = (builder.isUsers && !isUsersFile(builder.source.file) && usersLocation()) || builder.source;
  const definition = definitionOf(module);
  const bound = bindDomains(builder, definition, given);
  checkOptionNames('instance', options, ['name', 'keep']);
  const own: Given | InstanceOptions = definition.domains.every((domain) => domain.implicit) ? given : {};
  const isKept = checkChoice('keep', options.keep ?? own.keep ?? false, [true, false]);

  // A black box cannot adapt to its domain, so its pins are adapted to it.
  const styles = definition.domains.map(({ options: stated }, index) => {
    const inherited = definition.external ? undefined : bound[index];
    return {
      resetStyle: stated.reset ?? inherited?.resetStyle ?? 'sync',
      edge: stated.edge ?? inherited?.edge ?? 'rising',
    } as const;
  });
  const index = builder.elaboration.build(definition, styles);
  const child = builder.elaboration.modules[index];

  const connections: (NetId | undefined)[] = child.ports.map(() => undefined);
  child.domains.forEach((domain, position) => {
    if (domain.clock === undefined) return;
    const outer = bound[position] ?? resolveDomain(builder, undefined, child.name);
    const inverts = definition.domains[position].options.edge === undefined && outer.edge !== domain.edge;
    connections[domain.clock] = inverts ? builder.not(outer.clock) : outer.clock;
    if (domain.reset !== undefined) connections[domain.reset] = resetFor(builder, child, domain, outer);
  });

  const cell: InstanceCell = {
    kind: 'instance',
    width: 0,
    source,
    module: index,
    connections,
    ...(isKept && { isKept }),
  };
  const self = builder.declare(cell, child.name[0].toLowerCase() + child.name.slice(1));
  const chosen = options.name ?? own.name;
  if (typeof chosen === 'string') {
    builder.complete(self, { name: chosen });
    builder.looselyNamed.delete(self);
  }
  const name = builder.labelOf(self);
  const portIndex = new Map(child.ports.map((port, position) => [port.name, position]));

  return portObject(definition, bound, ({ info, path, name: pinName }) => {
    const port = portIndex.get(pinName);
    if (port === undefined || info.type.width === 0) return emptyLeaf(builder);
    const { direction, net: inner } = child.ports[port];
    const base = { width: info.type.width, source, states: statesOf(info.type) };
    const net = builder.cells.length;
    const label = [name, ...path].join('.');
    builder.labels.set(net, label);

    if (direction === 'input') {
      connections[port] = builder.append({ kind: 'wire', ...base, input: net });
      return settable(builder, net, 'instance input');
    }
    builder.portWires.set(net, { instance: self, port: path.join('_') });
    builder.looselyNamed.add(net);
    const named = { ...base, name: [name, ...path].join('_') };
    if (direction === 'output') {
      builder.append({ kind: 'output', ...named, instance: self, port });
      return {
        owner: builder,
        net,
        place: `'${label}' is an output of ${child.name}, so it cannot be set from outside.`,
      };
    }
    const pin = child.cells[inner];
    connections[port] = builder.append({
      ...named,
      kind: 'bus',
      drivers: [],
      pull: pin.kind === 'bus' ? pin.pull : undefined,
    });
    return { owner: builder, net };
  });
}
