import { samplersOf, surveyOf, withBusWatches } from '@plesio/analysis/internal';
import { DesignError, type Netlist } from '@plesio/hdl-core';
import {
  type BusDriver,
  CellTable,
  checkContention,
  combineDrivers,
  overlay,
  errorAt,
  type FlatDesign,
  flatten,
  lowerTriStates,
  type NetId,
  pathOf,
  scopeOf,
  topOf,
  untangle,
  untimed,
  usersPlaceOf,
  withSkewWatches,
} from '@plesio/hdl-core/internal';
import { instrument, type Instruments, type Model } from '../metastability/instrument.js';

export interface Prepared {
  /** Without instances, tri-state nets or cycles. */
  readonly design: FlatDesign;
  /** For each tri-state pin, the inputs through which the testbench drives it. */
  readonly pinDrivers: ReadonlyMap<NetId, BusDriver>;
  readonly instruments?: Instruments;
}

export function prepare(netlist: Netlist, model?: Model): Prepared {
  const plain = flattenForSimulation(netlist);
  if (!model) return plain;
  const survey = surveyOf(netlist);
  const samplers = samplersOf(survey);
  if (samplers.samplers.length === 0) return plain;
  return { ...plain, ...instrument(withBusWatches(plain.design, survey), samplers, plain.pinDrivers, model) };
}

/** With each black box replaced by its model, and each declared skew watched. */
export function flattenWithModels(netlist: Netlist, { keepsBuses = false } = {}): FlatDesign {
  const flat = flatten(lowerTriStates(netlist, { forSimulation: true, keepsBuses }), { useModels: true });
  if (flat.opaque.length > 0) {
    const boxes = new Set(flat.opaque.map((scope) => netlist.modules[scope.module]));
    const hint = 'Give it one with the option model.';
    throw new DesignError(
      [...boxes].map(({ name, source }) =>
        errorAt(source, 'no-model', `The black box ${name} has no model to simulate.`, hint),
      ),
    );
  }
  return withSkewWatches(flat);
}

function flattenForSimulation(netlist: Netlist): Prepared {
  const flat = flattenWithModels(netlist);
  const { cells, selfTimed } = untimed(flat.cells);
  if (selfTimed.length > 0) {
    const scope = scopeOf(flat, selfTimed[0]);
    const place = usersPlaceOf(netlist, scope, cells[selfTimed[0]].source);
    const message = `'${pathOf(scope).join('.') || topOf(netlist).name}' has a declared loop or a mutex, which only the timed engine can run.`;
    const hint = 'Proofs and the cycle engine know no time. Give them the synchronous parts by themselves.';
    throw new DesignError([errorAt(place, 'needs-time', message, hint)]);
  }

  const table = new CellTable([...cells]);
  const pinDrivers = new Map<NetId, BusDriver>();
  cells.forEach((bus, net) => {
    if (bus.kind !== 'bus') return;
    const { width, source, name, states } = bus;
    table.source = source;
    const outside = {
      enable: table.append({ kind: 'input', width: 1, source }),
      value: table.append({ kind: 'input', width, source }),
    };
    pinDrivers.set(net, outside);
    const { merged, clash } = combineDrivers([outside, ...bus.drivers], width, table);
    const input = overlay(merged, bus.pull === 'up' ? table.ones(width) : table.zeros(width), table);
    checkContention(bus, clash, table);
    table.cells[net] = { kind: 'wire', width, source, name, states, input };
  });
  return { design: { ...flat, cells: untangle(table.cells).cells }, pinDrivers };
}
