import {
  checkInteger,
  checkOptionNames,
  type DataType,
  type Inside,
  Module,
  refuseOption,
  UInt,
  type UIntType,
} from '@plesio/hdl-core';
import { checkTiming } from '../gals/timing.js';
import { typeOr } from '../payload.js';
import { BusArbiter, ChannelLender, lendingConstraints } from './channel-selection.js';
import { busPortsOf, declareIslands, Fabric, type Parts, partsOf } from './fabric.js';
import type { GalsBusOptions, MultiChannelGalsBusOptions } from './options.js';
import { BUS_OPTIONS, busConstraints, isList, planBus } from './plan.js';

export const stagesOf = (stages = 3): number => checkInteger('stages', stages, { max: 64 });

function busOf<T extends DataType>(name: string, parts: Parts, type: T) {
  const { senders, receivers } = parts.plan;
  const body = (pins: Inside<ReturnType<typeof busPortsOf<DataType>>>): void => {
    const fabric = new Fabric(parts, pins);
    pins.send.forEach((stream, sender) => fabric.feed(sender, stream, UInt(0).of(0)));
    fabric.finish();
    declareIslands(senders, fabric.domains, pins.send);
    declareIslands(receivers, fabric.domains, pins.receive);
  };
  return Module(name, busPortsOf(parts.plan, type), body);
}

/**
 * One arbitrated bus between islands, each on a `PausibleClock` of its own (Villiger's MOGLI, as in Dür,
 * "Fault-Tolerant GALS Architecture based on Pausable Clocking"). A word of `send[i]` comes out once at `receive[to]`,
 * in the order of its sender and with `from` = i. A stream belongs to `islandDomain(islands[n])` of its island.
 *
 * A receiver with no room refuses, and the sender frees the bus and tries again in its next cycle, so no receiver can
 * block the bus. Senders of another `group` have a bus of their own, as responses need. A word for a receiver that
 * does not exist, or does not listen to its sender, fails a simulation and hangs in hardware.
 */
export function SharedGalsBus<T extends DataType = UIntType<8>>(options: GalsBusOptions<T> = {}) {
  checkOptionNames('SharedGalsBus', options, BUS_OPTIONS);
  const [plan, type] = [planBus(options, false), typeOr(options.type)];
  checkTiming('SharedGalsBus', options, busConstraints(plan));
  const selectors = plan.groups.map((members) => BusArbiter(plan.cells, members.length));
  const channels = plan.groups.map(() => 1);
  return busOf('SharedGalsBus', partsOf(plan, type, channels, selectors), type);
}

/**
 * A `SharedGalsBus` whose senders borrow one of several channels (Dür, "Fault-Tolerant GALS Architecture based on
 * Pausable Clocking"). Claims wait in a clockless pipeline, so the next sender is arbitrated while transfers run. That
 * costs latency and gains throughput, as `galsBusTiming` calculates. Each `group` of senders has a pipeline and
 * `channels` of its own. With `multicast`, a word goes again only to the receivers that refused it.
 */
export function MultiChannelGalsBus<T extends DataType = UIntType<8>>(options: MultiChannelGalsBusOptions<T> = {}) {
  checkOptionNames('MultiChannelGalsBus', options, [...BUS_OPTIONS, 'channels', 'stages']);
  const [plan, type, stages] = [planBus(options, false), typeOr(options.type), stagesOf(options.stages)];
  const { channels: given } = options;
  if (isList(given) && given.length !== plan.groups.length)
    refuseOption(`channels lists ${given.length} groups, but the senders are in ${plan.groups.length}.`);
  const channels = plan.groups.map(({ length: senders }, group) => {
    const count = isList(given) ? given[group] : (given ?? Math.min(2, senders));
    return checkInteger(`The channels for the ${senders} senders of group ${group}`, count, { min: 1, max: senders });
  });
  checkTiming('MultiChannelGalsBus', options, [...busConstraints(plan), ...lendingConstraints(plan.cells, false)]);
  const selectors = plan.groups.map(({ length: senders }, group) =>
    ChannelLender(plan.cells, { senders, channels: channels[group], stages, hasPriority: false }),
  );
  return busOf('MultiChannelGalsBus', partsOf(plan, type, channels, selectors), type);
}
