// Clusters with their links, on skewed clocks: how long they take, and what faults can and cannot do to them.
import { controlsTable } from './consensus/controls.js';
import { costTables } from './consensus/cost.js';
import { exhaustiveTable, liarsTable, sabotageTable } from './consensus/faults.js';
import { membersTable, stackTable } from './consensus/stack.js';
import { voterTable } from './consensus/voters.js';
import type { Study } from './support/study.js';

const study: Study = async function* () {
  yield* costTables();
  yield await voterTable();
  yield await exhaustiveTable();
  yield await liarsTable();
  yield await sabotageTable();
  yield await controlsTable();
  yield await stackTable();
  yield await membersTable();
};

export default study;
