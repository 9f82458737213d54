import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

export default defineConfig(
  { ignores: ['build'] },
  {
    files: ['**/*.ts'],
    extends: [tseslint.configs.recommended],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      // A signal is an object, so `if (signal)` and `signal ? a : b` always take one way. Use when() or mux().
      '@typescript-eslint/no-unnecessary-condition': ['error', { allowConstantLoopConditions: true }],
      // Without await, a testbench runs on while no time passes.
      '@typescript-eslint/no-floating-promises': 'error',
    },
  },
);
