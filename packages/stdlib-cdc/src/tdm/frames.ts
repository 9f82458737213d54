import { checkInteger, checkOptionNames, type DataType } from '@plesio/hdl-core';
import { typeOr } from '../payload.js';

export interface TdmOptions<T extends DataType> {
  /** Of one channel's sample. */
  readonly type?: T;
  /** The samples in a frame. */
  readonly channels?: number;
}

export const channelsOf = ({ channels = 4 }: TdmOptions<DataType>): number =>
  checkInteger('channels', channels, { min: 1, max: 4096 });

export function tdmSettings<T extends DataType>(owner: string, options: TdmOptions<T>): Required<TdmOptions<T>> {
  checkOptionNames(owner, options, ['type', 'channels']);
  return { type: typeOr(options.type), channels: channelsOf(options) };
}
