// Puts one fault at a time into the source of the crossing blocks, and shows what catches it.
import { elaborate, type Module } from 'plesio';
import { checkCrossings } from 'plesio/analysis';
import * as library from 'plesio/lib';
import { ProofTimeout, prove } from 'plesio/toolchain';
import type { Outcome } from './crossings/bench.js';
import { benchesOf } from './crossings/benches.js';
import { BINARY_POINTERS, type Fault, FAULTS } from './crossings/faults.js';
import { withMutant } from './crossings/mutant.js';
import type { Row, Study, Table } from './support/study.js';

const RUNS = 1000;
const MISSED = '-';
/** Its contract forbids a reset of one side alone. */
const NEEDS_BOTH_RESETS = 'StreamSynchronizer';

const byCheck = (design: Module): string =>
  [
    ...new Set(checkCrossings(design).findings.flatMap(({ severity, rule }) => (severity === 'error' ? [rule] : []))),
  ].join(', ') || MISSED;

const bySimulation = ({ runs, failure }: Outcome): string => (failure === undefined ? MISSED : `run ${runs}`);

/** A proof sees only what the block itself asserts. */
async function proofOf(design: Module): Promise<string> {
  const hasAssertion = elaborate(design).modules.some(({ cells }, index, all) =>
    cells.some(
      (cell) =>
        cell.kind === 'check' && (cell.check === 'assert' || (cell.check === 'assume' && index < all.length - 1)),
    ),
  );
  if (!hasAssertion) return 'no assertion';
  try {
    const proof = await prove(design, { freeResets: design.name !== NEEDS_BOTH_RESETS, timeout: '120s' });
    return proof.result === 'failed' ? `step ${proof.depth}` : proof.result;
  } catch (error) {
    if (error instanceof ProofTimeout) return 'out of time';
    throw error;
  }
}

const isRefuted = (proof: string): boolean => proof.startsWith('step');

const rowOf = (fault: Fault): Promise<Row> =>
  withMutant(fault, async (lib) => {
    const bench = benchesOf(lib)[fault.bench];
    const [check, simulation] = [byCheck(bench.design), bySimulation(await bench.run(RUNS))];
    const proof = await proofOf(bench.design);
    return {
      cells: [fault.bench, fault.name, check, simulation, isRefuted(proof) ? proof : `${MISSED} (${proof})`],
      holds: check !== MISSED || simulation !== MISSED || isRefuted(proof),
    };
  });

/** A fault counts as caught only if the same three pass the block without it. */
async function controls(): Promise<Table> {
  const benches = benchesOf(library);
  const rows: Row[] = [];
  for (const name of new Set(FAULTS.map(({ bench }) => bench))) {
    const { design } = benches[name];
    const verdicts = [byCheck(design), bySimulation(await benches[name].run(RUNS))];
    const proof = await proofOf(design);
    rows.push({
      cells: [name, ...verdicts, proof],
      holds: verdicts.every((each) => each === MISSED) && !isRefuted(proof),
    });
  }
  return { title: 'The blocks as they are', columns: ['Block', 'Check', 'Simulation', 'Proof'], rows };
}

const binaryPointers = (): Promise<Table> =>
  withMutant(BINARY_POINTERS, async (lib) => {
    const bench = benchesOf(lib)[BINARY_POINTERS.bench];
    const [off, on] = [await bench.run(RUNS, { metastability: false }), await bench.run(RUNS)];
    const row = (name: string, { runs, failure }: Outcome, mustFail: boolean): Row => ({
      cells: [name, String(runs), failure?.split('\n')[0] ?? 'none'],
      holds: (failure !== undefined) === mustFail,
    });
    return {
      title: 'A FIFO with binary pointers',
      columns: ['Metastability', 'Runs', 'Failure'],
      rows: [row('off', off, false), row('on', on, true)],
    };
  });

const study: Study = async function* () {
  yield await controls();
  const rows: Row[] = [];
  for (const fault of FAULTS) rows.push(await rowOf(fault));
  const caughtBy = (column: number): number => rows.filter(({ cells }) => !cells[column].startsWith(MISSED)).length;
  yield {
    title: 'The blocks with a fault',
    columns: ['Block', 'Fault', 'Check', 'Simulation', 'Proof'],
    rows,
    notes: [
      `Of ${rows.length} faults, the check catches ${caughtBy(2)}, simulation ${caughtBy(3)} and proof ${caughtBy(4)}.`,
      `The columns give the rules of the errors, the first of ${RUNS} runs that fails, and the length of the counter-example.`,
    ],
  };
  yield await binaryPointers();
};

export default study;
