import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { elaborate } from 'plesio';
import { afterAll, describe, expect, test } from 'vitest';
import { isModule } from '@plesio/hdl-core/internal';
import { ROOT, runAsUser } from './support/checkout.js';
import { COMMAND } from './support/command.js';
import { typeErrorsIn } from './support/typescript.js';

// Each code block is a whole file. One that starts with its name in a comment can be used by others on its page.
const scratch = join(ROOT, 'build', `docs-${process.pid}`);
afterAll(() => rmSync(scratch, { recursive: true }));

const names = readdirSync(join(ROOT, 'docs'), { recursive: true }).filter((name) => name.endsWith('.md'));
const pages = ['README.md', ...names.map((name) => `docs/${name}`)].map((page) => {
  const folder = join(scratch, page.replace(/\W/g, '-'));
  mkdirSync(folder, { recursive: true });
  const text = readFileSync(join(ROOT, page), 'utf8');
  const blocks = Array.from(text.matchAll(/^```(\w+)\n([^]*?)^```$/gm), ([, language, code]) => ({ language, code }));
  const files = blocks
    .filter(({ language }) => !['console', 'diff', 'sh', 'text'].includes(language))
    .map(({ code }, index) => {
      const path = join(folder, /^\/\/ ([\w.-]+\.\w+)\n/.exec(code)?.[1] ?? `block${index}.ts`);
      writeFileSync(path, code);
      return path;
    });
  const sessions = blocks
    .filter(({ language }) => language === 'console' || language === 'diff')
    .map(({ code }) => code.trimEnd().split('\n'));
  return { page, text, folder, files: files.filter((path) => path.endsWith('.ts')), sessions };
});

/** A `diff` block changes a file for the commands behind it. Each line that it takes out is followed by the new one. */
function edit(path, lines) {
  for (let index = 0; index < lines.length; index += 2) {
    const text = readFileSync(path, 'utf8');
    expect(text).toContain(lines[index].slice(1));
    writeFileSync(path, text.replace(lines[index].slice(1), lines[index + 1].slice(1)));
  }
}

test('the tutorial shows the project that init writes', () => {
  for (const name of ['design.ts', 'design.test.ts'])
    expect(readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8')).toContain(
      readFileSync(join(ROOT, 'packages/cli/template', name), 'utf8'),
    );
});

test('every code block passes the type checker', () => {
  const files = pages.flatMap((page) => page.files);
  expect(files.length).toBeGreaterThan(12);
  expect(typeErrorsIn(files)).toEqual([]);
});

describe.each(pages)('$page', async ({ page, text, folder, files, sessions }) => {
  for (const path of files.filter((each) => each.endsWith('.test.ts'))) await import(path);

  test.each(files.filter((each) => !each.endsWith('.test.ts')).map((path) => [basename(path), path]))(
    '%s runs',
    async (_, path) => {
      for (const design of Object.values(await import(path)).filter(isModule))
        expect(elaborate(design).warnings).toEqual([]);
    },
  );

  test.each(sessions)('%s', (command, ...shown) => {
    if (command.startsWith('--- ')) return edit(join(folder, command.slice('--- '.length)), shown);
    const plesio = `node '${COMMAND.join("' '")}'`;
    const { status, stdout, stderr } = runAsUser('sh', ['-c', command.replace('$ npx plesio', plesio)], folder);
    expect((stdout + stderr).split('\n')).toEqual(expect.arrayContaining(shown));
    expect(status).toBe(shown.some((line) => /error:|^ {2}error /.test(line)) ? 1 : 0);
  });

  test('links only to files that exist', () => {
    const targets = Array.from(text.matchAll(/]\((?!https:)([^)#]+)/g), ([, target]) => join(ROOT, page, '..', target));
    expect(targets.filter((target) => !existsSync(target))).toEqual([]);
  });
});
