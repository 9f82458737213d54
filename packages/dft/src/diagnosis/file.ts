import { readFileSync } from 'node:fs';
import { decodeText, errorAt, FileError, withFile } from '@plesio/hdl-core/internal';
import type { FaultDictionary } from './dictionary.js';

const FORMAT = 'plesio-fault-dictionary';
const VERSION = 1;

/** JSON with one line for each item of a list. */
export function jsonText(fields: Readonly<Record<string, unknown>>): string {
  const textOf = (value: unknown): string =>
    Array.isArray(value) && value.length > 0
      ? `[\n${value.map((item) => `    ${JSON.stringify(item)}`).join(',\n')}\n  ]`
      : JSON.stringify(value);
  const lines = Object.entries(fields).flatMap(([key, value]) =>
    value === undefined ? [] : [`  "${key}": ${textOf(value)}`],
  );
  return `{\n${lines.join(',\n')}\n}\n`;
}

export const dictionaryText = (dictionary: FaultDictionary): string =>
  jsonText({ format: FORMAT, version: VERSION, ...dictionary });

const fieldsOf = (value: unknown): Readonly<Record<string, unknown>> => Object(value) as Record<string, unknown>;
const isText = (value: unknown, form = /^/): boolean => typeof value === 'string' && form.test(value);
const isBelow = (value: unknown, limit: number): boolean =>
  Number.isInteger(value) && Number(value) >= 0 && Number(value) < limit;
const isListOf = (value: unknown, isItem: (item: unknown) => boolean): boolean =>
  Array.isArray(value) && value.every(isItem);

function isFault(value: unknown): boolean {
  const { from, to, edge, flopId } = fieldsOf(value);
  return isText(from) && isText(to) && isText(edge, /^(rise|fall)$/) && isBelow(flopId, Infinity);
}

function isEntry(value: unknown, faultCount: number): boolean {
  const { pulses, state, inputs, stateSignature, outputSignature, faults } = fieldsOf(value);
  return (
    isListOf(pulses, (count) => isBelow(count, Infinity)) &&
    isText(state, /^[01]+$/) &&
    isListOf(inputs, (bits) => isText(bits, /^[01]*$/)) &&
    [stateSignature, outputSignature].every((signature) => isText(signature, /^[\da-f]{16}$/)) &&
    isListOf(faults, (fault) => isBelow(fault, faultCount))
  );
}

/** Reads the dictionary that `plesio dft` has written. */
export function readFaultDictionary(path: string): FaultDictionary {
  const text = decodeText(withFile('read', path, () => readFileSync(path)));
  const fault = (message: string): FileError =>
    new FileError(errorAt({ file: path, line: 1, column: 0 }, 'dictionary', message));
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    if (text.includes(FORMAT)) throw fault('This fault dictionary is damaged: it is no valid JSON.');
  }
  const { format, version, ...fields } = fieldsOf(parsed);
  if (format !== FORMAT) throw fault('This is not a fault dictionary.');
  if (version !== VERSION)
    throw fault(`This file has version ${String(version)}, and this Plesio reads version ${VERSION}.`);
  const { design, fingerprint, isComplete, faults, entries } = fields;
  if (
    !isText(design) ||
    !isText(fingerprint) ||
    typeof isComplete !== 'boolean' ||
    !isListOf(faults, isFault) ||
    !Array.isArray(entries)
  )
    throw fault('The head of this fault dictionary is damaged.');
  const damaged = entries.findIndex((entry) => !isEntry(entry, (faults as unknown[]).length));
  if (damaged >= 0) throw fault(`Entry ${damaged} of this fault dictionary is damaged.`);
  return fields as unknown as FaultDictionary;
}
