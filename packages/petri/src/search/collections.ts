import { refuseOption } from '@plesio/hdl-core';
import { describeValue } from '@plesio/hdl-core/internal';

export const distinct = <T>(items: Iterable<T>): T[] => [...new Set(items)];

/** The groups keep the order of their first members. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** The classes that arise when the members of each group are joined, in the order of `items`. */
export function classesOf<T>(items: readonly T[], groups: Iterable<readonly T[]>): T[][] {
  const indexOf = new Map(items.map((item, index) => [item, index]));
  const parents = items.map((_, index) => index);
  const rootOf = (item: T): number => {
    let at = indexOf.get(item) ?? 0;
    while (parents[at] !== at) at = parents[at] = parents[parents[at]];
    return at;
  };
  for (const group of groups) for (const member of group) parents[rootOf(member)] = rootOf(group[0]);
  return [...groupBy(items, rootOf).values()];
}

export const pairsOf = <T>(items: readonly T[]): [T, T][] =>
  items.flatMap((first, index) => items.slice(index + 1).map((second): [T, T] => [first, second]));

export const bitOf = (index: number): bigint => 1n << BigInt(index);

export const hasBit = (set: bigint, index: number): boolean => (set & bitOf(index)) !== 0n;

/** For a key that must be there. */
export function lookUp<K, V>(map: ReadonlyMap<K, V>, key: K): V {
  const value = map.get(key);
  if (value === undefined) throw new Error(`${describeValue(key)} has no entry.`);
  return value;
}

/** `wanted`, or the first free one of `wanted_1`, `wanted_2`, … */
export function freeName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let suffix = 1; isTaken(name); suffix++) name = `${wanted}_${suffix}`;
  return name;
}

export function checkNames(what: string, names: unknown = []): readonly string[] {
  if (!Array.isArray(names)) return refuseOption(`${what} must be a list of names, not ${describeValue(names)}.`);
  return names.map((name: unknown) =>
    typeof name === 'string' && name !== '' ? name : refuseOption(`${what} lists ${describeValue(name)} as a name.`),
  );
}

export function entriesOf<T>(what: string, record: Readonly<Record<string, T>> = {}): [string, T][] {
  const given: unknown = record;
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    refuseOption(`${what} must be an object with an entry for each name, not ${describeValue(given)}.`);
  return Object.entries(record);
}
