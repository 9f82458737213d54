import { checkNames, groupBy } from '../search/collections.js';
import { isOperation, variableOf } from './automaton.js';

/** Labels, as a list or with spaces between them. Ticks do not count. */
export type Trace = string | readonly string[];

function projectionsOf(trace: Trace): Map<string, string[]> {
  const labels = typeof trace === 'string' ? trace.split(/\s+/) : checkNames('A trace', trace);
  return groupBy(labels.filter(isOperation), variableOf);
}

/** Whether on each variable the first trace has a prefix of what the second has. */
export function isTracePrefix(first: Trace, second: Trace): boolean {
  const longer = projectionsOf(second);
  return [...projectionsOf(first)].every(([variable, own]) =>
    own.every((each, at) => longer.get(variable)?.[at] === each),
  );
}

/** Whether two traces have the same operations on each variable, so that no FIFO can tell them apart. */
export const areTracesEquivalent = (first: Trace, second: Trace): boolean =>
  isTracePrefix(first, second) && isTracePrefix(second, first);

/** Whether two traces do not contradict each other: on each variable, one has a prefix of what the other has. */
export function areTracesCompatible(first: Trace, second: Trace): boolean {
  const other = projectionsOf(second);
  return [...projectionsOf(first)].every(([variable, own]) =>
    own.every((each, at) => (other.get(variable)?.[at] ?? each) === each),
  );
}
