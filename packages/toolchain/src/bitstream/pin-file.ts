import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Diagnostic, SourceLocation } from '@plesio/hdl-core';
import { decodeText, errorAt, FileError, withFile } from '@plesio/hdl-core/internal';
import { PULL_UPS, type PinChoice, type PinPlan, type PullUp } from './pins.js';

interface Word {
  readonly text: string;
  readonly source: SourceLocation;
}

/** With whether each takes a value. The last ones are Lattice's, and have no effect here. */
const FLAGS = new Map(
  Object.entries({ nowarn: false, 'warn-no-port': false, pullup: true, pullup_resistor: true, io_std: true, ds: true }),
);
const ANSWERS = new Map(Object.entries({ yes: true, 1: true, true: true, no: false, 0: false, false: false }));
const SET_IO = 'Write set_io [-nowarn] [-pullup yes] port pin.';

function refuse({ source }: Word, message: string, hint?: string): never {
  throw new FileError(errorAt(source, 'pins', message, hint));
}

function wordsOf(text: string, file: string, line: number): Word[] {
  const code = text.replace(/(#|\/\/).*/, '').replace(/;\s*$/, '');
  // A name may be in quotes or braces, and may have a space before its index.
  return Array.from(code.matchAll(/\S+(\s+\[\s*\d+\s*\]["}]?)?/g), (match) => ({
    text: match[0].replace(/^["{](.*)["}]$/, '$1').replace(/\s/g, ''),
    source: { file, line, column: match.index + 1 },
  }));
}

function choiceOf([command, ...words]: readonly Word[]): PinChoice {
  const flags = new Map<string, Word>();
  const names: Word[] = [];
  for (let index = 0; index < words.length; index++) {
    const word = words[index];
    if (!word.text.startsWith('-')) {
      names.push(word);
      continue;
    }
    const flag = word.text.replace(/^--?/, '').toLowerCase();
    const takesValue = FLAGS.get(flag) ?? refuse(word, `set_io has no option ${word.text}.`, SET_IO);
    flags.set(flag, takesValue ? (words.at(++index) ?? refuse(word, `${word.text} needs a value.`, SET_IO)) : word);
  }
  if (names.length !== 2) refuse(names.at(2) ?? command, 'set_io takes one port and one pin.', SET_IO);

  const [pull, resistor] = [flags.get('pullup'), flags.get('pullup_resistor')];
  const isPulled =
    pull && (ANSWERS.get(pull.text.toLowerCase()) ?? refuse(pull, `-pullup takes yes or no, not '${pull.text}'.`));
  const strength: PullUp | undefined =
    resistor &&
    (PULL_UPS.find((each) => each === resistor.text.toUpperCase()) ??
      refuse(resistor, `-pullup_resistor takes one of ${PULL_UPS.join(', ')}, not '${resistor.text}'.`));
  return {
    port: names[0].text,
    pin: names[1].text,
    pullUp: isPulled === false ? false : (strength ?? isPulled),
    mayBeAbsent: flags.has('nowarn'),
    source: names[0].source,
  };
}

/** Reads a physical constraints file, as nextpnr, arachne-pnr and Lattice's tools take them. */
export function readPinFile(path: string): PinPlan {
  const file = resolve(path);
  const lines = decodeText(withFile('read', path, () => readFileSync(path))).split(/\r\n?|\n/);
  const plan = {
    choices: new Array<PinChoice>(),
    megahertz: new Map<string, number>(),
    warnings: new Array<Diagnostic>(),
  };
  for (const words of lines.map((text, index) => wordsOf(text, file, index + 1)).filter(({ length }) => length > 0)) {
    const [command] = words;
    const name = command.text.toLowerCase();
    if (name === 'set_io') plan.choices.push(choiceOf(words));
    else if (name === 'set_frequency') {
      const megahertz = Number(
        words
          .slice(2)
          .map(({ text }) => text)
          .join('')
          .replace(/mhz$/i, ''),
      );
      if (!(megahertz > 0 && Number.isFinite(megahertz)))
        refuse(
          words.at(2) ?? command,
          'set_frequency takes a clock and a number of megahertz.',
          'Write set_frequency clk 12.',
        );
      plan.megahertz.set(words[1].text, megahertz);
    } else if (/^(set|create)_\w+$/.test(name)) {
      plan.warnings.push({
        ...errorAt(command.source, 'pins', `${command.text} has no effect here.`),
        severity: 'warning',
      });
    } else refuse(command, `'${command.text}' is no command of a pin file.`, SET_IO);
  }
  return plan;
}
