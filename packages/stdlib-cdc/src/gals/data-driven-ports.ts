import {
  Async,
  Bool,
  checkInteger,
  checkOptionNames,
  type DataType,
  declareSynchronous,
  Flipped,
  Input,
  Module,
  Output,
  pack,
  RegNext,
  type UIntType,
  unpack,
  Vec,
} from '@plesio/hdl-core';
import { constraint } from '../clockless/constraints.js';
import { declareFlushingReset } from '../clockless/contracts.js';
import { typeOr } from '../payload.js';
import { assertAnswersInTurn, assertRequestsInTurn, FourPhaseChannel, IslandPins } from './channels.js';
import { type GalsPortOptions, PORT_OPTIONS } from './port-parts.js';
import { closeRing, lineFor, ringLine } from './ring.js';
import { driveIsland, intakeTimeOf, takeOperand } from './started-island.js';
import { type Cells, cellsOf, checkTiming, matched, periodOf, settlingOf } from './timing.js';

export interface DataDrivenOutputPortOptions<T extends DataType> extends GalsPortOptions<T> {
  /** The shortest period, or a frequency. */
  readonly period?: string;
}

export interface DataDrivenInputPortOptions<T extends DataType> extends DataDrivenOutputPortOptions<T> {
  readonly inputs?: number;
}

const RING_PORTS = { reset: Async(Input(Bool)), island: Async(IslandPins) };

function planRing(owner: string, options: DataDrivenOutputPortOptions<DataType>): { cells: Cells; line: number } {
  const [cells, period] = [cellsOf(options.timing), periodOf(options.period)];
  const { clockTree, clockToOutput, logic, setup, hold } = cells;
  const line = lineFor(period, cells);
  checkTiming(owner, options, [
    constraint('period', 'the ring fits into a period', [period - 2 * line, '≤', period]),
    constraint('cycle', "the island's logic fits into a period", [
      clockToOutput.max + logic.max + setup.max,
      '≤',
      period,
    ]),
    constraint('hold', 'an edge has passed the island before the ring falls', [
      clockTree.max + hold.max,
      '<',
      period / 2,
    ]),
  ]);
  return { cells, line: Math.max(0, line) };
}

/**
 * The clock of an island that sends `data` at each of its edges. The next edge waits for the end of the handshake, so
 * there is one pulse for each word, and neither a mutex nor a synchronizer. No phase is shorter than half of `period`.
 */
export function DataDrivenOutputPort<T extends DataType = UIntType<8>>(options: DataDrivenOutputPortOptions<T> = {}) {
  checkOptionNames('DataDrivenOutputPort', options, [...PORT_OPTIONS, 'period']);
  const { cells, line } = planRing('DataDrivenOutputPort', options);
  const type = typeOr(options.type);
  const ports = { ...RING_PORTS, data: Async(Input(type)), channel: Async(FourPhaseChannel(type)) };

  return Module('DataDrivenOutputPort', ports, ({ reset, island, data, channel }) => {
    declareFlushingReset(reset, line, settlingOf(cells));
    const ring = closeRing(cells, reset, (isLow) => [channel.acknowledge.not(), ringLine('line', isLow, line)]);
    const domain = driveIsland(cells, island, ring, reset);
    declareSynchronous(domain, data);
    channel.data.set(unpack(type, RegNext(pack(data), { domain, name: 'word' })));
    channel.request.set(matched(ring, cells.clockTree.max + cells.clockToOutput.max, 'bundling'));
    assertAnswersInTurn(channel.request, channel.acknowledge, reset);
  });
}

/**
 * The clock of an island that takes a word from each of `channels` at each of its edges. It has one pulse for each set
 * of words, and nothing moves in between. The island cannot refuse a word, as it has no clock with which to change its
 * mind. Its registers need the asynchronous reset that `islandDomain` gives.
 */
export function DataDrivenInputPort<T extends DataType = UIntType<8>>(options: DataDrivenInputPortOptions<T> = {}) {
  checkOptionNames('DataDrivenInputPort', options, [...PORT_OPTIONS, 'period', 'inputs']);
  const { cells, line } = planRing('DataDrivenInputPort', options);
  const type = typeOr(options.type);
  const inputs = checkInteger('inputs', options.inputs ?? 1, { min: 1, max: 256 });
  const ports = {
    ...RING_PORTS,
    channels: Async(Flipped(Vec(FourPhaseChannel(type), inputs))),
    words: Async(Output(Vec(type, inputs))),
  };

  return Module('DataDrivenInputPort', ports, ({ reset, island, channels, words }) => {
    declareFlushingReset(reset, line, settlingOf(cells));
    const shortfall = intakeTimeOf(cells) - cells.cElement.min;
    const requests = channels.map(({ request }, index) => matched(request, shortfall, `bundling${index}`));
    const ring = closeRing(cells, reset, (isLow) => [...requests, ringLine('line', isLow, line)]);
    const intake = { cells, island: driveIsland(cells, island, ring, reset), reset, isComplete: ring };
    declareSynchronous(intake.island, words);
    channels.forEach(({ request, acknowledge, data }, index) => {
      words[index].set(unpack(type, takeOperand(`word${index}`, intake, request, pack(data))));
      acknowledge.set(ring);
      assertRequestsInTurn(request, ring, reset);
    });
  });
}
