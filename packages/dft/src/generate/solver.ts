// The SAT solver is the MiniSat of the ABC inside Yosys. On these questions it is several times as quick as that ABC's
// Glucose, and as the solvers on npm. The WebAssembly build lets ABC read only one file, so all goals go into one graph.
import { Gates, type Literal, nodeOf } from '@plesio/analysis/internal';
import { runYosys } from '@plesio/toolchain/internal';

/** Whether a literal can be true. The gates' variables come first, and are named by their place. */
export interface Question {
  readonly gates: Gates;
  readonly goal: Literal;
}

/** The variables that are 1 in a solution, with those that are 0; or that there is none; or that the effort has run out. */
export type Answer = ReadonlyMap<number, 0 | 1> | 'untestable' | 'aborted';

/** The `abc` command needs a gate to work on. */
const DUMMY = [
  'module \\dummy',
  ...['input 1 \\a', 'input 2 \\b', 'output 3 \\y'].map((port) => `wire ${port}`),
  'cell $_AND_ \\gate',
  ...['\\A \\a', '\\B \\b', '\\Y \\y'].map((pin) => `connect ${pin}`),
  'end',
  'end',
  '',
].join('\n');

/** In the binary AIGER format, whose numbering is that of the gates. */
function aigerOf({ left, right, size }: Gates, inputs: number, outputs: readonly Literal[]): Uint8Array {
  const bytes: number[] = [];
  for (let node = inputs + 1; node < size; node++) {
    for (let distance of [2 * node - right[node], right[node] - left[node]]) {
      for (; distance >= 0x80; distance >>>= 7) bytes.push((distance & 0x7f) | 0x80);
      bytes.push(distance);
    }
  }
  const header = [`aig ${size - 1} ${inputs} 0 ${outputs.length} ${size - 1 - inputs}`, ...outputs, ''].join('\n');
  return Buffer.concat([Buffer.from(header), Buffer.from(bytes)]);
}

/** All goals in one graph, which has only the variables that they read. */
function gather(questions: readonly Question[]): { aiger: Uint8Array; variables: number[] } {
  const graphs = [...new Set(questions.map(({ gates }) => gates))];
  const goalsIn = (gates: Gates): Literal[] => questions.filter((each) => each.gates === gates).map(({ goal }) => goal);
  const nodes = [...new Set(graphs.flatMap((gates) => gates.support(goalsIn(gates))))];
  const target = new Gates();
  const variables = new Map(nodes.map((node) => [node, target.variable()]));
  const copies = new Map(
    graphs.map((gates) => [
      gates,
      gates
        .substitute(goalsIn(gates), (node) => (gates.isVariable(node) ? variables.get(node) : undefined), target)
        .reverse(),
    ]),
  );
  const outputs = questions.map(({ gates }) => copies.get(gates)?.pop() ?? 0);
  return { aiger: aigerOf(target, nodes.length, outputs), variables: nodes.map((node) => node - 1) };
}

/** How many of the questions, from the first on, one run should take. ABC copies all their gates for each. */
export function batchSizeOf(questions: readonly Question[]): number {
  const [MOST_QUESTIONS, MOST_COPIES] = [500, 20_000_000];
  const seen = new Map<Gates, Set<number>>();
  let [count, size] = [0, 0];
  while (count < Math.min(questions.length, MOST_QUESTIONS) && count * size < MOST_COPIES) {
    const { gates, goal } = questions[count++];
    const known = seen.get(gates) ?? new Set([nodeOf(0)]);
    seen.set(gates, known);
    size -= known.size;
    for (const node of gates.cone([goal], (each) => known.has(each))) known.add(node);
    size += known.size;
  }
  return count;
}

/** Effort is counted in conflicts and not in time, so that a verdict does not depend on the machine. */
export async function solve(questions: readonly Question[], conflicts: number): Promise<Answer[]> {
  const { aiger, variables } = gather(questions);
  const steps = questions.flatMap((_, index) => [
    `echo @${index}`,
    `&cone -a -O ${index}`,
    '&put',
    `dsat -C ${conflicts}`,
    `write_cex ${index}.txt`,
    '&undo',
  ]);
  const script = ['write_blif kept.blif', 'read goals.aig', '&get', ...steps, 'read kept.blif', 'strash', 'map'];
  const commands = ['read_rtlil dummy.il', `abc -script +${script.join(';').replaceAll(' ', ',')}`];
  const { log, read } = await runYosys(commands, { 'dummy.il': DUMMY, 'goals.aig': aiger });

  const reports = log.split(/^ABC: @\d+ *$/m).slice(1);
  return questions.map((_, index) => {
    const verdict = /\b(UNSATISFIABLE|SATISFIABLE|UNDECIDED)\b/.exec(reports.at(index) ?? '')?.[1];
    if (verdict === undefined) throw new Error('The SAT solver has ended without a verdict');
    if (verdict !== 'SATISFIABLE') return verdict === 'UNDECIDED' ? 'aborted' : 'untestable';
    const bits = read(`${index}.txt`).replace(/#.*|\s/g, '');
    return new Map(variables.map((variable, place) => [variable, bits[place] === '1' ? 1 : 0]));
  });
}
