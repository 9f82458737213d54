import picocolors from 'picocolors';

const { red, yellow, green, cyan, magenta, bold } = picocolors.createColors(true);

const COLOURS: readonly (readonly [RegExp, (text: string) => string])[] = [
  [/(?<=^|\d: )error:|(?<=^ {2})(error|MISSED)(?= )|^Failed:/gm, (text) => bold(red(text))],
  [/(?<=^|\d: )warning:|(?<=^ {2})warning(?= )|^Bounded:/gm, (text) => bold(yellow(text))],
  [/(?<=^ {2})(safe|met)(?= )|(?<=: )no errors|^Proved:|(?<=^The testbench )passed/gm, green],
  [/(?<=^ {2})(waived|exempt)(?= )/gm, magenta],
  [/(?<=^ {2})Fix:/gm, cyan],
];

/** Only a terminal gets colour, and not if it or `NO_COLOR` says otherwise. */
export function colourFor({ isTTY }: NodeJS.WriteStream, text: string): string {
  if (!isTTY || process.env.NO_COLOR || process.env.TERM === 'dumb') return text;
  return COLOURS.reduce((coloured, [pattern, paint]) => coloured.replace(pattern, (match) => paint(match)), text);
}
