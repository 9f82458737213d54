import type { ClockGuarantee } from 'plesio/testing';
import type { Table } from './study.js';

/** The guarantees of each run of one network. */
export interface Sweep {
  readonly name: string;
  readonly runs: readonly (readonly ClockGuarantee[])[];
}

const marginOf = ({ relation, measured, bound }: ClockGuarantee): number =>
  relation === '≤' ? bound - measured : measured - bound;

/** A row for each guarantee and a column for each network, with the closest that any run came. One that no run has tested fails. */
export function guaranteeTable(title: string, sweeps: readonly Sweep[]): Table {
  const rows = sweeps[0].runs[0].map(({ name, unit }, index) => {
    const closest = sweeps.map(({ runs }) =>
      runs
        .map((run) => run[index])
        .filter(({ measured }) => !Number.isNaN(measured))
        .sort((one, other) => marginOf(one) - marginOf(other))
        .at(0),
    );
    const cells = closest.map((each) =>
      each ? `${Math.round(each.measured)} ${each.relation} ${Math.round(each.bound)}` : 'not tested',
    );
    return { cells: [`${name}, ${unit}`, ...cells], holds: closest.every((each) => each?.holds) };
  });
  return {
    title: `${title}: the closest run (simulated) against the bound (calculated)`,
    columns: ['Guarantee', ...sweeps.map(({ name }) => name)],
    rows: [{ cells: ['runs', ...sweeps.map(({ runs }) => String(runs.length))], holds: true }, ...rows],
  };
}
