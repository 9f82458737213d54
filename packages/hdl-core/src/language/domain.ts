import { fail } from '../diagnostics/report.js';
import { begin, type ModuleBuilder } from '../elaborate/builder.js';
import { runBody } from '../elaborate/scopes.js';
import type { Edge, NetId } from '../netlist/cells.js';
import { isActiveLow, type ResetStyle } from '../netlist/netlist.js';
import { checkSignal, netsAs, netsOf } from '../signals/coerce.js';
import type { AnySignal } from '../signals/interfaces.js';
import { result } from '../signals/wrap.js';
import { describeValue } from '../support/describe.js';
import { isIdentifier } from '../support/names.js';
import { checkChoice, checkOptionNames } from '../support/options.js';
import { parsePeriod, type Ratio } from '../support/units.js';
import { Bool } from '../types/constructors.js';
import type { Type, VIEWS } from '../types/type.js';
import type { OptionalPort } from './optional.js';

declare const IS_DOMAIN: unique symbol;

/** A clock with its reset. Each `Domain` group of ports is one. */
export interface Domain {
  readonly [IS_DOMAIN]: true;
}

export interface DomainOptions {
  /** By default that of the domain this one is bound to, and `'sync'` at the top. */
  readonly reset?: ResetStyle;
  /** By default that of the domain this one is bound to, and `'rising'` at the top. */
  readonly edge?: Edge;
  /** At the top of a design: the clock's frequency or period, for the crossing check and the timing constraints. */
  readonly frequency?: string;
  /** What its ports and pins begin with in Verilog. By default the group's name and `_`. */
  readonly prefix?: string;
  /** The pin's name in Verilog. */
  readonly clockName?: string;
  readonly resetName?: string;
}

type GroupedPorts = Readonly<Record<string, Type | OptionalPort>>;

export interface DomainPorts<F extends GroupedPorts = GroupedPorts> {
  readonly kind: 'domain';
  readonly ports: F;
  readonly options: DomainOptions;
  readonly [VIEWS]: {
    readonly forward: { readonly [K in keyof F]: F[K][typeof VIEWS]['forward'] } & Domain;
    readonly backward: { readonly [K in keyof F]: F[K][typeof VIEWS]['backward'] } & Domain;
  };
}

export interface DomainState {
  readonly owner: ModuleBuilder;
  readonly name: string;
  readonly clock: NetId;
  readonly edge: Edge;
  /** At the level that `resetStyle` says. */
  readonly reset?: NetId;
  readonly resetStyle: ResetStyle;
}

const RESET_STYLES = ['sync', 'sync-low', 'async', 'async-low', 'none'] as const;
const EDGES = ['rising', 'falling'] as const;

function checkStyle({ reset, edge }: DomainOptions): void {
  if (reset !== undefined) checkChoice('reset', reset, RESET_STYLES);
  if (edge !== undefined) checkChoice('edge', edge, EDGES);
}

export const periodOf = ({ frequency }: DomainOptions): Ratio | undefined =>
  frequency === undefined ? undefined : parsePeriod(frequency, 'The frequency');

export function checkDomainOptions(options: DomainOptions): void {
  checkOptionNames('A domain', options, ['reset', 'edge', 'frequency', 'prefix', 'clockName', 'resetName']);
  periodOf(options);
  checkStyle(options);
  for (const name of [options.clockName, options.resetName, options.prefix === '' ? undefined : options.prefix]) {
    if (name !== undefined && !isIdentifier(name))
      fail('bad-name', `${describeValue(name)} cannot name a pin in Verilog.`);
  }
}

const declarations = new WeakSet<object>();

/** Groups the ports that belong to one clock. */
export function Domain<F extends GroupedPorts>(ports: F, options: DomainOptions = {}): DomainPorts<F> {
  checkDomainOptions(options);
  const declaration = Object.freeze({ kind: 'domain', ports, options: { ...options } });
  declarations.add(declaration);
  return declaration as DomainPorts<F>;
}

export const isDomainPorts = (value: unknown): value is DomainPorts =>
  typeof value === 'object' && value !== null && declarations.has(value);

// Kept beside the handles and not on them, so that a group has no members but its ports.
const states = new WeakMap<object, DomainState>();

export function registerDomain(handle: object, state: DomainState): Domain {
  states.set(handle, state);
  return handle as Domain;
}

/** Lets a body go on after an error about its domain. */
export function brokenDomain(builder: ModuleBuilder): DomainState {
  return {
    owner: builder,
    name: '',
    clock: builder.poison(1),
    edge: 'rising',
    reset: builder.poison(1),
    resetStyle: 'sync',
  };
}

/** The domain behind a handle or, without one, the current domain. */
export function resolveDomain(builder: ModuleBuilder, handle: unknown, user = 'This'): DomainState {
  const state = handle === undefined ? builder.domain : states.get(handle as object);
  if (state?.owner === builder) return state;
  if (handle === undefined) {
    const hint = 'Wrap it in withDomain(domain, () => …), or pass { domain }.';
    builder.report(
      'missing-domain',
      `${user} needs a clock, and ${builder.name} has no single domain to give it.`,
      hint,
    );
  } else if (state) {
    builder.report(
      'foreign-signal',
      `The domain '${state.name}' belongs to another module or an earlier build.`,
      'Bind it with instance().',
    );
  } else builder.report('bad-value', `Expected a domain, but got ${describeValue(handle)}.`);
  return brokenDomain(builder);
}

/** High while the domain is in reset. */
export function inReset(builder: ModuleBuilder, { reset, resetStyle }: DomainState): NetId {
  if (reset === undefined) return builder.zeros(1);
  return isActiveLow(resetStyle) ? builder.not(reset) : reset;
}

/** Runs `body` with `domain` as the home of its registers, memory ports, instances and assertions. */
export function withDomain<T>(domain: Domain, body: () => T): T {
  const builder = begin();
  const outer = builder.domain;
  builder.domain = resolveDomain(builder, domain);
  try {
    return runBody('The body of withDomain', body);
  } finally {
    builder.domain = outer;
  }
}

export function currentDomain(): Domain {
  return registerDomain({}, resolveDomain(begin(), undefined));
}

/** The level of a domain's clock. */
export function clockOf(domain?: Domain): Bool {
  const builder = begin();
  return result(builder, Bool, [resolveDomain(builder, domain).clock]) as unknown as Bool;
}

/** True while a domain is in reset, whatever the level of its pin. */
export function resetOf(domain?: Domain): Bool {
  const builder = begin();
  return result(builder, Bool, [inReset(builder, resolveDomain(builder, domain))]) as unknown as Bool;
}

/** How a domain is clocked and reset, for blocks that adapt to it. */
export function styleOf(domain?: Domain): { readonly reset: ResetStyle; readonly edge: Edge } {
  const { resetStyle, edge } = resolveDomain(begin(), domain);
  return { reset: resetStyle, edge };
}

export interface DeriveOptions {
  readonly clock?: Bool;
  readonly edge?: Edge;
  /** Puts the domain into reset while true, in place of the parent's reset. */
  readonly resetWhen?: Bool;
  readonly reset?: ResetStyle;
}

/** A domain like `parent`, but for what the options change. Any signal can be its clock or its reset. */
export function deriveDomain(parent: Domain, options: DeriveOptions): Domain {
  const builder = begin();
  checkOptionNames('deriveDomain', options, ['clock', 'edge', 'resetWhen', 'reset']);
  return derive(builder, resolveDomain(builder, parent), options);
}

/** A domain on a clock that the design makes itself. Its reset is by default asynchronous, since that clock may stand still. */
export function clockedBy(clock: Bool, options: Omit<DeriveOptions, 'clock'> = {}): Domain {
  const builder = begin();
  checkOptionNames('clockedBy', options, ['edge', 'resetWhen', 'reset']);
  const [net] = netsAs(builder, Bool, clock);
  const resetStyle = options.resetWhen === undefined ? 'none' : 'async';
  return derive(
    builder,
    { owner: builder, name: 'local', clock: net, edge: 'rising', resetStyle },
    { ...options, clock },
  );
}

function derive(builder: ModuleBuilder, from: DomainState, options: DeriveOptions): Domain {
  checkStyle(options);
  const name = builder.site.name ?? from.name;
  const pin = (net: NetId, suffix: string): NetId => {
    builder.adopt(net, [suffix], undefined);
    return net;
  };

  const clock = options.clock === undefined ? from.clock : pin(netsAs(builder, Bool, options.clock)[0], 'clk');
  const inherited = from.resetStyle === 'none' && options.resetWhen !== undefined ? 'sync' : from.resetStyle;
  const resetStyle = options.reset ?? inherited;
  let reset: NetId | undefined;
  if (resetStyle !== 'none') {
    if (options.resetWhen === undefined && from.reset === undefined) {
      builder.report('missing-reset', `The domain '${from.name}' has no reset to pass on.`, 'Give one with resetWhen.');
    }
    const active =
      options.resetWhen === undefined ? inReset(builder, from) : netsAs(builder, Bool, options.resetWhen)[0];
    reset = isActiveLow(resetStyle) ? pin(builder.not(active), 'rst_n') : pin(active, 'rst');
  }
  return registerDomain({}, { owner: builder, name, clock, edge: options.edge ?? from.edge, reset, resetStyle });
}

function claimSynchronous(caller: string, domain: Domain, ports: readonly AnySignal[], isOwnOnly: boolean): void {
  const builder = begin();
  const { clock, edge } = resolveDomain(builder, domain);
  const nets = ports.flatMap((port) => {
    checkSignal(`A port of ${caller}`, port);
    return netsOf(builder, port);
  });
  builder.claims.push({ kind: 'synchronous', isOwnOnly, edge, nets: [clock, ...nets] });
}

/**
 * States that `Async` ports belong to a domain whose clock the design makes itself. At the top, the crossing check then
 * takes them for that domain's, and `sim.tick`, `send` and `receive` wait for its edges.
 */
export function declareSynchronous(domain: Domain, ...ports: AnySignal[]): void {
  claimSynchronous('declareSynchronous', domain, ports, false);
}

/** The same where this module is the top. Inside another, it does not vouch for the pins that are wired to these ports. */
export function expectSynchronous(domain: Domain, ...ports: AnySignal[]): void {
  claimSynchronous('expectSynchronous', domain, ports, true);
}

function claimRelated(domains: readonly Domain[], isRequired: boolean): void {
  const builder = begin();
  builder.claims.push({ kind: 'related', isRequired, nets: domains.map((each) => resolveDomain(builder, each).clock) });
}

/** States that the clocks have a fixed phase relation, so that a path between them is timed and is no crossing. */
export function declareRelated(first: Domain, ...others: Domain[]): void {
  claimRelated([first, ...others], false);
}

/** For a module that works only with related clocks: it is an error to bind it to others. At the top, it declares them so. */
export function requireRelated(first: Domain, ...others: Domain[]): void {
  claimRelated([first, ...others], true);
}
