// Nodes on skewed clocks: how long they take, and what faults can and cannot do to them.
import { costTables } from './consensus/cost.js';
import { exhaustiveTable, liarsTable } from './consensus/faults.js';
import { voterTable } from './consensus/voters.js';
import type { Study } from './support/study.js';

const study: Study = async function* () {
  yield* costTables();
  yield await voterTable();
  yield await exhaustiveTable();
  yield await liarsTable();
};

export default study;
