import type { Layout } from '../lower/layout.js';
import type { Cases, Word } from '../lower/words.js';
import { ByteWriter, type Code } from '../wasm/bytes.js';
import * as wasm from '../wasm/instructions.js';
import { hostIndex, type ModuleWriter } from '../wasm/module.js';
import type { Block, Operand, Step, Variable } from './blocks.js';
import { dispatch } from './dispatch.js';
import { keepOldValues } from './hazards.js';
import { splitLargeFunction } from './outlining.js';
import { place } from './placement.js';
import type { Statement } from './statements.js';

/** Adds a function that does what the statements say, and returns its index. */
export function compileFunction(statements: readonly Statement[], module: ModuleWriter, layout: Layout): number {
  const root = place(statements);
  keepOldValues(root);
  splitLargeFunction(root, layout);
  return new FunctionEncoder(module).encode(root);
}

class FunctionEncoder {
  private readonly output = new ByteWriter();
  private readonly locals: wasm.ValueType[] = [];
  /** Of 32 and of 64 bits. */
  private readonly free: [number[], number[]] = [[], []];

  constructor(private readonly module: ModuleWriter) {}

  encode(body: Block): number {
    this.block(body);
    return this.module.add(this.locals, this.output.bytes());
  }

  private block({ steps }: Block): void {
    for (const step of steps) this.step(step);
  }

  private step(step: Step): void {
    this.act(step);
    this.release(step.operands);
  }

  /** There are no loops, so after its last read in the text a variable is dead. Few locals make compiling much faster. */
  private release(operands: readonly Operand[]): void {
    for (const { variable } of operands) {
      if (variable?.local !== undefined && --variable.reads === 0)
        this.free[Number(variable.long)].push(variable.local);
    }
  }

  private act({ action, operands }: Step): void {
    const values = operands.map((operand) => this.read(operand));
    switch (action.kind) {
      case 'compute':
        return this.write(action.target, compute(action.word, values));
      case 'move':
        return this.write(action.target, values[0]);
      case 'store':
        return void this.output.write(wasm.store(action.slot.size, action.slot.address, values[0], values.at(1)));
      case 'code':
        return void this.output.write(action.code);
      case 'outlined':
        return void this.output.write(wasm.call(new FunctionEncoder(this.module).encode(action.body)));
      case 'branch':
        if (action.cases) return this.jump(values[0], action.cases, action.arms);
        return action.eager ? this.selectEagerly(values[0], action.arms) : this.ifElse(values[0], action.arms);
    }
  }

  private ifElse(condition: Code, [then, otherwise]: readonly Block[]): void {
    const inverted = then.steps.length === 0;
    this.output.write([inverted ? wasm.i32.eqz(condition) : condition, wasm.IF]);
    this.block(inverted ? otherwise : then);
    if (!inverted && otherwise.steps.length > 0) {
      this.output.write(wasm.ELSE);
      this.block(otherwise);
    }
    this.output.write(wasm.END);
  }

  private selectEagerly(condition: Code, arms: readonly Block[]): void {
    const [then, otherwise] = arms.map(({ steps }) => {
      for (const step of steps) if (step.action.kind !== 'move') this.step(step);
      return steps.filter((step) => step.action.kind === 'move');
    });
    then.forEach(({ action, operands }, index) => {
      const value = wasm.select(condition, this.read(operands[0]), this.read(otherwise[index].operands[0]));
      if (action.kind === 'move') this.write(action.target, value);
    });
    for (const { operands } of [...then, ...otherwise]) this.release(operands);
  }

  /** Arm `i` follows the end of the `i`-th block from the inside. */
  private jump(selector: Code, cases: Cases, arms: readonly Block[]): void {
    const { output } = this;
    const last = arms.length - 1;
    for (let open = 0; open <= arms.length; open++) output.write(wasm.BLOCK);

    output.write(dispatch(selector, cases, last));

    arms.forEach((arm, index) => {
      output.write(wasm.END);
      this.block(arm);
      output.write(wasm.branch(last - index));
    });
    output.write(wasm.END);
  }

  private read({ word, variable }: Operand): Code {
    if (variable)
      return variable.slot ? wasm.load(variable.slot.size, variable.slot.address) : wasm.get(this.localOf(variable));
    return compute(word, []);
  }

  private write(variable: Variable, value: Code): void {
    const { slot } = variable;
    this.output.write(slot ? wasm.store(slot.size, slot.address, value) : wasm.set(this.localOf(variable), value));
  }

  private localOf(variable: Variable): number {
    return (variable.local ??=
      this.free[Number(variable.long)].pop() ?? this.locals.push(variable.long ? wasm.I64 : wasm.I32) - 1);
  }
}

function compute(word: Word, args: readonly Code[]): Code {
  switch (word.op) {
    case 'const':
      return word.long ? wasm.i64.const(word.value) : wasm.i32.const(Number(word.value));
    case 'load':
    case 'result':
      return wasm.load(word.slot.size, word.slot.address);
    case 'fetch':
      return wasm.load(word.column.first.size, word.column.first.address, args[0]);
    case 'widen':
      return [args[0], wasm.WIDEN];
    case 'narrow':
      return [args[0], wasm.NARROW];
    case 'select':
      return wasm.select(args[0], args[1], args[2]);
    case 'call': {
      const { left, right, index } = word.call;
      const stores = [...left, ...right].map((slot, limb) => wasm.store(slot.size, slot.address, args[limb]));
      return [stores, wasm.call(hostIndex('compute'), wasm.i32.const(index)), wasm.i32.const(0)];
    }
    case 'table':
      throw new Error('A table is always placed as a branch');
    default:
      return [args, wasm.OPCODES[word.op][Number(word.args[0].long)]];
  }
}
