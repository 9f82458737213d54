import { checkChoice, type Module, type Netlist, refuseOption } from '@plesio/hdl-core';
import { checkNames, entriesOf, freeName } from '../search/collections.js';
import { limitOf, type SearchOptions } from '../search/verdict.js';
import type { Sum } from '../stg/controller.js';
import { labelOfEdge, type SignalTransitionGraph } from '../stg/stg.js';
import { type Logic, TRUE } from './bdd.js';
import { type Environment, environmentOf } from './environment.js';
import { type Bit, FlatCircuit } from './flat-circuit.js';
import { edgeSumOf, sumOf, type WireRules } from './rules.js';
import { StateBits } from './state-bits.js';
import { type CircuitNet, type CircuitWire, netOfWires } from './wires.js';

/** What `netOfCircuit` takes. A name is a port, a path such as `fifo.stage0`, or a bit such as `request[1]`. */
export interface CircuitOptions extends SearchOptions {
  /** It drives inputs. A graph also says which edges of its other signals the circuit may make, and when. */
  readonly environment?: SignalTransitionGraph | WireRules;
  /** The port or net of each of the environment's signals that has another name in the design. */
  readonly nets?: Readonly<Record<string, string>>;
  /** Of inputs that the environment does not drive. By default they are low. */
  readonly levels?: Readonly<Record<string, boolean>>;
  /** Outputs to leave out, with all the logic that only they need. */
  readonly without?: readonly string[];
}

/** Turns the moving bits of a circuit into wires, with the names that the environment knows them by. */
class Extractor {
  readonly wires: CircuitWire[] = [];
  private readonly names: string[] = [];
  private readonly taken: Set<string>;
  private readonly clocks = new Map<Logic, string>();
  private readonly logic: ReturnType<StateBits['logic']>;

  constructor(
    private readonly state: StateBits,
    { wires, watched }: Environment,
  ) {
    this.logic = state.logic();
    this.taken = new Set([...wires, ...watched].map(({ name }) => name));
  }

  logicAt({ net, bit }: Bit): Logic {
    return this.logic.wordOf(net)[bit];
  }

  /** Gives a name to the wire that this net is, if it is one and has none yet. */
  adopt(name: string, at: Bit): boolean {
    const [index, level = false] = this.state.bdd.literalOf(this.logicAt(at)) ?? [0];
    if (!level || index in this.names) return false;
    this.names[index] = name;
    this.taken.add(name);
    return true;
  }

  nameTheRest(named: FlatCircuit['named'], cone: ReadonlySet<number>): void {
    for (const each of named) if (cone.has(each.net) && !this.taken.has(each.name)) this.adopt(each.name, each);
    for (const index of this.state.moving) this.names[index] ??= this.claim(this.state.cellOf(index).kind);
  }

  /** A wire that follows some logic. */
  addFollower(name: string, next: Logic, initial?: boolean, kind: CircuitWire['kind'] = 'gate'): void {
    const { bdd, levels } = this.state;
    const level =
      initial ?? bdd.cubesOf(next).some((cube) => cube.every(([index, wanted]) => levels[index] === wanted));
    const [rises, falls] = [edgeSumOf(this.sum(next), name, false), edgeSumOf(this.sum(bdd.not(next)), name, true)];
    this.wires.push({ name, initial: level, rises, falls, kind });
  }

  addBit(index: number): void {
    const { bdd, levels } = this.state;
    const [name, initial] = [this.names[index], levels[index]];
    const { next, sample } = this.state.conductOf(this.logic, index);
    if (!sample || sample.clock <= TRUE)
      return this.addFollower(name, next, initial, this.state.cellOf(index).kind === 'mutex' ? 'grant' : 'gate');

    // A flip-flop takes its data with the edge, and shows it some time later.
    const inner = this.claim(`${name}.state`);
    const [rises, falls] = [edgeSumOf(this.sum(next), name, false), edgeSumOf(this.sum(bdd.not(next)), name, true)];
    const takes = {
      at: this.edgeOf(sample.clock, name),
      high: this.sum(sample.data),
      low: this.sum(bdd.not(sample.data)),
    };
    this.wires.push(
      { name: inner, initial, kind: 'gate', rises, falls, takes },
      { name, initial, kind: 'gate', rises: [[[inner, true]]], falls: [[[inner, false]]] },
    );
  }

  /** A clock that logic makes gets a wire of its own. */
  private edgeOf(clock: Logic, register: string): string {
    const literal = this.state.bdd.literalOf(clock);
    if (literal) return labelOfEdge(this.names[literal[0]], literal[1]);
    const name = this.clocks.get(clock) ?? this.claim(`${register}.clock`);
    if (!this.clocks.has(clock)) this.addFollower(name, clock);
    this.clocks.set(clock, name);
    return labelOfEdge(name, true);
  }

  private sum(logic: Logic): Sum {
    return sumOf(this.state.bdd, logic, this.names);
  }

  private claim(wanted: string): string {
    const name = freeName(wanted, (each) => this.taken.has(each));
    this.taken.add(name);
    return name;
  }
}

/**
 * Turns a design's netlist into a net, closed by its environment. Each gate, delay, latch, flip-flop and grant of a mutex
 * becomes a wire that may take any time. Other logic takes none. The net starts in the state that the reset leaves.
 */
export function netOfCircuit(design: Module | Netlist, options: CircuitOptions = {}): CircuitNet {
  const limit = limitOf('netOfCircuit', options, ['environment', 'nets', 'levels', 'without']);
  const circuit = new FlatCircuit(design, new Map(entriesOf('nets', options.nets)));
  const environment = environmentOf(options.environment ?? {}, (name) => circuit.find(name) !== undefined, limit);
  const isPin = (at?: Bit): at is Bit => at !== undefined && circuit.cells[at.net].kind === 'input';
  const ports = `Its ports are ${circuit.design.ports.map(({ name }) => name).join(', ')}.`;
  const pinOf = (name: string): Bit => {
    const at = circuit.find(name);
    return isPin(at) ? at : refuseOption(`${circuit.name} has no one-bit input '${name}'.`, ports);
  };
  // Rules may have wires of their own, but only for other rules to read.
  const tested = environment.wires.flatMap(({ rises, falls, takes }) => [rises, falls, takes?.high ?? []].flat(2));
  const isHelper = (name: string): boolean => !circuit.find(name) && tested.some(([other]) => other === name);
  const driven = environment.wires
    .filter(({ name }) => !isHelper(name))
    .map((wire) => ({ ...wire, at: pinOf(wire.name) }));
  const watched = environment.watched.map((each) => ({
    ...each,
    at: circuit.find(each.name) ?? refuseOption(`${circuit.name} has no one-bit port or net '${each.name}'.`, ports),
  }));
  const held = entriesOf('levels', options.levels).map(([name, level]) => ({
    at: pinOf(name),
    initial: checkChoice(`The level of ${name}`, level, [true, false]),
  }));

  const cone = circuit.coneOf([
    ...[...driven, ...watched].map(({ at }) => at.net),
    ...circuit.outputsWithout(checkNames('without', options.without)),
  ]);
  const state = new StateBits(circuit, cone);
  const set = (at: Bit, level: boolean): void => {
    const index = state.numberOf(at);
    if (index !== undefined) state.levels[index] = level;
  };
  const resets = circuit.resetPins();
  for (const isInReset of [true, false]) {
    for (const pin of resets) set(pin, pin.active === isInReset);
    for (const { at, initial } of [...held, ...driven])
      if (!isInReset || !resets.some(({ net, bit }) => net === at.net && bit === at.bit)) set(at, initial);
    if (isInReset) state.settle(resets.length > 0);
  }
  for (const { at } of driven) state.moving.add(state.numberOf(at) ?? 0);
  state.spread();

  const extractor = new Extractor(state, environment);
  for (const { name, at } of driven)
    if (!extractor.adopt(name, at)) refuseOption(`The environment drives the pin '${name}' under two names.`);
  const unnamed = watched.filter(({ name, at }) => !extractor.adopt(name, at));
  extractor.nameTheRest(circuit.named, new Set(cone));
  for (const { name, at } of unnamed) extractor.addFollower(name, extractor.logicAt(at));
  for (const index of [...state.moving].sort((a, b) => a - b))
    if (state.cellOf(index).kind !== 'input') extractor.addBit(index);
  for (const { name, initial } of watched)
    if (extractor.wires.some((wire) => wire.name === name && wire.initial !== (initial ?? wire.initial)))
      refuseOption(
        `The environment expects ${name} to start ${initial ? 'high' : 'low'}, and in ${circuit.name} it does not.`,
      );

  const isTied = (net: number): boolean => [...resets, ...driven.map(({ at }) => at)].every((at) => at.net !== net);
  const inputs = circuit.design.ports.filter(({ direction }) => direction === 'input');
  const tied = inputs.filter(({ net }) => isTied(net)).map(({ name }) => name);
  return netOfWires(circuit.name, [...environment.wires, ...extractor.wires], tied, environment.surroundings);
}
