import { inferPortDomains } from '@plesio/analysis/internal';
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

/** With `guessResets`, the one input of a domain that is named like a reset becomes its reset. */
export function declarationOf(
  netlist: Netlist,
  { clocks: named = [] as readonly string[], guessResets = false } = {},
): Declaration {
  const top = topOf(netlist);
  const { clocks, clockOf } = inferPortDomains(netlist, named);
  const stray = named.find((name) => !clocks.includes(name));
  if (stray !== undefined)
    throw new UsageError(
      `${top.name} has no one-bit input '${stray}' to be a clock.${clocks.length > 0 ? ` Its clocks are ${clocks.join(', ')}.` : ''}`,
    );

  const taken = new Set(top.ports.map((port) => port.name));
  const keys = new NameSpace((name) => taken.has(name));
  const declare = (port: Port): DeclaredPort => ({
    key: keyFor(port.name) === port.name ? port.name : keys.claim(keyFor(port.name)),
    port,
    width: widthOfPort(top, port),
  });
  const all = top.ports.filter(({ name }) => !clocks.includes(name)).map(declare);
  const domains = clocks.map((clockName): DeclaredDomain => {
    const own = clocks.length === 1 ? all : all.filter(({ port }) => clockOf.get(port.name) === clockName);
    const resets = own.filter(
      ({ port, width }) => port.direction === 'input' && width === 1 && RESET_NAME.test(port.name),
    );
    const resetName = guessResets && resets.length === 1 ? resets[0].port.name : undefined;
    const reset = resetName === undefined ? 'none' : LOW_NAME.test(resetName) ? 'sync-low' : 'sync';
    const options = { clockName, ...(resetName !== undefined && { resetName }), reset } as const;
    return { key: keyFor(clockName), options, ports: own.filter(({ port }) => port.name !== resetName) };
  });
  return { domains, loose: clocks.length === 1 ? [] : all.filter(({ port }) => !clockOf.has(port.name)) };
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
  if (domains.length <= 1)
    return { ports: entriesOf(domains.at(0)?.ports ?? loose), domain: domains.at(0)?.options, pinNames };
  const groups = domains.map(({ key, options, ports }): [string, T] => [
    key,
    speller.domain(entriesOf(ports, `${key}.`), { ...options, prefix: '' }),
  ]);
  return {
    ports: [...groups, ...entriesOf(loose).map(([key, port]): [string, T] => [key, speller.call('Async', port)])],
    pinNames,
  };
}

const WRAPPERS: Record<string, (inner: DataType) => Type> = { Async, Input, Output, InOut };

export const AS_PORTS: Speller<Ports[string]> = {
  call: (name, inner) => WRAPPERS[name](inner as DataType),
  scalar: (name, width) => (name === 'Bool' ? Bool : name === 'UInt' ? UInt(width) : SInt(width)),
  domain: (ports, options) => Domain(Object.fromEntries(ports) as Record<string, Type>, options),
};
