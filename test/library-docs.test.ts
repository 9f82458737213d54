import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FOLDER, libraryPages } from '../scripts/library-docs/pages.js';

test("the library's reference is what `pnpm library-docs` writes", async () => {
  for (const [name, text] of await libraryPages()) expect(readFileSync(join(FOLDER, name), 'utf8'), name).toBe(text);
});
