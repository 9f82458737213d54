import { inferPortDomains, type Intent, type Named, type PortDomains, refuseIntent } from '@plesio/analysis/internal';
import {
  Async,
  Bool,
  type DataType,
  Domain,
  type DomainOptions,
  InOut,
  Input,
  type Netlist,
  Output,
  type Ports,
  SInt,
  type Type,
  UInt,
} from '@plesio/hdl-core';
import {
  isIdentifier,
  NameSpace,
  type Port,
  toIdentifier,
  topOf,
  UsageError,
  widthOfPort,
} from '@plesio/hdl-core/internal';

interface DeclaredPort {
  readonly key: string;
  readonly port: Port;
  readonly width: number;
}

interface DeclaredDomain {
  readonly key: string;
  readonly options: DomainOptions;
  readonly ports: readonly DeclaredPort[];
}

/** The TypeScript face of an imported module, worked out from its netlist. */
export interface Declaration {
  /** One domain is written as the implicit one. */
  readonly domains: readonly DeclaredDomain[];
  readonly loose: readonly DeclaredPort[];
}

const RESET_NAME = /(^|_)[a-z]?(rst|reset)(_?[nb])?(_?in?|_[a-z\d]{2,})?$/i;
const LOW_NAME = /(rst|reset)_?[nb](_?in?)?$|(^|_)n_?(rst|reset)/i;

const keyFor = (name: string): string => (isIdentifier(name) && name !== '__proto__' ? name : `p${toIdentifier(name)}`);

interface Hints {
  /** Inputs that are clocks, beside those that are seen to be. */
  readonly clocks?: readonly string[];
  readonly intent?: Intent;
  /** The one input of a domain that is named like a reset becomes its reset. */
  readonly guessResets?: boolean;
}

/** The ports to which an intent file gives a domain or a role, each with its clock. */
export function declaredPortsOf(intent: Intent | undefined): (Named & { readonly clock?: Named })[] {
  const resets = intent?.clocks.flatMap((clock) => (clock.reset ? [{ ...clock.reset, clock }] : [])) ?? [];
  return [...(intent?.ports ?? []), ...resets];
}

function findDomains(netlist: Netlist, { clocks: named = [], intent }: Hints): PortDomains {
  const top = topOf(netlist);
  const declared = declaredPortsOf(intent);
  const stated = [...(intent?.clocks ?? []), ...declared.flatMap(({ clock }) => clock ?? [])];
  const { clocks, clockOf: inferred } = inferPortDomains(netlist, [...named, ...stated.map(({ name }) => name)]);
  const noClock = (name: string): string =>
    `${top.name} has no one-bit input '${name}' to be a clock.${clocks.length > 0 ? ` Its clocks are ${clocks.join(', ')}.` : ''}`;
  for (const name of named) if (!clocks.includes(name)) throw new UsageError(noClock(name));
  for (const { name, source } of stated) if (!clocks.includes(name)) refuseIntent(source, noClock(name));

  const others = top.ports.map(({ name }) => name).filter((name) => !clocks.includes(name));
  const clockOf = new Map(clocks.length === 1 ? others.map((name) => [name, clocks[0]]) : inferred);
  const seen = new Set<string>();
  for (const { name, source, clock } of declared) {
    if (!others.includes(name))
      refuseIntent(source, `${top.name} has no data port '${name}'.`, `It has ${others.join(', ')}.`);
    if (seen.has(name)) refuseIntent(source, `The port '${name}' is given a domain twice.`);
    seen.add(name);
    if (clock) clockOf.set(name, clock.name);
    else clockOf.delete(name);
  }
  return { clocks, clockOf };
}

export function declarationOf(netlist: Netlist, hints: Hints = {}): Declaration {
  const top = topOf(netlist);
  const { clocks, clockOf } = findDomains(netlist, hints);
  const taken = new Set(top.ports.map((port) => port.name));
  const keys = new NameSpace((name) => taken.has(name));
  const declare = (port: Port): DeclaredPort => ({
    key: keyFor(port.name) === port.name ? port.name : keys.claim(keyFor(port.name)),
    port,
    width: widthOfPort(top, port),
  });
  const all = top.ports.filter(({ name }) => !clocks.includes(name)).map(declare);
  const domains = clocks.map((clockName): DeclaredDomain => {
    const own = all.filter(({ port }) => clockOf.get(port.name) === clockName);
    const resets = own.filter(
      ({ port, width }) => port.direction === 'input' && width === 1 && RESET_NAME.test(port.name),
    );
    const { frequency, reset: stated } = hints.intent?.clocks.find(({ name }) => name === clockName) ?? {};
    const guessed = hints.guessResets && resets.length === 1 ? resets[0].port.name : undefined;
    const resetName = stated?.name ?? guessed;
    const reset =
      resetName === undefined ? 'none' : (stated?.activeLow ?? LOW_NAME.test(resetName)) ? 'sync-low' : 'sync';
    const options = {
      clockName,
      ...(resetName !== undefined && { resetName }),
      reset,
      ...(frequency !== undefined && { frequency }),
    } as const;
    return { key: keyFor(clockName), options, ports: own.filter(({ port }) => port.name !== resetName) };
  });
  return { domains, loose: all.filter(({ port }) => !clockOf.has(port.name)) };
}

/** Builds a declaration as ports, or as the source text that would. */
export interface Speller<T> {
  call(name: 'Async' | 'Input' | 'Output' | 'InOut', inner: T): T;
  scalar(name: 'Bool' | 'UInt' | 'SInt', width: number): T;
  domain(ports: [string, T][], options: DomainOptions): T;
}

export function spell<T>(
  { domains, loose }: Declaration,
  speller: Speller<T>,
): { ports: [string, T][]; domain?: DomainOptions; pinNames: Record<string, string> } {
  const pinNames: Record<string, string> = {};
  const entriesOf = (ports: readonly DeclaredPort[], group = ''): [string, T][] =>
    ports.map(({ key, port: { name, direction, signed }, width }) => {
      if (key !== name) pinNames[group + key] = name;
      const scalar = speller.scalar(signed ? 'SInt' : width === 1 ? 'Bool' : 'UInt', width);
      return [key, speller.call(direction === 'input' ? 'Input' : direction === 'output' ? 'Output' : 'InOut', scalar)];
    });
  const asAsync = (): [string, T][] => entriesOf(loose).map(([key, port]) => [key, speller.call('Async', port)]);
  if (domains.length === 0) return { ports: entriesOf(loose), pinNames };
  if (domains.length === 1)
    return { ports: [...entriesOf(domains[0].ports), ...asAsync()], domain: domains[0].options, pinNames };
  const groups = domains.map(({ key, options, ports }): [string, T] => [
    key,
    speller.domain(entriesOf(ports, `${key}.`), { ...options, prefix: '' }),
  ]);
  return { ports: [...groups, ...asAsync()], pinNames };
}

const WRAPPERS: Record<string, (inner: DataType) => Type> = { Async, Input, Output, InOut };

export const AS_PORTS: Speller<Ports[string]> = {
  call: (name, inner) => WRAPPERS[name](inner as DataType),
  scalar: (name, width) => (name === 'Bool' ? Bool : name === 'UInt' ? UInt(width) : SInt(width)),
  domain: (ports, options) => Domain(Object.fromEntries(ports) as Record<string, Type>, options),
};
