import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { copyOfCheckout, ROOT, runAsUser } from './support/checkout.js';
import { makeFolder } from './support/tools.js';

function succeed(command, args, cwd) {
  const { status, stdout, stderr } = runAsUser(command, args, cwd);
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

function temporary(folder) {
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

function installAndUse(source) {
  const project = temporary(makeFolder());
  succeed('npm', ['install', '--prefix', '.', '--no-audit', '--no-fund', '--prefer-offline', source], project);
  copyFileSync(join(ROOT, 'examples/bridge.ts'), join(project, 'design.ts'));
  expect(succeed('npx', ['plesio', 'build', 'design.ts'], project)).toMatch(/testbench passed[^]*Bridge\.v[^]*SB_LUT4/);

  const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const entries = Object.keys(exports)
    .filter((key) => key !== './package.json')
    .map((key) => `export * as ${key.slice(2) || 'core'} from 'plesio${key.slice(1)}';`);
  writeFileSync(join(project, 'all.mjs'), entries.join('\n'));
  succeed(process.execPath, ['all.mjs'], project);

  // The declarations stand alone, and are as strict as the sources.
  copyFileSync(join(ROOT, 'test/types/mistakes.ts'), join(project, 'mistakes.mts'));
  writeFileSync(join(project, 'all.mts'), entries.join('\n'));
  const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022', '--lib', 'es2023'];
  succeed(
    process.execPath,
    [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, 'mistakes.mts', 'all.mts'],
    project,
  );
}

test('the packed package works in an empty folder', () => {
  const checkout = temporary(copyOfCheckout());
  succeed('npm', ['pack'], checkout);
  installAndUse(
    join(
      checkout,
      readdirSync(checkout).find((name) => name.endsWith('.tgz')),
    ),
  );
});

test.runIf(process.env.PLESIO_GIT_INSTALL)('so does the last commit, from a git URL', { timeout: 900_000 }, () => {
  installAndUse(`git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`);
});

test('the lock file names no host', () =>
  expect(readFileSync(join(ROOT, 'pnpm-lock.yaml'), 'utf8')).not.toMatch(/https?:/));
