import {
  isShownValue,
  operandsOf,
  type ShownValue,
  type CheckCell,
  type Clocked,
  type LatchCell,
  type MemoryCell,
  type MessagePart,
  type NetId,
  type RegisterCell,
} from '@plesio/hdl-core/internal';
import type { Expressions } from './expressions.js';
import type { Nets } from './nets.js';
import { clause, ifChain, Statements } from './statements.js';
import { allowing, indent, literal, selectOf, stringContent } from './syntax.js';

const FORMATS = { decimal: 'd', signed: 'd', hex: 'h', octal: 'o', binary: 'b', text: 's' };

function formatOf({ radix, padding }: ShownValue): string {
  const showsAllDigits = radix === 'hex' || radix === 'octal' || radix === 'binary';
  if (!padding) return `%${showsAllDigits ? '' : '0'}${FORMATS[radix]}`;
  return `%${padding.fill === '0' && padding.width > 0 ? '0' : ''}${padding.width}${FORMATS[radix]}`;
}

/** Items grouped by the edge they act on, each group in its order. */
export function byEdge<T>(items: readonly T[], timingOf: (item: T) => Clocked): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const { clock, edge } = timingOf(item);
    const group = groups.get(`${clock} ${edge}`);
    if (group) group.push(item);
    else groups.set(`${clock} ${edge}`, [item]);
  }
  return [...groups.values()];
}

/** An event-driven simulator sees no change in a level that is there from the start, so it needs to be told. */
const atStart = (statement: string): string[] => [
  '`ifndef SYNTHESIS',
  '`ifndef VERILATOR',
  `initial ${statement}`,
  '`endif',
  '`endif',
];

/** Writes the `always` and `initial` blocks of a module. */
export class Processes {
  private readonly statements: Statements;

  constructor(
    private readonly nets: Nets,
    private readonly expressions: Expressions,
    isSplitOff: (net: NetId) => boolean,
  ) {
    this.statements = new Statements(nets, expressions, isSplitOff);
  }

  register(net: NetId, cell: RegisterCell): string[] {
    const { nets, expressions } = this;
    const { reset } = cell;
    const name = nets.nameOf(net);
    let body = this.statements.updateOf(net, cell);
    if (body.length === 0) body = [`${name} <= ${name};`];
    let events = this.edgeOf(cell);
    let start: string[] = [];

    if (reset) {
      const pin = reset.async ? nets.nameOf(reset.signal) : expressions.operand(reset.signal);
      if (reset.async) events += ` or ${reset.activeLow ? 'negedge' : 'posedge'} ${pin}`;
      const onReset = [`${name} <= ${expressions.constantFor(net, reset.value)};`];
      const active = reset.activeLow ? `!${pin}` : pin;
      body = ifChain([
        [active, onReset],
        [undefined, body],
      ]);
      if (reset.async && cell.init !== reset.value) start = atStart(`if (${active}) ${onReset[0]}`);
    }
    // Yosys merges twin registers unless their blocks are kept too.
    return [
      `${cell.attributes?.keep === undefined ? '' : '(* keep *) '}always @(${events}) begin`,
      ...indent(body),
      'end',
      ...start,
    ];
  }

  latch(net: NetId, { enable, data }: LatchCell): string[] {
    const { nets, expressions } = this;
    const statement = `if (${expressions.of(enable)}) ${nets.nameOf(net)} <= ${expressions.of(data)};`;
    return [...allowing(['LATCH', 'COMBDLY'], [`always @* ${statement}`]), ...atStart(statement)];
  }

  memory(net: NetId, cell: MemoryCell): string[][] {
    const { nets, expressions } = this;
    const name = nets.nameOf(net);
    const writers = byEdge(cell.writes, (port) => port).map((ports) => {
      const writes = ports.map(({ enable, address, data, low }) => {
        const { width } = nets.cells[data];
        const write = `${name}[${expressions.of(address)}]${width < cell.width ? selectOf(low, width) : ''} <= ${expressions.of(data)};`;
        return nets.cells[enable].kind === 'const' ? write : `if (${expressions.of(enable)}) ${write}`;
      });
      return [`always @(${this.edgeOf(ports[0])}) begin`, ...indent(writes), 'end'];
    });
    return cell.init ? [this.contents(name, cell, cell.init), ...writers] : writers;
  }

  /** Assertions and prints. Covers have no effect in a plain simulation. */
  checks(cells: readonly CheckCell[]): string[] {
    const exported = cells.filter(({ check, isInitial }) => check !== 'cover' && check !== 'contention' && !isInitial);
    const block = (head: string, group: readonly CheckCell[]): string[] => {
      const body = group.flatMap((cell) => clause(`if (${this.expressions.of(cell.trigger)})`, this.report(cell)));
      return [`${head} begin`, ...indent(body), 'end'];
    };
    const clocked = exported.flatMap((cell) => (cell.timing ? [{ cell, timing: cell.timing }] : []));
    const isFixed = (cell: CheckCell): boolean =>
      operandsOf(cell).every((net) => this.nets.cells[net].kind === 'const');
    return [
      ...byEdge(clocked, ({ timing }) => timing).flatMap((group) =>
        block(
          `always @(${this.edgeOf(group[0].timing)})`,
          group.map(({ cell }) => cell),
        ),
      ),
      ...exported
        .filter((cell) => !cell.timing)
        .flatMap((cell) => block(isFixed(cell) ? 'initial' : 'always @*', [cell])),
    ];
  }

  private edgeOf({ clock, edge }: Clocked): string {
    return `${edge === 'rising' ? 'posedge' : 'negedge'} ${this.nets.nameOf(clock)}`;
  }

  private contents(name: string, { depth, width }: MemoryCell, words: readonly bigint[]): string[] {
    const lines = words.map((word, address) => `${name}[${address}] = ${literal(width, word)};`);
    if (words.length === depth) return ['initial begin', ...indent(lines), 'end'];
    const index = this.nets.claim(`${name}_index`);
    lines.push(
      `for (${index} = ${words.length}; ${index} < ${depth}; ${index} = ${index} + 1) ${name}[${index}] = ${literal(width, 0n)};`,
    );
    return [`integer ${index};`, 'initial begin', ...indent(lines), 'end'];
  }

  private report({ check, message, continues }: CheckCell): string[] {
    if (check === 'print') return this.display('', message, continues);
    const lead = `${check === 'assume' ? 'Assumption' : 'Assertion'} failed in %m${message.length > 0 ? ': ' : ''}`;
    return [...this.display(lead, message), '$finish;'];
  }

  /** A state is shown by name, which takes a statement of its own between the rest of the line. */
  private display(lead: string, message: readonly MessagePart[], continues = false): string[] {
    const { expressions } = this;
    const lines: string[] = [];
    const asFormat = (text: string): string => stringContent(text).replaceAll('%', '%%');
    let [format, values] = [lead, ''];
    for (const part of message) {
      if (typeof part === 'string') format += asFormat(part);
      else if (!isShownValue(part)) {
        format += `%${part.time.width}t`;
        values += ', $time';
      } else if (!part.states) {
        format += formatOf(part);
        values += `, ${part.radix === 'signed' ? `$signed(${expressions.of(part.net)})` : expressions.of(part.net)}`;
      } else {
        const [selector, { width }] = [expressions.of(part.net), this.nets.cells[part.net]];
        const arms = part.states.map((state, code) => `${literal(width, BigInt(code))}: $write("${asFormat(state)}");`);
        lines.push(
          `$write("${format}"${values});`,
          `case (${selector})`,
          ...indent([...arms, `default: $write("?%0d", ${selector});`]),
          'endcase',
        );
        [format, values] = ['', ''];
      }
    }
    return [...lines, `${continues ? '$write' : '$display'}("${format}"${values});`];
  }
}
