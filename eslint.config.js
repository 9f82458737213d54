import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** The architecture: which packages each one may import. */
const MAY_IMPORT = {
  'hdl-core': [],
  'backend-verilog': ['hdl-core'],
  analysis: ['hdl-core'],
  sim: ['hdl-core', 'analysis'],
  'stdlib-cdc': ['hdl-core', 'analysis'],
  petri: ['hdl-core', 'stdlib-cdc'],
  toolchain: ['hdl-core', 'backend-verilog', 'analysis', 'sim'],
  dft: ['hdl-core', 'backend-verilog', 'analysis', 'sim', 'stdlib-cdc', 'toolchain'],
  report: ['hdl-core', 'analysis', 'sim'],
  testing: ['hdl-core', 'analysis', 'sim', 'stdlib-cdc', 'report'],
  cli: ['hdl-core', 'backend-verilog', 'analysis', 'sim', 'stdlib-cdc', 'toolchain', 'report', 'testing', 'dft'],
};

const importRules = Object.entries(MAY_IMPORT).map(([name, allowed]) => ({
  files: [`packages/${name}/src/**/*.ts`],
  ignores: ['**/*.test.ts'],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^@plesio/(?!(${allowed.join('|')})(/|$))`,
            message: `${name} may import: ${allowed.join(', ') || 'nothing'}.`,
          },
          { regex: '^plesio(/|$)|/src/', message: 'Import another package by its workspace name.' },
          // The library shows that the public language is enough.
          ...(name === 'stdlib-cdc'
            ? [{ regex: '/internal$', message: 'A library block uses the public language only.' }]
            : []),
        ],
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ['dist', 'build'] },
  js.configs.recommended,
  {
    files: ['**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      // `when(enable, () => count.set(next))` is how circuits are written.
      '@typescript-eslint/no-confusing-void-expression': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      '@typescript-eslint/no-unused-expressions': ['error', { allowTaggedTemplates: true }],
    },
  },
  ...importRules,
  {
    // Tests are not type-checked, since many of them make mistakes on purpose.
    files: ['**/*.test.ts'],
    extends: [tseslint.configs.disableTypeChecked],
  },
);
