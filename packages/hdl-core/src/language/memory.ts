import { fail } from '../diagnostics/report.js';
import { begin, type ModuleBuilder } from '../elaborate/builder.js';
import type { Attributes, Clocked, MemoryCell, NetId, RegisterCell, WritePort } from '../netlist/cells.js';
import { attempt, constantsAs, isPoisoned, isSignal, netsAs, netsOf } from '../signals/coerce.js';
import { type AnySignal, type BoolLike, type Index, TYPE, type UInt, type VecSignal } from '../signals/interfaces.js';
import { indexOf } from '../signals/operands.js';
import { splitWord } from '../signals/packing.js';
import { result } from '../signals/wrap.js';
import { describeValue } from '../support/describe.js';
import { grouped, LIMITS } from '../support/limits.js';
import { maskOf, range } from '../support/math.js';
import { checkChoice, checkInteger, checkOptionNames } from '../support/options.js';
import { Bool, checkDataType, checkWidth } from '../types/constructors.js';
import { bare, isScalar, leavesOf } from '../types/layout.js';
import type { BoolType, DataType, Signal, Source } from '../types/type.js';
import { encodeScalar, packBits } from '../types/values.js';
import { type Domain, resolveDomain } from './domain.js';
import { checkAttributes } from './storage.js';

const COLLISION_MODES = ['read-first', 'write-first', 'dont-care'] as const;

export interface MemoryOptions<T extends DataType> {
  /** The first words at power-up; the rest are 0. Without it the contents start undefined. */
  readonly init?: ArrayLike<Source<T>>;
  /** What `readSync` gives for a word that is written at the same edge. By default the old word. */
  readonly readDuringWrite?: (typeof COLLISION_MODES)[number];
  /** Written into the Verilog, such as `{ ram_style: 'block' }`. */
  readonly attributes?: Attributes;
}

export interface PortOptions {
  readonly enable?: BoolLike;
  readonly domain?: Domain;
}

export interface WriteOptions extends PortOptions {
  /** One bit for each of that many equal lanes of the word, the lowest first. */
  readonly mask?: UInt | VecSignal<BoolType, Bool>;
}

/** Each call of a method adds a port. An address past the end reads 0 and writes nothing. */
export interface Memory<T extends DataType> {
  readonly depth: number;
  /** Combinational. FPGAs build it from logic or distributed RAM. */
  read(address: Index): Signal<T>;
  /** The word follows one edge later, and stays while the port is not enabled. This maps to block RAM. */
  readSync(address: Index, options?: PortOptions): Signal<T>;
  /** Of two writes to a word at one edge, the later call wins. */
  write(address: Index, data: Source<T>, options?: WriteOptions): void;
  named(name: string): this;
}

class MemoryObject {
  readonly net: NetId;
  private readonly writes: WritePort[] = [];

  constructor(
    readonly owner: ModuleBuilder,
    private readonly type: DataType,
    readonly depth: number,
    private readonly options: MemoryOptions<DataType>,
  ) {
    const { width } = type;
    const given = checkAttributes(options.attributes);
    const attributes = options.readDuringWrite === 'dont-care' ? { ...given, no_rw_check: true as const } : given;
    const init = options.init === undefined ? undefined : this.encodeContents(options.init);
    const cell: MemoryCell = {
      kind: 'memory',
      width,
      source: owner.source,
      depth,
      writes: this.writes,
      init,
      attributes,
    };
    this.net = width === 0 ? owner.zeros(0) : owner.declare(cell, 'memory');
  }

  named(name: string): this {
    this.begin().rename(this.net, name);
    return this;
  }

  read(address: unknown): AnySignal {
    const builder = this.begin();
    return result(builder, this.type, splitWord(builder, this.type, this.wordAt(this.addressOf(address))));
  }

  readSync(position: unknown, options: PortOptions = {}): AnySignal {
    const builder = this.begin();
    checkOptionNames('readSync', options, ['enable', 'domain']);
    const { enable, ...timing } = this.portOf(options);
    const address = this.addressOf(position);
    const { source } = builder;
    const { width } = this.type;
    if (width === 0) return this.read(position);

    // A power-up value costs logic beside a block RAM, which 'dont-care' promises not to add.
    const init = this.options.readDuringWrite === 'dont-care' ? undefined : 0n;
    const cell: RegisterCell = { kind: 'register', width, source, ...timing, next: builder.cells.length, init };
    const word = builder.declare(
      cell,
      `${builder.cells[this.net].name}_read`,
      isScalar(bare(this.type)) ? [] : ['word'],
    );
    builder.finishers.push(() => {
      builder.source = source;
      const data =
        this.options.readDuringWrite === 'write-first' ? this.bypassed(address, timing) : this.wordAt(address);
      builder.complete<RegisterCell>(word, { next: builder.mux(enable, data, word) });
    });
    return result(builder, this.type, splitWord(builder, this.type, word));
  }

  write(position: unknown, value: unknown, options: WriteOptions = {}): void {
    const builder = this.begin();
    checkOptionNames('write', options, ['enable', 'domain', 'mask']);
    const { enable, ...timing } = this.portOf(options);
    const address = this.addressOf(position);
    const word = builder.concat(netsAs(builder, this.type, value));
    const lanes = this.lanesOf(options.mask);
    const width = this.type.width / lanes.length;
    lanes.forEach((lane, index) => {
      const low = index * width;
      const data = builder.slice(word, low, width);
      this.writes.push({ ...timing, enable: builder.and(enable, lane), address, data, low, source: builder.source });
    });
  }

  private begin(): ModuleBuilder {
    if (begin() !== this.owner) fail('foreign-signal', `This memory belongs to another module or an earlier build.`);
    return this.owner;
  }

  private encodeContents(words: ArrayLike<unknown>): bigint[] {
    if (!Array.isArray(words) && !ArrayBuffer.isView(words))
      fail('bad-option', `init must be an array, not ${describeValue(words)}.`);
    if (words.length > this.depth)
      fail('bad-option', `init has ${words.length} words, but the memory holds ${this.depth}.`);
    const type = bare(this.type);
    return Array.from(words, (word) =>
      isScalar(type) && !isSignal(word)
        ? (attempt(this.owner, [], () => encodeScalar(type, word)) ?? 0n)
        : packBits(type, constantsAs(this.owner, 'A word of init', type, word)),
    );
  }

  private portOf({ enable = true, domain }: PortOptions): Clocked & { enable: NetId } {
    const { owner } = this;
    const { clock, edge } = resolveDomain(owner, domain, 'This memory port');
    return { clock, edge, enable: owner.and(owner.scopes.condition(), netsAs(owner, Bool, enable)[0]) };
  }

  private addressOf(address: unknown): NetId {
    const net = indexOf(this.owner, 'An address', address);
    return this.owner.widthOf(net) === 0 ? this.owner.zeros(1) : net;
  }

  private lanesOf(mask: unknown): NetId[] {
    const { owner, type } = this;
    if (mask === undefined || type.width === 0 || isPoisoned(mask)) return [owner.ones(1)];
    if (!isSignal(mask) || mask[TYPE].width === 0 || type.width % mask[TYPE].width !== 0) {
      const message = `A mask must be a signal whose bits divide the ${type.width}-bit word evenly, not ${describeValue(mask)}.`;
      owner.report('width-mismatch', message);
      return [owner.ones(1)];
    }
    const nets = netsOf(owner, mask);
    return leavesOf(mask[TYPE]).flatMap((leaf, i) => range(leaf.type.width).map((bit) => owner.slice(nets[i], bit, 1)));
  }

  private wordAt(address: NetId): NetId {
    const { owner, type } = this;
    if (type.width === 0) return this.net;
    return owner.add({ kind: 'read', width: type.width, source: owner.source, memory: this.net, address });
  }

  /** The word as it will be after this edge's writes. */
  private bypassed(address: NetId, { clock, edge }: Clocked): NetId {
    const { owner, depth } = this;
    const writes = this.writes.filter((port) => port.clock === clock && port.edge === edge);
    if (writes.length === 0 && this.writes.length > 0) {
      const message = "'write-first' needs the read and the write on one clock: no edge is shared across two.";
      owner.report(
        'bad-option',
        message,
        "Use 'dont-care', and keep reads away from the word being written.",
        owner.source,
      );
    }
    const size = owner.widthOf(address);
    const exists =
      maskOf(size) < depth ? owner.ones(1) : owner.binary('lt', address, owner.constant(size, BigInt(depth)));
    return writes.reduce((word, port) => {
      const hits = owner.and(owner.and(port.enable, owner.same(address, port.address)), exists);
      return owner.replace(word, port.low, port.data, hits);
    }, this.wordAt(address));
  }
}

/** Nothing, unless the value is a memory of this module. */
export const netOfMemory = (builder: ModuleBuilder, value: unknown): NetId | undefined =>
  value instanceof MemoryObject && value.owner === builder ? value.net : undefined;

/** An array of words with any number of ports, in any domains. Reset does not touch it. */
export function Memory<T extends DataType>(type: T, depth: number, options?: MemoryOptions<NoInfer<T>>): Memory<T>;
export function Memory(type: DataType, depth: number, options: MemoryOptions<DataType> = {}): Memory<DataType> {
  const builder = begin();
  checkDataType('The word of a Memory', type);
  checkWidth('A word', type.width);
  checkInteger('The depth of a Memory', depth, { min: 1 });
  if (depth > LIMITS.memoryWords || depth * type.width > LIMITS.memoryBits) {
    const limit = `${grouped(LIMITS.memoryWords)} words and ${grouped(LIMITS.memoryBits)} bits`;
    fail('limit', `A memory of ${grouped(depth)} words of ${type.width} bits is beyond the limit of ${limit}.`);
  }
  checkOptionNames('Memory', options, ['init', 'readDuringWrite', 'attributes']);
  if (options.readDuringWrite !== undefined) checkChoice('readDuringWrite', options.readDuringWrite, COLLISION_MODES);
  return new MemoryObject(builder, type, depth, options);
}
