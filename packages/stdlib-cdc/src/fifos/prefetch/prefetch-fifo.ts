import {
  checkInteger,
  checkOptionNames,
  connect,
  type DataType,
  instance,
  Module,
  type UIntType,
} from '@plesio/hdl-core';
import type { StorageOptions } from '../../memories/options.js';
import { RetimedDualPortRam } from '../../memories/retimed-dual-port-ram.js';
import { typeOr } from '../../payload.js';
import { DEEPEST_FIFO } from '../status.js';
import { queuePortsOf } from './ports.js';
import { controllerOf } from './prefetch-fifo-controller.js';
import { PREFETCH_OPTIONS, type PrefetchOptions, prefetchSettings } from './settings.js';

export interface PrefetchFifoOptions<T extends DataType> extends PrefetchOptions<T>, Pick<StorageOptions, 'ramStyle'> {}

/**
 * A queue within one domain that offers a word one cycle after it was taken and passes one in every cycle, even when it
 * is full, from a RAM with pipeline registers. Its thresholds are set at run time.
 *
 * It is a `PrefetchFifoController`, whose flags, errors and resets it has, with a `RetimedDualPortRam` of the right
 * shape and size. With an `address` or `data` register, that becomes block RAM.
 */
export function PrefetchFifo<T extends DataType = UIntType<8>>(options: PrefetchFifoOptions<T> = {}) {
  checkOptionNames('PrefetchFifo', options, [...PREFETCH_OPTIONS, 'ramStyle']);
  const type = typeOr(options.type);
  checkInteger('depth', options.depth ?? 8, { min: 4, max: DEEPEST_FIFO });
  const settings = prefetchSettings(options);
  const Controller = controllerOf(type, settings);
  const Ram = RetimedDualPortRam({
    type,
    depth: settings.ramWords,
    init: 'none',
    ramStyle: options.ramStyle,
    retiming: options.retiming,
    sharedEnable: settings.readEnable === 'extended' && settings.readLatency === 2,
    readDuringWrite: settings.collisionGuard ? 'write-first' : undefined,
  });

  return Module('PrefetchFifo', queuePortsOf(type, settings.levelBits), (io) => {
    const controller = instance(Controller);
    const ram = instance(Ram);
    connect(io.push, controller.push);
    connect(controller.pop, io.pop);
    controller.clear.set(io.clear);
    controller.thresholds.set(io.thresholds);
    io.status.set(controller.status);
    connect(controller.ramWrite, ram.write);
    connect(controller.ramRead, ram.read);
  });
}
