import {
  Bool,
  Bundle,
  checkChoice,
  checkInteger,
  checkOptionNames,
  type DataType,
  UInt,
  Vec,
  type VecType,
  type Writable,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';

export interface WidthOptions<T extends DataType> {
  /** Of a narrow word. */
  readonly type?: T;
  /** The narrow words in a wide one. */
  readonly ratio?: number;
  /** Narrow words become `{ word, last }`, and wide ones `{ words, keep, last }` with a bit of `keep` for each. */
  readonly packets?: boolean;
}

export const narrowBeat = <T extends DataType>(type: T) => Bundle({ word: type, last: Bool });

export const wideBeat = <T extends DataType>(type: T, ratio: number) =>
  Bundle({ words: Vec(type, ratio), keep: UInt(ratio), last: Bool });

export type NarrowBeat<T extends DataType> = ReturnType<typeof narrowBeat<T>>;
export type WideBeat<T extends DataType> = ReturnType<typeof wideBeat<T>>;

export function widthSettings(owner: string, options: WidthOptions<DataType>): Required<WidthOptions<DataType>> {
  checkOptionNames(owner, options, ['type', 'ratio', 'packets']);
  return {
    type: typeOr(options.type),
    ratio: checkInteger('ratio', options.ratio ?? 4, { min: 1, max: 1024 }),
    packets: checkChoice('packets', options.packets ?? false, [true, false]),
  };
}

/** Each register takes the word of the next. The last keeps its own. */
export function shiftDown(lanes: Writable<VecType<DataType>>): void {
  lanes.forEach((lane, index) => {
    if (index + 1 < lanes.length) lane.set(lanes[index + 1]);
  });
}
