// Slow crossings in silicon: how often they occur, and how well they are detected, located and repaired.
import { designTables } from './crossing-faults/designs.js';
import { equivalenceTable } from './crossing-faults/equivalence.js';
import { referenceTable } from './crossing-faults/reference.js';
import { repairTable } from './crossing-faults/repair.js';
import { variationTable } from './crossing-faults/variation.js';
import type { Study } from './support/study.js';

const study: Study = async function* () {
  yield await referenceTable();
  yield await equivalenceTable();
  yield await repairTable();
  yield await variationTable();
  yield* designTables();
};

export default study;
