import type { Netlist } from '@plesio/hdl-core';
import { flatten, type FlatScope, isIdentifier, pathOf, toIdentifier, topOf } from '@plesio/hdl-core/internal';
import { readVcd, type RecordedTrace } from '@plesio/sim/internal';
import type * as Page from './page/data.js';

/** A page with more would take long to open. */
const MOST_CHANGES = 5_000_000;

const inVcd = (name: string): string => (isIdentifier(name) ? name : toIdentifier(name));

/** By path in the waveform, the paths that Verilog's source spells otherwise. Findings use those. */
function spellingsOf(netlist: Netlist): Map<string, string> {
  const spellings = new Map(topOf(netlist).ports.map(({ name }) => [inVcd(name), name]));
  if (!netlist.modules.some(({ origin }) => origin)) return spellings;
  const { cells, scopes } = flatten(netlist, { useModels: true });
  const spelt = ({ parent, instance, name }: FlatScope): string[] =>
    parent && instance !== undefined
      ? [...spelt(parent), netlist.modules[parent.module].cells[instance].declared?.name ?? name]
      : [];
  for (const scope of scopes) {
    const [written, original] = [pathOf(scope), spelt(scope)];
    for (const { name, declared } of cells.slice(scope.offset, scope.offset + scope.size))
      if (name !== undefined && declared && !declared.isPart)
        spellings.set([...written, name].join('.'), [...original, declared.name].join('.'));
  }
  return spellings;
}

export function waveformPart(netlist: Netlist, vcd: string): Page.Waveform {
  const { signals, end, isCut } = readVcd(vcd, MOST_CHANGES);
  const spellings = spellingsOf(netlist);
  const ports = new Map(topOf(netlist).ports.map((port) => [inVcd(port.name), port]));
  const indices = new Map<RecordedTrace, number>();
  const indexOf = (trace: RecordedTrace): number => {
    if (!indices.has(trace)) indices.set(trace, indices.size);
    return indices.get(trace) ?? 0;
  };
  const listed = signals.map(({ path, width, trace, states, marks }): Page.Signal => ({
    path: spellings.get(path) ?? path,
    width,
    isPort: ports.has(path),
    isSigned: ports.get(path)?.signed === true,
    trace: indexOf(trace),
    states: states && indexOf(states),
    marks: marks?.times.length ? indexOf(marks) : undefined,
  }));
  const traces = [...indices.keys()];
  return {
    signals: listed,
    traces: traces.map(({ times, values }) => ({
      steps: times.map((time, index) => time - (index > 0 ? times[index - 1] : 0)).join(),
      values: values.map((value) => value.replaceAll(',', ';')).join(),
    })),
    end,
    changes: traces.reduce((sum, { times }) => sum + times.length, 0),
    isCut,
  };
}
