import { fileURLToPath } from 'node:url';

// This file lies at the top of the package, so these hold both in the sources and in the bundle.

export const CORE_FOLDER = fileURLToPath(new URL('.', import.meta.url));
/** Holds all of Plesio's packages. */
export const PLESIO_FOLDER = fileURLToPath(new URL('../..', import.meta.url));
