// Rewrites the library's reference from its source, and from simulations of its blocks.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FOLDER, libraryPages } from './library-docs/pages.js';

for (const [name, text] of await libraryPages()) writeFileSync(join(FOLDER, name), text);
