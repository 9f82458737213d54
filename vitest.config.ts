import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const { compilerOptions } = JSON.parse(readFileSync(new URL('tsconfig.base.json', import.meta.url), 'utf8')) as {
  compilerOptions: { paths: Record<string, [string]> };
};

// Tests import the sources by the names that users and the other packages use.
const alias = Object.entries(compilerOptions.paths).map(([name, [path]]) => ({
  find: new RegExp(`^${name.replace('*', '([^/]+)')}$`),
  replacement: fileURLToPath(new URL('.', import.meta.url)) + path.slice('./'.length).replace('*', '$1'),
}));

export default defineConfig({
  resolve: { alias },
  test: {
    include: ['packages/*/src/**/*.test.ts', 'test/**/*.test.ts'],
    // An import cache of the run's own, so that Yosys is really tested and the user's is left alone.
    globalSetup: ['test/support/own-cache.ts'],
    testTimeout: 300_000,
    hookTimeout: 400_000,
    maxWorkers: '100%',
  },
});
