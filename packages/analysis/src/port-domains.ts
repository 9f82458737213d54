import { type NetId, type Netlist, type NetlistModule, type Port, topOf, withTop } from '@plesio/hdl-core/internal';
import { joinFamilies } from './circuit/circuit.js';
import { clockLogicOf } from './circuit/clock-logic.js';
import { Wiring } from './circuit/wiring.js';
import { circuitOf } from './crossings/undeclared-pins.js';
import { nodeOf } from './logic/gates.js';

/** Ports by name. */
export interface PortDomains {
  readonly clocks: readonly string[];
  /** The clock of each other port that has exactly one. Left empty when there is only one clock. */
  readonly clockOf: ReadonlyMap<string, string>;
}

const CLOCK_NAME = /cl(oc)?k|(^|_)s?ck(_|$)/i;

/**
 * A pin is a clock if its edges alone reach a clock input. Where several pins can make an edge, the check reports a
 * glitch whichever is the clock, and the names only tell the simulator which to drive.
 */
function findClocks(wiring: Wiring, named: readonly string[]): Port[] {
  const { cells, bits, design } = wiring;
  const used = cells.flatMap((cell) => {
    if (cell.kind === 'memory') return cell.writes.map((port) => port.clock);
    return cell.kind === 'register' ? [cell.clock] : cell.kind === 'check' && cell.timing ? [cell.timing.clock] : [];
  });
  const [alone, together] = [new Set<NetId>(), new Set<NetId>()];
  for (const clock of new Set(used.map((net) => nodeOf(bits.level(net))))) {
    const { sources } = clockLogicOf(wiring, clock);
    for (const bit of sources) (sources.length === 1 ? alone : together).add(bits.netOf(bit));
  }
  return design.ports.filter(
    ({ name, net, direction }) =>
      direction === 'input' &&
      cells[net].width === 1 &&
      (named.includes(name) ||
        alone.has(net) ||
        (together.has(net) && CLOCK_NAME.test(name) && !/en|sel|gate/i.test(name))),
  );
}

function withClocks(top: NetlistModule, clocks: readonly string[]): NetlistModule {
  const ports = top.ports.map((port): Port => {
    const domain = clocks.indexOf(port.name);
    return domain < 0 ? { ...port, isUndeclared: true } : { ...port, role: 'clock', domain };
  });
  const domains = clocks.map(
    (name) =>
      ({ name, clock: ports.findIndex((port) => port.name === name), resetStyle: 'none', edge: 'rising' }) as const,
  );
  return { ...top, ports, domains };
}

/**
 * For a design that declares no domains: its clock pins, `named` among them. An input belongs to the clock of the
 * registers that it feeds, and an output to the clock of those that feed it.
 */
export function inferPortDomains(netlist: Netlist, named: readonly string[] = []): PortDomains {
  const clocks = findClocks(new Wiring(netlist), named).map(({ name }) => name);
  const clockOf = new Map<string, string>();
  if (clocks.length < 2) return { clocks, clockOf };

  const { wiring, reaching } = circuitOf(new Wiring(withTop(netlist, withClocks(topOf(netlist), clocks))));
  for (const { name, net, role } of wiring.design.ports) {
    const driven = wiring.outputs.filter(({ port, box }) => !box && port.name === name).flatMap(({ nets }) => nets);
    const families = [net, ...driven].map((each) => reaching[each]).filter((family) => !family?.isAsync);
    const domain = families.reduce(joinFamilies, undefined)?.domain;
    if (role === 'data' && domain !== undefined) clockOf.set(name, clocks[domain]);
  }
  return { clocks, clockOf };
}
