import { callSite } from '../diagnostics/call-site.js';
import type { SourceLocation } from '../diagnostics/diagnostic.js';
import { fail } from '../diagnostics/report.js';
import { portLeavesOf } from '../elaborate/interface.js';
import type { External, Netlist, ParameterValue } from '../netlist/netlist.js';
import { describeValue } from '../support/describe.js';
import { isIdentifier } from '../support/names.js';
import { checkOptionNames } from '../support/options.js';
import { checkType, namedEntries } from '../types/constructors.js';
import { leavesOf } from '../types/layout.js';
import type { Type, VIEWS } from '../types/type.js';
import { checkDomainOptions, type DomainOptions, type DomainPorts, isDomainPorts } from './domain.js';
import { type OptionalPort, presentPorts } from './optional.js';

export type Ports = Readonly<Record<string, Type | OptionalPort | DomainPorts>>;

/** A module's ports as its body sees them. */
export type Inside<P extends Ports> = { readonly [K in keyof P]: P[K][typeof VIEWS]['forward'] };

/** A circuit. Its body runs when a tool needs the netlist. */
export interface Module<P extends Ports = Ports> {
  readonly name: string;
  readonly ports: P;
}

/** The ports of one `Domain` or, with no `key`, those that stand directly in the module. */
export interface PortGroup {
  readonly key?: string;
  readonly domain?: number;
  /** What the names of its ports begin with in Verilog. */
  readonly prefix: string;
  /** By path, the ports whose name there is another. */
  readonly pinNames?: ReadonlyMap<string, string>;
  readonly ports: readonly (readonly [key: string, type: Type])[];
}

export interface DomainDefinition {
  readonly name: string;
  readonly implicit: boolean;
  readonly prefix: string;
  readonly options: DomainOptions;
}

export interface ModuleDefinition {
  readonly name: string;
  readonly source: SourceLocation;
  readonly groups: readonly PortGroup[];
  readonly domains: readonly DomainDefinition[];
  readonly body?: (io: object) => unknown;
  readonly external?: External;
  readonly isKept?: boolean;
  /** In place of a body: finished modules, of which this is the last. */
  readonly imported?: Netlist;
}

const definitions = new WeakMap<object, ModuleDefinition>();

export const isModule = (value: unknown): value is Module =>
  typeof value === 'object' && value !== null && definitions.has(value);

export function definitionOf(module: unknown): ModuleDefinition {
  const definition = isModule(module) ? definitions.get(module) : undefined;
  if (definition) return definition;
  const hint = typeof module === 'function' ? 'Call the generator first, as in Counter().' : undefined;
  return fail('bad-value', `Expected a Module, but got ${describeValue(module)}.`, hint);
}

/** What a module states about each of its domains, the implicit one included. It is for generators that wrap a module. */
export const domainOptionsOf = (module: Module): readonly DomainOptions[] =>
  definitionOf(module).domains.map(({ options }) => ({ ...options }));

function checkedPort([key, type]: [string, unknown]): [string, Type] {
  checkType(`The port '${key}'`, type);
  const leaves = leavesOf(type);
  if (leaves.length > 0 && !leaves.some((leaf) => leaf.directed)) {
    fail('bad-port', `The port '${key}' has no direction.`, 'Wrap its type in Input() or Output().');
  }
  return [key, type];
}

function checkDistinctNames(groups: readonly PortGroup[]): void {
  const paths = new Map<string, string>();
  for (const { path, name } of groups.flatMap(portLeavesOf).flat()) {
    const other = paths.get(name);
    if (other !== undefined) {
      fail(
        'bad-name',
        `The ports '${other}' and '${path.join('.')}' would both be '${name}' in Verilog.`,
        'Rename one.',
      );
    }
    paths.set(name, path.join('.'));
  }
}

export function groupPorts(
  name: string,
  ports: unknown,
  implicit: DomainOptions | undefined,
): Pick<ModuleDefinition, 'groups' | 'domains'> {
  const groups: PortGroup[] = [];
  const domains: DomainDefinition[] = [];
  const loose: [string, Type][] = [];
  for (const [key, port] of presentPorts(namedEntries('port', ports))) {
    if (!isDomainPorts(port)) loose.push(checkedPort([key, port]));
    else {
      const prefix = port.options.prefix ?? `${key}_`;
      groups.push({
        key,
        prefix,
        domain: domains.length,
        ports: presentPorts(namedEntries('port', port.ports)).map(checkedPort),
      });
      domains.push({ name: key, implicit: false, prefix, options: port.options });
    }
  }

  if (domains.length > 0) {
    const stray = loose.find(([, type]) => leavesOf(type).some((leaf) => !leaf.async));
    if (stray)
      fail(
        'missing-domain',
        `The port '${stray[0]}' of ${name} belongs to no domain.`,
        'Move it into a Domain, or wrap it in Async().',
      );
    if (Object.keys(implicit ?? {}).length > 0)
      fail('bad-option', `${name} has Domain groups, so its clock options belong on those.`);
    groups.push({ prefix: '', ports: loose });
  } else if (implicit) {
    domains.push({ name: 'default', implicit: true, prefix: implicit.prefix ?? '', options: implicit });
    groups.push({ domain: 0, prefix: implicit.prefix ?? '', ports: loose });
  } else groups.push({ prefix: '', ports: loose });
  checkDistinctNames(groups);
  return { groups, domains };
}

export function define<P extends Ports>(
  name: string,
  ports: P,
  rest: Omit<ModuleDefinition, 'name' | 'source'> & { source?: SourceLocation },
): Module<P> {
  if (typeof name !== 'string' || !isIdentifier(name) || name.length > 200) {
    fail(
      'bad-name',
      `${describeValue(name)} cannot name a module.`,
      'Use up to 200 ASCII letters, digits and _, and start with a letter.',
    );
  }
  const module = Object.freeze({ name, ports: Object.freeze({ ...ports }) });
  definitions.set(module, { name, source: callSite().source, ...rest });
  return module;
}

/** Defines a module. Without `Domain` groups it has one implicit domain, which `options` describes. */
export function Module<P extends Ports>(
  name: string,
  ports: P,
  body: (io: Inside<P>) => void,
  options: DomainOptions = {},
): Module<P> {
  if (typeof body !== 'function')
    fail('bad-value', `The body of a Module must be a function, not ${describeValue(body)}.`);
  checkDomainOptions(options);
  return define(name, ports, { ...groupPorts(name, ports, { ...options }), body: body as (io: object) => unknown });
}

export function checkParameters(parameters: unknown): void {
  for (const [key, value] of namedEntries('parameter', parameters)) {
    if (typeof value !== 'string' && typeof value !== 'bigint' && !Number.isFinite(value)) {
      fail('bad-option', `The parameter ${key} must be text or a number, not ${describeValue(value)}.`);
    }
  }
}

export interface BlackBoxOptions<P extends Ports> {
  /** Verilog parameters of the instance. */
  readonly parameters?: Readonly<Record<string, ParameterValue>>;
  /** What the simulator runs in its place. It is not exported. */
  readonly model?: (io: Inside<P>) => void;
}

/** A module that is defined elsewhere, such as a vendor's cell. It has clock and reset pins only for `Domain` groups. */
export function BlackBox<P extends Ports>(name: string, ports: P, options: BlackBoxOptions<P> = {}): Module<P> {
  checkOptionNames('BlackBox', options, ['parameters', 'model']);
  const { parameters = {}, model } = options;
  checkParameters(parameters);
  const external = { parameters: { ...parameters }, hasModel: model !== undefined };
  return define(name, ports, {
    ...groupPorts(name, ports, undefined),
    body: model as ModuleDefinition['body'],
    external,
  });
}
