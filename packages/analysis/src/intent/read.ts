import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { checkChoice, checkInteger, DesignError, type SourceLocation } from '@plesio/hdl-core';
import {
  checkReason,
  CROSSING_RULES,
  decodeText,
  errorAt,
  type Excuse,
  FileError,
  MTBF_SETTINGS,
  type MtbfClaim,
  parsePeriod,
  readMtbfSettings,
  SKEW_TICKS,
  withFile,
} from '@plesio/hdl-core/internal';
import type * as Jsonc from 'jsonc-parser';

/** A name as it stands in the file. */
export interface Named {
  readonly name: string;
  readonly source: SourceLocation;
}

export interface ClockIntent extends Named {
  readonly frequency?: string;
  readonly reset?: Named & { readonly activeLow: boolean };
}

export interface SkewIntent {
  readonly clocks: readonly Named[];
  readonly ticks: number;
  readonly faults: number;
  readonly source: SourceLocation;
}

/** What an intent file says of a design: what Verilog has no words for. */
export interface Intent {
  readonly clocks: readonly ClockIntent[];
  readonly related: readonly (readonly Named[])[];
  readonly skews: readonly SkewIntent[];
  /** An asynchronous port has no `clock`. */
  readonly ports: readonly (Named & { readonly clock?: Named })[];
  readonly pulses: readonly (Named & { readonly spacing: number })[];
  readonly claims: readonly (Excuse | MtbfClaim)[];
}

const VERSION = 1;

export function refuseIntent(source: SourceLocation, message: string, hint?: string): never {
  throw new FileError(errorAt(source, 'bad-intent', message, hint));
}

/** Takes JSON apart, and blames each fault on its place in the file. */
class Reader {
  readonly root: Jsonc.Node;

  constructor(
    private readonly file: string,
    private readonly text: string,
  ) {
    // Loaded here, so that a simulation does not wait for it.
    const jsonc = createRequire(import.meta.url)('jsonc-parser') as typeof Jsonc;
    const errors: Jsonc.ParseError[] = [];
    const root = jsonc.parseTree(text, errors, { allowTrailingComma: true });
    if (errors.length > 0 || !root) {
      const problem = errors.length > 0 ? jsonc.printParseErrorCode(errors[0].error) : 'ValueExpected';
      refuseIntent(
        this.placeOf(errors.at(0) ?? { offset: 0 }),
        `This is not JSON: ${problem.replace(/(?<=.)[A-Z]/g, ' $&').toLowerCase()}.`,
      );
    }
    this.root = root;
  }

  placeOf({ offset }: { readonly offset: number }): SourceLocation {
    const lines = this.text.slice(0, offset).split('\n');
    return { file: this.file, line: lines.length, column: lines[lines.length - 1].length + 1 };
  }

  entries(node: Jsonc.Node | undefined, what: string): [key: Named, value: Jsonc.Node][] {
    if (node && node.type !== 'object') refuseIntent(this.placeOf(node), `${what} must be an object in { }.`);
    const seen = new Set<string>();
    return (node?.children ?? []).map(({ children: [key, value] = [] }) => {
      const named = this.name(key, 'A key');
      if (seen.has(named.name)) refuseIntent(named.source, `'${named.name}' stands twice in ${what}.`);
      seen.add(named.name);
      return [named, value];
    });
  }

  fields<Key extends string>(
    node: Jsonc.Node,
    what: string,
    known: readonly Key[],
    needed: readonly Key[] = [],
  ): Partial<Record<Key, Jsonc.Node>> {
    const entries = this.entries(node, what);
    const stray = entries.find(([{ name }]) => !known.some((key) => key === name));
    if (stray)
      refuseIntent(stray[0].source, `${what} has no field '${stray[0].name}'.`, `Its fields are ${known.join(', ')}.`);
    const missing = needed.find((key) => !entries.some(([{ name }]) => name === key));
    if (missing) refuseIntent(this.placeOf(node), `${what} needs the field '${missing}'.`);
    return Object.fromEntries(entries.map(([{ name }, value]) => [name, value])) as Partial<Record<Key, Jsonc.Node>>;
  }

  list(node: Jsonc.Node | undefined, what: string): Jsonc.Node[] {
    if (node && node.type !== 'array') refuseIntent(this.placeOf(node), `${what} must be a list in [ ].`);
    return node?.children ?? [];
  }

  name(node: Jsonc.Node | undefined, what: string): Named {
    const source = this.placeOf(node ?? this.root);
    if (typeof node?.value !== 'string' || node.value.trim() === '')
      refuseIntent(source, `${what} must be a name in quotes.`);
    return { name: node.value.trim(), source };
  }

  /** Has a check of the language judge a value. */
  checked<T>(node: Jsonc.Node | undefined, check: (value: unknown) => T): T {
    try {
      return check(node?.value ?? (node?.type === 'array' ? [] : node?.type === 'object' ? {} : undefined));
    } catch (error) {
      if (!(error instanceof DesignError)) throw error;
      const [{ message, hint }] = error.diagnostics;
      return refuseIntent(this.placeOf(node ?? this.root), message, hint);
    }
  }
}

function readClock(reader: Reader, key: Named, node: Jsonc.Node): ClockIntent {
  const { frequency, reset, activeLow } =
    node.type === 'object'
      ? reader.fields(node, 'A clock', ['frequency', 'reset', 'activeLow'])
      : { frequency: node, reset: undefined, activeLow: undefined };
  if (frequency) reader.checked(frequency, (value) => parsePeriod(value, 'The frequency'));
  if (activeLow && !reset)
    refuseIntent(reader.placeOf(activeLow), 'activeLow says how a reset acts, but this clock has none.');
  const isLow = activeLow
    ? reader.checked(activeLow, (value) => checkChoice('activeLow', value, [true, false]))
    : false;
  return {
    ...key,
    frequency: frequency && String(frequency.value),
    reset: reset && { ...reader.name(reset, 'A reset'), activeLow: isLow },
  };
}

function readSkew(reader: Reader, node: Jsonc.Node): SkewIntent {
  const { clocks, ticks, faults } = reader.fields(node, 'A skew', ['clocks', 'ticks', 'faults'], ['clocks', 'ticks']);
  const names = reader.list(clocks, 'The clocks of a skew').map((each) => reader.name(each, 'A clock'));
  if (new Set(names.map(({ name }) => name)).size < 2)
    refuseIntent(reader.placeOf(clocks ?? node), 'A skew needs at least two clocks.');
  return {
    clocks: names,
    ticks: reader.checked(ticks, (value) => checkInteger('ticks', value, SKEW_TICKS)),
    faults: faults ? reader.checked(faults, (value) => checkInteger('faults', value, { max: names.length - 2 })) : 0,
    source: reader.placeOf(node),
  };
}

function readWaiver(reader: Reader, node: Jsonc.Node): Excuse {
  const keys = ['rule', 'from', 'to', 'reason'] as const;
  const { rule, from, to, reason } = reader.fields(node, 'A waiver', keys, keys);
  return {
    kind: 'waiver',
    rules: [reader.checked(rule, (value) => checkChoice('The rule', value, CROSSING_RULES))],
    from: reader.name(from, 'from').name,
    to: reader.name(to, 'to').name,
    reason: reader.checked(reason, checkReason),
    source: reader.placeOf(node),
  };
}

function readMtbf(reader: Reader, node: Jsonc.Node): MtbfClaim {
  const valuesOf = (object: Jsonc.Node, what: string): object =>
    Object.fromEntries(reader.entries(object, what).map(([{ name }, { value }]) => [name, (value as unknown) ?? null]));
  const { worstCase, changeRates } = reader.fields(node, 'mtbf', MTBF_SETTINGS);
  const settings = {
    ...valuesOf(node, 'mtbf'),
    worstCase: worstCase && valuesOf(worstCase, 'worstCase'),
    changeRates: changeRates && (valuesOf(changeRates, 'changeRates') as Record<string, string>),
  };
  return reader.checked(node, () => readMtbfSettings('mtbf', settings));
}

/** Reads an intent file: JSON, in which comments and trailing commas are allowed. */
export function readIntent(path: string): Intent {
  const text = decodeText(withFile('read', path, () => readFileSync(path))).replace(/\r\n?/g, '\n');
  const reader = new Reader(resolve(path), text);
  const stated = reader.entries(reader.root, 'An intent file').find(([{ name }]) => name === 'version')?.[1];
  if (!stated)
    refuseIntent(reader.placeOf(reader.root), 'An intent file states its version.', `Add "version": ${VERSION}.`);
  if (stated.value !== VERSION) {
    const isLater = typeof stated.value === 'number' && stated.value > VERSION;
    refuseIntent(
      reader.placeOf(stated),
      `This Plesio reads intent files of version ${VERSION}.`,
      isLater ? 'Update Plesio.' : `Write "version": ${VERSION}.`,
    );
  }

  const fields = reader.fields(reader.root, 'An intent file', [
    'version',
    'clocks',
    'related',
    'skews',
    'ports',
    'pulses',
    'mtbf',
    'waivers',
  ]);
  return {
    clocks: reader.entries(fields.clocks, 'clocks').map(([key, node]) => readClock(reader, key, node)),
    related: reader
      .list(fields.related, 'related')
      .map((group) => reader.list(group, 'A group of related clocks').map((node) => reader.name(node, 'A clock'))),
    skews: reader.list(fields.skews, 'skews').map((node) => readSkew(reader, node)),
    ports: reader.entries(fields.ports, 'ports').map(([key, node]) => {
      const clock = reader.name(node, 'The clock of a port');
      return { ...key, clock: clock.name === 'async' ? undefined : clock };
    }),
    pulses: reader.entries(fields.pulses, 'pulses').map(([key, node]) => ({
      ...key,
      spacing: reader.checked(node, (value) => checkInteger('The spacing of a pulse', value, { min: 1 })),
    })),
    claims: [
      ...(fields.mtbf ? [readMtbf(reader, fields.mtbf)] : []),
      ...reader.list(fields.waivers, 'waivers').map((node) => readWaiver(reader, node)),
    ],
  };
}
