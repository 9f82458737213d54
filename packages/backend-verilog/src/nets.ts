import {
  type Cell,
  countUses,
  isOperator,
  NameSpace,
  type NetId,
  type NetlistModule,
  operandsOf,
  postOrder,
  toIdentifier,
} from '@plesio/hdl-core/internal';
import { KEYWORDS } from './keywords.js';
import { isLookup } from './legalize.js';
import { escaped, literal, rangeOf } from './syntax.js';

/** In operators, of which one on words counts as three. A larger expression is cut by a wire, for the reader and for parsers that recurse. */
const LARGEST_EXPRESSION = 24;
/** A condition this small is repeated where it is needed; a made-up name would say less. */
const LARGEST_REPEATED = 3;

const canBeInline = (cell: Cell): boolean =>
  cell.name === undefined && (isOperator(cell) || cell.kind === 'read' || cell.kind === 'wire');

function ownSize(cell: Cell): number {
  if (cell.kind === 'case') return cell.arms.length;
  return cell.kind === 'slice' ? 0 : cell.kind === 'binary' && cell.width > 1 ? LARGEST_REPEATED : 1;
}

/** Both operands are extended with their sign, which synthesis tools recognise only when they are told. */
export function isSignedProduct(cell: Cell, cells: readonly Cell[]): boolean {
  if (cell.kind !== 'binary' || cell.operator !== 'mul') return false;
  const [left, right] = [cells[cell.left], cells[cell.right]];
  if (left.kind !== 'extend' || right.kind !== 'extend' || !left.signed || !right.signed || left.name || right.name)
    return false;
  return cells[left.input].width + cells[right.input].width === cell.width;
}

/** One unsigned neighbour would make these unsigned, so they stand alone. */
function isSignedOperation(cell: Cell, cells: readonly Cell[]): boolean {
  return (
    cell.kind === 'binary' &&
    ((cell.operator.startsWith('signed') && cell.operator !== 'signedLt') || isSignedProduct(cell, cells))
  );
}

/** Decides which nets of a module are written as names and which inline, and hands out the names. */
export class Nets {
  readonly uses: Uint32Array;
  /** Unnamed nets that have been referred to by name, and so need a declaration. It grows as they are written. */
  readonly temporaries: NetId[] = [];
  private readonly standsAlone: Uint8Array;
  private readonly space = new NameSpace((name) => KEYWORDS.has(name) || this.outerNames.has(name));
  private readonly names = new Map<NetId, string>();
  private readonly enums = new Map<
    string,
    { readonly prefix: string; readonly width: number; readonly labels: Map<bigint, string> }
  >();

  constructor(
    readonly cells: readonly Cell[],
    { ports }: NetlistModule,
    /** Names of the scopes around the module's own, which a signal would hide. */
    private readonly outerNames: ReadonlySet<string>,
  ) {
    this.uses = countUses(cells);
    for (const { name, net } of ports) {
      this.space.reserve(name);
      if (cells[net].name === name) this.names.set(net, escaped(name));
      else this.uses[net]++;
    }
    const named = [...cells.keys()].filter((net) => cells[net].name !== undefined && !this.names.has(net));
    const keepsName = named.filter((net) => !this.space.has(cells[net].name ?? ''));
    for (const net of [...keepsName, ...named])
      if (!this.names.has(net)) this.names.set(net, this.claim(cells[net].name ?? ''));
    this.standsAlone = this.findStandalone();
  }

  claim(name: string): string {
    return this.space.claim(toIdentifier(name));
  }

  isInline(net: NetId): boolean {
    return !this.standsAlone[net];
  }

  nameOf(net: NetId): string {
    let name = this.names.get(net);
    if (name === undefined) {
      name = this.claim(`_t${this.temporaries.length}`);
      this.names.set(net, name);
      this.temporaries.push(net);
    }
    return name;
  }

  /** A state's name where the value has one, or else a number. */
  constant(width: number, value: bigint, states: readonly string[] | undefined): string {
    const state = states?.at(Number(value));
    if (!states || state === undefined) return literal(width, value);
    const key = JSON.stringify(states);
    let known = this.enums.get(key);
    if (!known) {
      const owners = this.cells.filter(
        (cell) => cell.name !== undefined && cell.states && JSON.stringify(cell.states) === key,
      );
      const owner = owners.find((cell) => cell.kind === 'register') ?? owners.at(0);
      known = { prefix: owner?.name ?? 'state', width, labels: new Map() };
      this.enums.set(key, known);
    }
    const label =
      known.labels.get(value) ??
      this.claim(`${known.prefix}_${state.replace(/([a-z\d])([A-Z])/g, '$1_$2')}`.toUpperCase());
    known.labels.set(value, label);
    return label;
  }

  /** Of the states that have been used. */
  stateDeclarations(): string[] {
    return [...this.enums.values()].flatMap(({ width, labels }) =>
      [...labels]
        .sort(([a], [b]) => Number(a - b))
        .map(([code, label]) => `localparam ${rangeOf(width)}${label} = ${literal(width, code)};`),
    );
  }

  private findStandalone(): Uint8Array {
    const { cells, uses } = this;
    const standsAlone = Uint8Array.from(cells, (cell) =>
      Number(cell.kind === 'const' ? cell.name !== undefined : !canBeInline(cell)),
    );
    for (const cell of cells) {
      // Verilog can select bits only of a name.
      const selects =
        cell.kind === 'slice' || (cell.kind === 'extend' && cell.signed && cells[cell.input].kind !== 'slice');
      if (selects) standsAlone[cell.input] = 1;
      if (cell.kind === 'case' && cells[cell.selector].kind !== 'slice') standsAlone[cell.selector] = 1;
    }

    const sizes = new Uint32Array(cells.length);
    const inlineOperands = (net: NetId): readonly NetId[] => (canBeInline(cells[net]) ? operandsOf(cells[net]) : []);
    for (const net of postOrder(cells.length, cells.keys(), inlineOperands)) {
      const cell = cells[net];
      if (!canBeInline(cell)) continue;

      const size = operandsOf(cell).reduce((sum, operand) => sum + sizes[operand], ownSize(cell));
      const isChoice = cell.kind === 'mux' || cell.kind === 'case';
      const isShared = uses[net] > 1 && (isChoice || size >= LARGEST_REPEATED + Number(cell.width === 1));
      if (isShared || size > LARGEST_EXPRESSION || isSignedOperation(cell, cells) || isLookup(cell, cells))
        standsAlone[net] = 1;
      sizes[net] = standsAlone[net] ? 0 : size;
    }
    return standsAlone;
  }
}
