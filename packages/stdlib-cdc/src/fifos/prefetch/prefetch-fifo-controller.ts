import {
  assert,
  type Bool,
  Bundle,
  checkOptionNames,
  type DataType,
  fire,
  Flipped,
  Module,
  Reg,
  resetOf,
  UInt,
  type UIntType,
  when,
} from '@plesio/hdl-core';
import { delayedWrite, readPortOf, writePortOf } from '../../memories/ports.js';
import { typeOr } from '../../payload.js';
import { addressAfter } from '../pointer.js';
import { cachedPath, plainPath } from './data-path.js';
import { trackStatus } from './flags.js';
import { queuePortsOf } from './ports.js';
import { PREFETCH_OPTIONS, type PrefetchOptions, type PrefetchSettings, prefetchSettings } from './settings.js';

/**
 * Runs a queue on a RAM outside it, whose reads take up to two cycles. A cache of up to three words hides them: a word
 * is offered one cycle after it was taken, one can come and one go in every cycle, and the RAM is idle while the cache
 * has room. `prefetchSizes` gives the RAM's depth, and `PrefetchFifo` comes with the RAM attached.
 *
 * A full FIFO takes a word in a cycle in which one leaves, so `push.ready` depends on `pop.ready`. `status` comes from
 * registers. Its `almostEmpty` and `almostFull` follow `thresholds` only when the level moves or `thresholds.refresh`
 * is high. `status.error` is for users who take `push.valid` and `pop.ready` as commands: it reports one that was
 * refused, which does no harm. A stream that waits raises it too.
 *
 * The RAM must behave as a `RetimedDualPortRam` of the same `retiming` does; this is NOT checked. In particular a full
 * FIFO writes and reads one address in one cycle, and needs the old word. If the RAM's address register gives the new
 * one, use `collisionGuard`, which is wrong for any other RAM.
 *
 * Reset, in the style of its domain, and `clear`, at an edge, both empty it, whatever reads are under way. Nothing is
 * taken or offered while either lasts.
 */
export function PrefetchFifoController<T extends DataType = UIntType<8>>(options: PrefetchOptions<T> = {}) {
  checkOptionNames('PrefetchFifoController', options, PREFETCH_OPTIONS);
  return controllerOf(typeOr(options.type), prefetchSettings(options));
}

export function controllerOf<T extends DataType>(type: T, settings: PrefetchSettings) {
  const { ramWords, addressBits } = settings;
  const ports = {
    ...queuePortsOf(type, settings.levelBits),
    ramWrite: Flipped(Bundle(writePortOf(type, addressBits))),
    ramRead: Flipped(Bundle(readPortOf(type, addressBits))),
  };

  return Module('PrefetchFifoController', ports, (io) => {
    const { push, pop, clear, ramWrite, ramRead } = io;
    const running = resetOf().or(clear).not();
    const pushed = fire(push);
    const popped = fire(pop);
    const refused = push.valid.and(push.ready.not()).or(pop.ready.and(pop.valid.not()));

    const status = trackStatus(settings, { pushed, popped, refused, clear }, io.thresholds);
    io.status.set(status);
    push.ready.set(running.and(status.full.implies(pop.ready)));
    pop.valid.set(running.and(status.empty.not()));

    const inputs = { status, pushed, popped, clear, pushData: push.data, readData: ramRead.data };
    const path = settings.cache === 'none' ? plainPath(inputs) : cachedPath(type, settings, inputs);
    pop.data.set(path.popData);

    const pointer = (name: string, advances: Bool): UInt => {
      const address = Reg(UInt(addressBits), { reset: 0, name });
      when(clear, () => address.set(0)).elseWhen(advances, () => address.set(addressAfter(address, ramWords)));
      assert(address.le(ramWords - 1), `${name} is `, address, `, but the RAM ends at ${ramWords - 1}`);
      return address;
    };
    const write = {
      enable: running.and(path.writes),
      address: pointer('writeAddress', path.writes),
      data: path.writeData,
    };
    const { enable, address, data } = settings.collisionGuard ? delayedWrite(write) : write;
    ramWrite.enable.set(enable);
    ramWrite.address.set(address);
    ramWrite.data.set(data);
    ramRead.enable.set(running.and(settings.readEnable === 'extended' ? path.reading : path.reads));
    ramRead.address.set(pointer('readAddress', path.reads));
  });
}
