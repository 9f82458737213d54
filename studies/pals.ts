// Gradient clocks as circuits: their bounds, the published scenarios, a large grid, and the baselines.
import { sevenNodeLine, widths } from './pals/baselines.js';
import { formulas } from './pals/formulas.js';
import { largeGrid } from './pals/large-grid.js';
import { scenarios } from './pals/scenarios.js';
import { sweep } from './pals/sweep.js';
import type { Study } from './support/study.js';

const study: Study = async function* () {
  yield formulas();
  yield await scenarios();
  yield await sweep();
  yield await sevenNodeLine();
  yield await widths();
  yield await largeGrid();
};

export default study;
