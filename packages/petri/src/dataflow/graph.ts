import {
  type AnySignal,
  type Bool,
  currentDomain,
  type DataType,
  gatedDomain,
  Wire,
  withDomain,
} from '@plesio/hdl-core';

interface Common {
  readonly name: string;
  readonly type: DataType;
  /** The innermost branch of a choice that it lies in. It has a word only in the reactions that take that. */
  readonly branch?: Branch;
}

export interface Operation extends Common {
  readonly kind: 'operation';
  readonly operands: readonly FlowNode[];
  readonly compute: (...words: AnySignal[]) => unknown;
}

export interface Choice {
  readonly name: string;
  readonly condition: FlowNode;
  readonly value: FlowNode;
}

export interface Branch {
  readonly choice: Choice;
  readonly side: boolean;
}

export interface FeedbackNode extends Common {
  readonly kind: 'feedback';
  readonly initial: unknown;
  source?: FlowNode;
}

export type FlowNode =
  | Operation
  | FeedbackNode
  | (Common & { readonly kind: 'input' })
  | (Common & { readonly kind: 'channel'; readonly source: FlowNode })
  | (Common & { readonly kind: 'branch'; readonly branch: Branch })
  | (Common & {
      readonly kind: 'merge';
      readonly choice: Choice;
      readonly whenTrue: FlowNode;
      readonly whenFalse: FlowNode;
    });

/** Each node comes after those that it reads, but for the source of a feedback. */
export interface FlowGraph {
  readonly name: string;
  readonly nodes: readonly FlowNode[];
  readonly outputs: ReadonlyMap<string, FlowNode>;
}

/** The signals of a flow in one reaction. Without `isPresent` it has a word in every one. */
export interface Word {
  readonly data: AnySignal;
  readonly isPresent?: Bool;
}

/** The registers of an operation see an edge only when it has operands. */
export function operate({ name, type, compute }: Operation, operands: readonly Word[]): Word {
  const { isPresent } = operands[0];
  const run = (): unknown => compute(...operands.map(({ data }) => data));
  const value = isPresent ? withDomain(gatedDomain(currentDomain(), isPresent), run) : run();
  const data = Wire(type);
  data.set(value);
  return { data: (data as unknown as Bool).named(name), isPresent };
}

/** The word, in the reactions in which the condition has this level. */
export function guarded({ data }: Word, condition: Word, side: boolean): Word {
  const isTaken = side ? (condition.data as Bool) : (condition.data as Bool).not();
  return { data, isPresent: condition.isPresent?.and(isTaken) ?? isTaken };
}
