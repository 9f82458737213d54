import {
  type Cell,
  type DelayCell,
  type DelayRange,
  type EdgeDelays,
  isOperator,
  type MutexCell,
  type NetId,
} from '@plesio/hdl-core/internal';
import type { Expressions } from './expressions.js';
import type { Nets } from './nets.js';
import { indent, literal } from './syntax.js';

export const TIMESCALE = '`timescale 1ps / 1fs';

/** A range is written as its middle. */
const picoseconds = ({ min, max }: DelayRange): string => String(Math.round((min + max) / 2) / 1000);

/** Whether no change of one input can make the logic pass through a wrong value, in whatever order a simulator works it out. */
function isMonotone(cells: readonly Cell[], root: NetId): boolean {
  const polarities = new Map<NetId, boolean>([[root, true]]);
  for (const [net, isPositive] of polarities) {
    const cell = cells[net];
    let operands: [NetId, boolean][] = [];
    if (cell.kind === 'wire') operands = [[cell.input, isPositive]];
    else if (cell.kind === 'unary' && cell.operator === 'not') operands = [[cell.input, !isPositive]];
    else if (cell.kind === 'binary' && (cell.operator === 'and' || cell.operator === 'or'))
      operands = [cell.left, cell.right].map((each) => [each, isPositive]);
    else if (isOperator(cell)) return false;
    for (const [operand, polarity] of operands) {
      if (polarities.get(operand) === !polarity) return false;
      polarities.set(operand, polarity);
    }
  }
  return true;
}

/** Writes delays and mutexes for an event-driven simulator. */
export class TimedCells {
  constructor(
    private readonly nets: Nets,
    private readonly expressions: Expressions,
  ) {}

  /** Verilog has that delay itself. All others are written as processes. */
  isPlain({ isInertial, init, select, input }: DelayCell): boolean {
    return isInertial && init === undefined && select === undefined && isMonotone(this.nets.cells, input);
  }

  delay(net: NetId, cell: DelayCell): string[] {
    const { nets, expressions } = this;
    const name = nets.nameOf(net);
    const [first] = cell.delays;
    const [rise, fall] = [first.rise, first.fall].map(picoseconds);
    if (this.isPlain(cell))
      return [`assign #(${rise === fall ? rise : `${rise}, ${fall}`}) ${name} = ${expressions.of(cell.input)};`];

    const [input, sent, turn, due] = ['in', 'sent', 'turn', 'due'].map((part) => nets.claim(`${name}_${part}`));
    const time = this.timeOf(cell, sent);
    const isFixed = rise === fall && cell.select === undefined;
    const [state, send, receive] = cell.isInertial
      ? [
          [`integer ${turn} = 0, ${due};`],
          [`${turn} = ${turn} + 1;`, `${due} <= #(${time}) ${turn};`],
          [`always @(${due}) if (${due} == ${turn}) ${name} = ${sent};`],
        ]
      : isFixed
        ? [[], [`${name} <= #(${time}) ${sent};`], []]
        : [
            [`realtime ${due} = 0;`],
            // No edge overtakes the one before it.
            [
              `${due} = $realtime + (${time}) > ${due} ? $realtime + (${time}) : ${due} + 0.001;`,
              `${name} <= #(${due} - $realtime) ${sent};`,
            ],
            [],
          ];
    // The #0 lets the logic settle, since it has no glitch that takes no time.
    const process = [
      '#0;',
      `if (${input} !== ${sent}) begin`,
      ...indent([`${sent} = ${input};`, ...send]),
      'end',
      `@(${input});`,
    ];
    return [
      `wire ${input} = ${expressions.of(cell.input)};`,
      `reg ${sent}${cell.init === undefined ? '' : ` = ${literal(1, cell.init)}`};`,
      ...state,
      'always begin',
      ...indent(process),
      'end',
      ...receive,
    ];
  }

  /** It has no metastability, and the first request wins a tie. */
  mutex(net: NetId, { input, delay }: MutexCell): string[] {
    const name = this.nets.nameOf(net);
    const [requests, owner] = ['requests', 'owner'].map((part) => this.nets.claim(`${name}_${part}`));
    const wait = `#(${picoseconds(delay)})`;
    const turn = [
      `wait (|${requests});`,
      `#0 ${owner} = ${requests}[0] !== 1'b1;`,
      `${wait} if (${requests}[${owner}]) begin`,
      ...indent([`${name}[${owner}] = 1'b1;`, `wait (!${requests}[${owner}]);`, `${wait} ${name} = 2'b00;`]),
      'end',
    ];
    return [
      `wire [1:0] ${requests} = ${this.expressions.of(input)};`,
      `reg ${owner};`,
      'always begin',
      ...indent(turn),
      'end',
    ];
  }

  private timeOf({ delays, select }: DelayCell, level: string): string {
    const ofEdge = ({ rise, fall }: EdgeDelays): string =>
      picoseconds(rise) === picoseconds(fall)
        ? picoseconds(rise)
        : `(${level} === 1'b0 ? ${picoseconds(fall)} : ${picoseconds(rise)})`;
    if (select === undefined) return ofEdge(delays[0]);
    const selector = this.nets.nameOf(select);
    return delays
      .map((each, index) => (index === 0 ? ofEdge(each) : `${selector} === ${index} ? ${ofEdge(each)} : `))
      .reverse()
      .join('');
  }
}
