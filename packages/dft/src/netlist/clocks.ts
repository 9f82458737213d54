import { Families, type Family, Wiring } from '@plesio/analysis/internal';
import { parsePeriod, type Ratio, refuseOption } from '@plesio/hdl-core';
import { describeValue, NameSpace, type NetId, type RegisterCell } from '@plesio/hdl-core/internal';
import { type Draft, netlistOfDraft } from './draft.js';

/** A clock pin with all that is derived from it, or a clock that the design makes from no one pin. */
export interface TestClock {
  readonly name: string;
  /** In femtoseconds. */
  readonly period: Ratio;
  /** Where the period is from. */
  readonly stated: 'design' | 'option' | 'nowhere';
}

export interface ClockGroup extends TestClock {
  /** The name of its pin, if it has one. */
  readonly pin?: string;
  readonly registers: readonly NetId[];
}

const DEFAULT_PERIOD = parsePeriod('100MHz');
const NO_CLOCK: Family = { name: 'stopped' };

export const isShorter = (a: Ratio, b: Ratio): boolean => a.numerator * b.denominator < b.numerator * a.denominator;

/** Sorts registers by their clock. A clock without a frequency gets the highest that is known. */
export function clockGroupsOf(
  draft: Draft,
  registers: readonly NetId[],
  given: Readonly<Record<string, string>>,
): ClockGroup[] {
  const { top } = draft;
  // Without the claims, pins that are declared related stay apart: a path between them can be slow like any other.
  const families = new Families(new Wiring(netlistOfDraft({ ...draft, top: { ...top, claims: [] } })));
  const members = new Map<Family, NetId[]>(top.domains.map((_, domain) => [families.ofDomain(domain), []]));
  for (const net of registers) {
    const family = families.ofClock((top.cells[net] as RegisterCell).clock) ?? NO_CLOCK;
    if (!members.has(family)) members.set(family, []);
    members.get(family)?.push(net);
  }

  const names = new NameSpace();
  const groups = [...members].map(([family, own]) => {
    const domain = family.domain === undefined ? undefined : top.domains[family.domain];
    const pin = domain?.clock === undefined ? undefined : top.ports[domain.clock].name;
    return { name: names.claim(family.name), pin, declared: domain?.period, registers: own };
  });
  if (typeof (given as unknown) !== 'object' || !(given as unknown))
    refuseOption(`clocks must have a frequency for each name, not ${describeValue(given)}.`);
  const periods = new Map(
    Object.entries(given).map(([key, frequency]) => {
      const group = groups.find(({ name, pin }) => key === name || key === pin);
      if (!group)
        refuseOption(
          `The design has no clock '${key}'. It has ${groups.map(({ name }) => name).join(', ') || 'none'}.`,
        );
      return [group, parsePeriod(frequency, `The clock ${key}`)];
    }),
  );

  const used = groups.filter((group) => group.registers.length > 0);
  const known = used.flatMap((group) => periods.get(group) ?? group.declared ?? []);
  const fastest = known.reduce((a, b) => (isShorter(b, a) ? b : a), known.at(0) ?? DEFAULT_PERIOD);
  return used.map((group) => ({
    name: group.name,
    pin: group.pin,
    registers: group.registers,
    period: periods.get(group) ?? group.declared ?? fastest,
    stated: periods.has(group) ? 'option' : group.declared ? 'design' : 'nowhere',
  }));
}
