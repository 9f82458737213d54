import { ByteWriter, type Code, unsigned } from './bytes.js';
import { END, I32, type ValueType } from './instructions.js';

/** The functions that generated code calls in JavaScript. Each takes one index. */
export const HOST_FUNCTIONS = ['report', 'compute', 'planEdge', 'probe'] as const;
export type Host = Record<(typeof HOST_FUNCTIONS)[number], (index: number) => void>;
export const hostIndex = (name: keyof Host): number => HOST_FUNCTIONS.indexOf(name);

/** A `WebAssembly.Module`, under a name that users' type checkers know without the DOM library. */
export type CompiledModule = object;

const SIGNATURES = { procedure: [0x60, 0, 0], host: [0x60, 1, I32, 0], query: [0x60, 1, I32, 1, I32] };
/** A `procedure` takes and gives nothing; a `query` takes and gives an i32. */
type Signature = keyof typeof SIGNATURES;

const typeIndex = (signature: Signature): number => Object.keys(SIGNATURES).indexOf(signature);
const list = (items: readonly Code[]): Code => [unsigned(items.length), items];
const text = (name: string): Code => list([...Buffer.from(name)]);

/** Collects functions and encodes them as a module that imports its memory. */
export class ModuleWriter {
  private readonly signatures: number[] = [];
  private readonly bodies = new ByteWriter();
  private readonly exports: Code[] = [];
  private readonly table: number[] = [];

  /** Returns the function's index. */
  add(locals: readonly ValueType[], code: Uint8Array, signature: Signature = 'procedure'): number {
    const declarations = list(locals.map((type) => [1, type]));
    this.bodies.appendSized(new ByteWriter().write(declarations).append(code).write(END).bytes());
    return HOST_FUNCTIONS.length + this.signatures.push(typeIndex(signature)) - 1;
  }

  addCode(locals: readonly ValueType[], code: Code, signature?: Signature): number {
    return this.add(locals, new ByteWriter().write(code).bytes(), signature);
  }

  export(name: string, index: number): void {
    this.exports.push([text(name), 0, unsigned(index)]);
  }

  /** Returns the position of the first. */
  addToTable(functions: readonly number[]): number {
    for (const index of functions) this.table.push(index);
    return this.table.length - functions.length;
  }

  compile(): CompiledModule {
    const output = new ByteWriter().write([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);
    const section = (id: number, content: Code): void => {
      output.write(id).appendSized(new ByteWriter().write(content).bytes());
    };
    const functions = HOST_FUNCTIONS.map((name) => [text('host'), text(name), 0, typeIndex('host')]);
    section(1, list(Object.values(SIGNATURES)));
    section(2, list([...functions, [text('host'), text('memory'), 2, 0, 1]]));
    section(3, list(this.signatures));
    section(4, list([[0x70, 1, unsigned(this.table.length), unsigned(this.table.length)]]));
    section(7, list(this.exports));
    section(9, list([[0, 0x41, 0, END, list(this.table.map(unsigned))]]));
    const count = unsigned(this.signatures.length);
    output.write([10, unsigned(count.length + this.bodies.length), count]).append(this.bodies.bytes());
    return new WebAssembly.Module(output.bytes());
  }
}
