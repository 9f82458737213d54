import { checkChoice, checkOptionNames, refuseOption } from '@plesio/hdl-core';
import { describeValue } from '@plesio/hdl-core/internal';
import { entriesOf } from '../search/collections.js';
import type { Sum } from '../stg/controller.js';
import { edgeOfLabel } from '../stg/stg.js';
import { Bdd, FALSE, type Logic, TRUE } from './bdd.js';
import { type CircuitNet, type CircuitWire, netOfWires } from './wires.js';

/**
 * When a wire changes. A condition is made of wires, `0`, `1`, `!`, `==`, `!=`, `&`, `|` and brackets, with the operators in
 * the order in which they bind.
 */
export type WireRule =
  | {
      readonly rises: string;
      /** By default when it does not rise, as for a plain gate. */
      readonly falls?: string;
      /** By default low. */
      readonly initial?: boolean;
      /** By default a gate. A glitch of an input or of a mutex's grant is no fault. */
      readonly kind?: CircuitWire['kind'];
    }
  | {
      /** A flip-flop, which takes this level as part of the edge `at`. */
      readonly takes: string;
      readonly at: string;
      readonly initial?: boolean;
    };

/** A rule for each wire, by its name. */
export type WireRules = Readonly<Record<string, WireRule>>;

const WIRE = /^[A-Za-z_][\w$.[\]]*$/;
const BINDING = new Map(Object.entries({ '(': 0, '|': 1, '&': 2, '==': 3, '!=': 3, '!': 4 }));

function parseCondition(bdd: Bdd, text: unknown, variableOf: (name: string) => Logic): Logic {
  const refuse = (): never =>
    refuseOption(`${describeValue(text)} is no condition.`, "Write one such as 'a & !(b | c)' or 'a != b'.");
  if (typeof text !== 'string') return refuse();
  const values: Logic[] = [];
  const operators: string[] = [];
  const applyDownTo = (binding: number): void => {
    while ((BINDING.get(operators.at(-1) ?? '(') ?? 0) >= binding) {
      const [operator, right] = [operators.pop(), values.pop() ?? refuse()];
      const left = operator === '!' ? TRUE : (values.pop() ?? refuse());
      if (operator === '&' || operator === '|')
        values.push(operator === '&' ? bdd.and(left, right) : bdd.or(left, right));
      else values.push(bdd.xor(left, operator === '==' ? bdd.not(right) : right));
    }
  };

  let wantsValue = true;
  for (const [word] of text.matchAll(/[\w$.[\]]+|[=!]=|\S/g)) {
    if (wantsValue && (word === '!' || word === '(')) operators.push(word);
    else if (wantsValue) {
      values.push(word === '0' ? FALSE : word === '1' ? TRUE : WIRE.test(word) ? variableOf(word) : refuse());
      wantsValue = false;
    } else if (word === ')') {
      applyDownTo(1);
      if (operators.pop() !== '(') refuse();
    } else {
      applyDownTo((word !== '!' && BINDING.get(word)) || refuse());
      operators.push(word);
      wantsValue = true;
    }
  }
  applyDownTo(1);
  return wantsValue || operators.length > 0 ? refuse() : values[0];
}

export const sumOf = (bdd: Bdd, logic: Logic, names: readonly string[]): Sum =>
  bdd.cubesOf(logic).map((cube) => cube.map(([variable, level]) => [names[variable], level]));

/** The condition for an edge of a wire, which has its old level then. */
export const edgeSumOf = (sum: Sum, wire: string, old: boolean): Sum =>
  sum
    .filter((product) => product.every(([name, level]) => name !== wire || level === old))
    .map((product) => product.filter(([name]) => name !== wire));

/** Also gives the names that the rules test, and have no rule for. */
export function wiresOfRules(rules: WireRules, usual: CircuitWire['kind']): { wires: CircuitWire[]; others: string[] } {
  const entries = entriesOf('The rules', rules);
  const names = entries.map(([name]) => name);
  const bdd = new Bdd();
  const numberOf = (name: string): number => (names.includes(name) ? names.indexOf(name) : names.push(name) - 1);
  const read = (text: unknown): Logic => parseCondition(bdd, text, (name) => bdd.variable(numberOf(name)));

  const wires = entries.map(([name, rule]): CircuitWire => {
    if (!WIRE.test(name)) refuseOption(`'${name}' cannot name a wire.`);
    const own = 'takes' in Object(rule) ? ['takes', 'at'] : ['rises', 'falls', 'kind'];
    checkOptionNames(`The rule of ${name}`, rule, [...own, 'initial']);
    const initial = checkChoice('initial', rule.initial ?? false, [true, false]);
    if ('takes' in rule) {
      if (!/.[-+]$/.test(rule.at)) refuseOption(`at must be an edge such as 'clock+', not ${describeValue(rule.at)}.`);
      numberOf(edgeOfLabel(rule.at).signal);
      const [high, low] = [read(rule.takes), bdd.not(read(rule.takes))].map((logic) => sumOf(bdd, logic, names));
      return { name, initial, kind: usual, rises: [], falls: [], takes: { at: rule.at, high, low } };
    }
    const conditions = [read(rule.rises), rule.falls === undefined ? bdd.not(read(rule.rises)) : read(rule.falls)];
    const [rises, falls] = conditions.map((logic, old) => edgeSumOf(sumOf(bdd, logic, names), name, old === 1));
    return { name, initial, rises, falls, kind: checkChoice('kind', rule.kind ?? usual, ['gate', 'grant', 'input']) };
  });
  for (const { name, takes } of wires)
    if (takes && wires.find((clock) => clock.name === edgeOfLabel(takes.at).signal)?.takes)
      refuseOption(
        `${name} takes its level at ${takes.at}, but that wire has no edges of its own.`,
        'Put a gate between them.',
      );
  return { wires, others: names.slice(entries.length) };
}

/** A closed circuit as a net, from the conditions under which each wire rises and falls. `checkCircuit` judges it. */
export function netOfRules(rules: WireRules, options: { readonly name?: string } = {}): CircuitNet {
  checkOptionNames('netOfRules', options, ['name']);
  const { wires, others } = wiresOfRules(rules, 'gate');
  if (others.length > 0) refuseOption(`The wire '${others[0]}' has no rule.`);
  return netOfWires(options.name ?? 'circuit', wires);
}
