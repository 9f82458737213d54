import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { type Block, FAMILIES } from '@plesio/stdlib-cdc/internal';
import { choiceTable } from './choice.js';
import { type Export, exportsOf, ROOT } from './comments.js';
import { diagramOf } from './diagrams.js';
import { code, table } from './markdown.js';
import { portTable } from './ports.js';

export const FOLDER = join(ROOT, 'docs', 'library');

const TITLES: Readonly<Record<string, string>> = {
  synchronizers: 'Levels and pulses',
  resets: 'Resets',
  clocks: 'Clocks',
  coding: 'Codes',
  handshakes: 'Handshakes',
  transfers: 'Words between clocks',
  clearing: 'Coordinated clearing',
  memories: 'Memories',
  fifos: 'FIFOs on one clock',
  'dual-clock-fifos': 'FIFOs between clocks',
  multisync: 'Links between clocks of bounded skew',
  timing: 'Timing',
  'crossing-test': 'Testing and repairing crossings',
  streams: 'Streams',
  tdm: 'Time-division multiplexing',
  arbiters: 'Arbiters',
  clockless: 'Clockless parts',
  'handshake-clocks': 'Clocks as handshakes',
  gals: 'Islands on their own clocks',
  'gals-bus': 'GALS buses',
  'gradient-clocks': 'Gradient clocks',
  'fault-tolerant-clocks': 'Fault-tolerant clocks',
  labeling: 'A wide time base',
  'self-stabilizing': 'Self-stabilising clocks',
  logic: 'Logic and arithmetic',
  serial: 'SPI and I2C',
  axi: 'AXI',
  consensus: 'Voting and consensus',
};

async function blockSection(block: Block, comment: string): Promise<string> {
  const options = block.options.map((option) => [code(option.name), option.default, option.description]);
  return [
    `## ${block.name}`,
    comment,
    ...(options.length > 0 ? [table(['Option', 'Default', 'Meaning'], options)] : []),
    portTable(block),
    (await diagramOf(block.name)) ?? [],
  ]
    .flat()
    .join('\n\n');
}

async function familyPage(family: string, exports: readonly Export[]): Promise<string> {
  const undocumented = exports.find(({ comment }) => comment === '');
  if (undocumented) throw new Error(`${undocumented.name} has no doc comment.`);
  const blocks = FAMILIES[family];
  const sections = ['<!-- Generated from the source by `pnpm library-docs`. -->', `# ${TITLES[family]}`];
  for (const block of blocks)
    sections.push(await blockSection(block, exports.find(({ name }) => name === block.name)?.comment ?? ''));
  const functions = exports.filter(({ name }) => !blocks.some((block) => block.name === name));
  if (functions.length > 0 && blocks.length > 0) sections.push('## Functions');
  for (const { usage, comment } of functions) sections.push(`**${code(usage)}**`, comment);
  return sections.join('\n\n');
}

/** The opening page is written by hand, but for what lies between `<!-- name -->` and `<!-- end -->`. */
const filledIn = (text: string, parts: Readonly<Record<string, string>>): string =>
  text.replace(
    /<!-- (\w+) -->[^]*?<!-- end -->/g,
    (_, name: string) => `<!-- ${name} -->\n\n${parts[name]}\n\n<!-- end -->`,
  );

/** By file name, as they should be. */
export async function libraryPages(): Promise<Map<string, string>> {
  const families = [...exportsOf(Object.keys(FAMILIES))].filter(([, exports]) => exports.length > 0);
  const index = families.map(([family, exports]) => [
    `[${TITLES[family]}](${family}.md)`,
    (FAMILIES[family].length > 0 ? FAMILIES[family] : exports).map(({ name }) => code(name)).join(', '),
  ]);
  const parts = { choice: await choiceTable(), families: table(['Page', 'Blocks'], index) };
  const pages = new Map([['README.md', filledIn(readFileSync(join(FOLDER, 'README.md'), 'utf8'), parts)]]);
  for (const [family, exports] of families) pages.set(`${family}.md`, await familyPage(family, exports));

  const style = { ...(await resolveConfig(join(FOLDER, 'README.md'))), parser: 'markdown' };
  for (const [name, text] of pages) pages.set(name, await format(text, style));
  return pages;
}
