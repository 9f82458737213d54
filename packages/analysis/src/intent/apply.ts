import { type MtbfSettings, type Netlist, refuseOption } from '@plesio/hdl-core';
import {
  type Claim,
  type CountedClock,
  describeValue,
  isActiveLow,
  type NetlistModule,
  parsePeriod,
  readMtbfSettings,
  topOf,
  withTop,
} from '@plesio/hdl-core/internal';
import { type Intent, type Named, readIntent, refuseIntent } from './read.js';

export interface IntentOptions {
  /** The path of an intent file, with frequencies, related clocks and waivers. */
  readonly intent?: string;
  /** Frequencies by domain or clock pin, such as `{ fast: '250MHz' }`. They win over the design's and the file's. */
  readonly clocks?: Readonly<Record<string, string>>;
}

export interface MtbfOptions extends IntentOptions {
  /** The device's constants, change rates and a target. They win over the design's and the file's. */
  readonly mtbf?: MtbfSettings;
}

function domainNamed({ domains, ports }: NetlistModule, name: string): number {
  return domains.findIndex(
    (domain) => domain.name === name || (domain.clock !== undefined && ports[domain.clock].name === name),
  );
}

const clockList = ({ domains, ports }: NetlistModule): string =>
  `It has ${domains.flatMap(({ clock }) => (clock === undefined ? [] : [ports[clock].name])).join(', ') || 'none'}.`;

/** The claims of an intent file on a module. Its clock pins may be given by their domains. */
export function claimsOf(top: NetlistModule, { clocks, related, skews, pulses, claims }: Intent): Claim[] {
  const netOf = ({ name, source }: Named): number => {
    const pin = top.domains.at(domainNamed(top, name) >>> 0)?.clock;
    const net =
      top.ports.find((port, index) => port.name === name || index === pin)?.net ??
      top.cells.findIndex((cell) => cell.name === name);
    if (net < 0 || top.cells[net].width !== 1) refuseIntent(source, `${top.name} has no signal '${name}' of one bit.`);
    return net;
  };
  const countedOf = (named: Named): CountedClock => {
    const {
      edge = 'rising',
      reset: pin,
      resetStyle = 'none',
    } = top.domains.at(domainNamed(top, named.name) >>> 0) ?? {};
    const own = pin === undefined ? undefined : { signal: top.ports[pin].net, activeLow: isActiveLow(resetStyle) };
    const stated = clocks.find(({ name }) => name === named.name)?.reset;
    const reset = stated ? { signal: netOf(stated), activeLow: stated.activeLow } : own;
    return { name: named.name, clock: netOf(named), edge, reset };
  };
  return [
    ...skews.map((skew) => ({ ...skew, kind: 'skew', clocks: skew.clocks.map(countedOf) }) as const),
    ...related.map((group) => ({ kind: 'related', nets: group.map(netOf) }) as const),
    ...pulses.map((pulse) => ({ kind: 'pulse', nets: [netOf(pulse)], spacing: pulse.spacing }) as const),
    ...claims,
  ];
}

/** A design whose ports have their domains already, with what the options add. */
export function withIntentOptions(netlist: Netlist, { intent: path, clocks = {}, mtbf }: MtbfOptions): Netlist {
  if (path === undefined && mtbf === undefined && Object.keys(clocks).length === 0) return netlist;
  if (path !== undefined && typeof path !== 'string')
    refuseOption(`intent must be the path of a file, not ${describeValue(path)}.`);
  const top = topOf(netlist);
  const intent = path === undefined ? undefined : readIntent(path);
  const fixed = [...(intent?.ports ?? []), ...(intent?.clocks.flatMap(({ reset }) => reset ?? []) ?? [])].at(0);
  if (fixed) {
    const hint = top.origin ? 'Pass the file to importVerilog.' : 'Declare it in the source, with Domain() or Async().';
    refuseIntent(
      fixed.source,
      `The ports of ${top.name} have their domains already, so '${fixed.name}' cannot be given one here.`,
      hint,
    );
  }

  const frequencies = new Map<number, string>();
  for (const { name, source, frequency } of intent?.clocks ?? []) {
    if (domainNamed(top, name) < 0) refuseIntent(source, `${top.name} has no clock '${name}'. ${clockList(top)}`);
    if (frequency !== undefined) frequencies.set(domainNamed(top, name), frequency);
  }
  for (const [name, frequency] of Object.entries(clocks)) {
    if (domainNamed(top, name) < 0) refuseOption(`The design has no clock '${name}'. ${clockList(top)}`);
    frequencies.set(domainNamed(top, name), frequency);
  }
  const domains = top.domains.map((domain, index) =>
    frequencies.has(index)
      ? { ...domain, period: parsePeriod(frequencies.get(index), `The clock ${domain.name}`) }
      : domain,
  );
  const claims = [
    ...top.claims,
    ...(intent ? claimsOf(top, intent) : []),
    ...(mtbf === undefined ? [] : [{ ...readMtbfSettings('mtbf', mtbf), isOfCall: true }]),
  ];
  return withTop(netlist, { ...top, domains, claims });
}
