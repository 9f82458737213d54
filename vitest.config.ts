import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig, type TestUserConfig } from 'vitest/config';

const { compilerOptions } = JSON.parse(readFileSync(new URL('tsconfig.base.json', import.meta.url), 'utf8')) as {
  compilerOptions: { paths: Record<string, [string]> };
};

// Tests import the sources by the names that users and the other packages use.
const alias = Object.entries(compilerOptions.paths).map(([name, [path]]) => ({
  find: new RegExp(`^${name.replace('*', '([^/]+)')}$`),
  replacement: fileURLToPath(new URL('.', import.meta.url)) + path.slice('./'.length).replace('*', '$1'),
}));

/** These spy on modules, so they need them freshly loaded. */
const SPYING = ['test/import.test.ts', 'test/skipping.test.ts'];

const project = (test: TestUserConfig) => ({
  resolve: { alias },
  test: { testTimeout: 300_000, hookTimeout: 400_000, ...test },
});

export default defineConfig({
  test: {
    globalSetup: ['test/support/global-setup.ts'],
    maxWorkers: '100%',
    projects: [
      // Without isolation each worker loads the sources, and compiles Yosys, only once.
      project({
        name: 'shared',
        include: ['packages/*/src/**/*.test.ts', 'test/**/*.test.ts'],
        exclude: SPYING,
        isolate: false,
      }),
      project({ name: 'alone', include: SPYING }),
    ],
  },
});
