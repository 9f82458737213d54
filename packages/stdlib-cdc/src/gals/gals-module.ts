import {
  type AnySignal,
  Async,
  Bool,
  checkChoice,
  checkOptionNames,
  connect,
  type DataType,
  declareSynchronous,
  deriveDomain,
  type Domain,
  domainOptionsOf,
  Input,
  instance,
  Module,
  type OrientedType,
  refuseOption,
  type UIntType,
} from '@plesio/hdl-core';
import { constraint } from '../clockless/constraints.js';
import type { Converter } from '../streams/ends.js';
import { PipelineStage } from '../streams/pipeline-stage.js';
import { islandDomain, IslandPins } from './channels.js';
import type { PausedClock } from './clock-plan.js';
import { PausibleClock } from './pausible-clock.js';
import { type GalsPortStyle, PORT_STYLES, receivingPortOf, sendingPortOf } from './port-styles.js';
import { cellsOf, checkTiming, periodOf, type TimedOptions } from './timing.js';
import { type Piece, type WrappedPorts, wrapPorts } from './wrapped-ports.js';

type Styles = Readonly<Record<string, GalsPortStyle | 'synchronous'>>;
type NoStyles = Readonly<Record<string, GalsPortStyle>>;

export interface GalsModuleOptions<M extends Module, S extends Styles> extends PausedClock, TimedOptions {
  /** The island: a module with one clock. */
  readonly module?: M;
  /** How its streams cross. By default `'poll'`. */
  readonly style?: GalsPortStyle;
  /** Exceptions, by the name of the port. A `'synchronous'` one stays a stream on the island's clock. */
  readonly styles?: S;
  /** The edges for which the island stays in reset. */
  readonly resetCycles?: number;
}

const OWN_PORTS = { reset: Async(Input(Bool)), island: Async(IslandPins) };

type Kept<S> = { [K in keyof S]: S[K] extends 'synchronous' ? K : never }[keyof S];
type GalsPorts<M extends Module, S> = typeof OWN_PORTS & { io: OrientedType<WrappedPorts<M['ports'], Kept<S>>, false> };
type StreamPiece = Extract<Piece, { kind: 'stream' }>;

interface Ends {
  readonly stream: AnySignal;
  readonly channel: AnySignal;
  readonly pause: AnySignal;
}

/** Checks a port's timing, and gives what places it. */
function planPort(piece: StreamPiece, style: GalsPortStyle, options: TimedOptions, clock: PausedClock) {
  const { type, isInput } = piece;
  const name = piece.path.join('_');
  // A register keeps the port's latches from the island's logic, which so has a whole period. In front of a demand
  // port it would fetch words that the island has not asked for.
  const Stage = style === 'demand' ? undefined : PipelineStage({ type, cut: isInput ? 'forward' : 'backward' });
  const timing = Stage || !isInput ? { ...options.timing, logic: undefined } : options.timing;
  const settings = { type, timing, unchecked: options.unchecked };
  const Port: Module = isInput ? receivingPortOf(style, settings, clock) : sendingPortOf(style, settings, clock);

  return (domain: Domain, { stream, channel, pause }: Ends): void => {
    const port = place(Port, domain, `${name}_port`);
    connect(signalAt(port, ['pause']), pause);
    connect(signalAt(port, ['channel']), channel);
    const near = signalAt(port, [isInput ? 'pop' : 'push']);
    if (!Stage) return connect(near, stream);
    const stage = instance(Stage, { domain, name: `${name}_stage` });
    connect<AnySignal>(isInput ? near : stream, stage.push);
    connect<AnySignal>(stage.pop, isInput ? stream : near);
  };
}

const signalAt = (root: object, path: readonly string[]): AnySignal =>
  path.reduce((signal, key) => (signal as Record<string, object>)[key], root) as AnySignal;

/** Places a module of one domain, whether that is implicit or a group. */
function place(module: Module, domain: Domain, name: string): object {
  const group = Object.entries(module.ports).find(([, port]) => port.kind === 'domain')?.[0];
  const placeAny = instance as (module: Module, domains: object, options: { name: string }) => object;
  return placeAny(module, { [group ?? 'domain']: domain }, { name });
}

function checkStyles(styles: Styles, module: Module): void {
  const withStreams = wrapPorts(module.ports, () => false).pieces.filter(({ kind }) => kind === 'stream');
  checkOptionNames('styles', styles, [...new Set(withStreams.map(({ port }) => port))]);
  for (const [port, style] of Object.entries(styles))
    checkChoice(`styles.${port}`, style, [...PORT_STYLES, 'synchronous']);
}

/**
 * Makes an island of a synchronous module: it gets a `PausibleClock` of its own, and a port for each of its streams,
 * also those inside bundles and vectors. `io` has the module's ports, with a `FourPhaseChannel` in place of each stream.
 * Join those with `connect` or `joinChannels`. All other ports belong to `islandDomain(gals.island)`.
 *
 * The module may have any reset style and either edge, and its `frequency` is the default of `period`. Islands that are
 * joined must be reset together. With `'demand'`, the clock stops from a cycle in which the module is ready for a word,
 * or sends one, until that word has moved.
 */
export function GalsModule<M extends Module = Converter<UIntType<8>, UIntType<8>>, const S extends Styles = NoStyles>(
  options?: GalsModuleOptions<M, S>,
): Module<GalsPorts<M, S>>;
export function GalsModule(options: GalsModuleOptions<Module, Styles> = {}): Module {
  const names = ['module', 'period', 'variant', 'style', 'styles', 'resetCycles', 'timing', 'unchecked'];
  checkOptionNames('GalsModule', options, names);
  const { module = PipelineStage<DataType>(), styles = {}, variant, resetCycles, timing, unchecked } = options;
  const domains = domainOptionsOf(module);
  if (domains.length > 1)
    refuseOption(`An island has one clock, but ${module.name} has ${domains.length}.`, 'Wrap each part by itself.');
  const { edge, frequency } = domains.at(0) ?? {};
  const { period = frequency } = options;
  const usual = checkChoice('style', options.style ?? 'poll', PORT_STYLES);
  checkStyles(styles, module);
  const styleOf = (port: string): Styles[string] => (Object.hasOwn(styles, port) ? styles[port] : usual);

  const { clockToOutput, logic, setup } = cellsOf(timing);
  const longestPath = clockToOutput.max + logic.max + setup.max;
  checkTiming('GalsModule', options, [
    constraint('cycle', "the island's logic fits into a period", [longestPath, '≤', periodOf(period)]),
  ]);
  const { type, pieces } = wrapPorts(module.ports, (port) => styleOf(port) === 'synchronous');
  const streams = pieces.flatMap((piece) => {
    const style = styleOf(piece.port);
    if (piece.kind !== 'stream' || style === 'synchronous') return [];
    return [{ path: piece.path, placePort: planPort(piece, style, options, { period, variant }) }];
  });
  const Clock = PausibleClock({ ports: streams.length, period, variant, resetCycles, timing, unchecked });

  return Module(options.module ? `Gals${module.name}` : 'GalsModule', { ...OWN_PORTS, io: Async(type) }, (outer) => {
    const clock = instance(Clock, { name: 'clock' });
    clock.reset.set(outer.reset);
    connect(clock.island, outer.island);
    const domain = islandDomain(clock.island);
    // Only the rising edge can be held off. A module that states no reset style gets the one that it has at the top.
    const inverted = edge === 'falling' ? { clock: clock.island.clock.not(), edge } : {};
    const core = place(module, deriveDomain(domain, { ...inverted, reset: 'sync' }), 'core');

    streams.forEach(({ path, placePort }, index) =>
      placePort(domain, { stream: signalAt(core, path), channel: signalAt(outer.io, path), pause: clock.pause[index] }),
    );
    for (const { kind, path } of pieces) {
      if (kind !== 'stream') connect(signalAt(outer.io, path), signalAt(core, path));
      if (kind === 'synchronous') declareSynchronous(domain, signalAt(outer.io, path));
    }
  });
}
