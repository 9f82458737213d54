// Runs the study that is named on the command line. It exits with 1 if a row is out of tolerance.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { svgOf } from './support/plot.js';
import { type Study, textOf } from './support/study.js';

const known = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith('.ts') && file !== 'run.ts')
  .map((file) => file.slice(0, -'.ts'.length));
const name = process.argv.at(2) ?? '';
if (!known.includes(name)) {
  console.error(`Name a study: ${known.join(', ')}.`);
  process.exit(2);
}

const { default: study } = (await import(`./${name}.js`)) as { default: Study };
for await (const table of study()) {
  console.log(textOf(table));
  for (const plot of table.plots ?? []) {
    const file = `build/studies/${name}-${plot.name}.svg`;
    mkdirSync('build/studies', { recursive: true });
    writeFileSync(file, svgOf(plot));
    console.log(`Plot: ${file}\n`);
  }
  if (table.rows.some(({ holds }) => !holds)) process.exitCode = 1;
}
