// The four ways in which a stream can leave or enter an island, all with the same ports.
import { Bool, connect, type DataType, fire, instance, Module, Reg, RegNext, resetOf } from '@plesio/hdl-core';
import type { PausedClock } from './clock-plan.js';
import { DemandInputPort, PollInputPort } from './input-ports.js';
import { DemandOutputPort, PollOutputPort } from './output-ports.js';
import { PausibleInputPort, PausibleOutputPort } from './pausible-ports.js';
import { PORT_DOMAIN } from './port-parts.js';
import { type ReceivingPort, receivingPorts, type SendingPort, sendingPorts } from './stream-ports.js';
import { StretchableInputPort, StretchableOutputPort } from './stretchable-ports.js';
import type { TimedOptions } from './timing.js';

export const PORT_STYLES = ['poll', 'demand', 'pausible', 'stretchable'] as const;
export type GalsPortStyle = (typeof PORT_STYLES)[number];

type Settings = TimedOptions & { readonly type: DataType };

function toggleOn(event: Bool, reset = false): Bool {
  const toggle = Reg(Bool, { reset, name: 'enable' });
  toggle.set(toggle.xor(event));
  return toggle;
}

export function sendingPortOf(style: GalsPortStyle, settings: Settings, clock: PausedClock): SendingPort {
  if (style === 'pausible') return PausibleOutputPort(settings);
  if (style === 'stretchable') return StretchableOutputPort(settings);
  const isDemand = style === 'demand';
  const Port = isDemand ? DemandOutputPort({ ...settings, clock }) : PollOutputPort(settings);
  return Module(
    isDemand ? 'DemandStreamOutput' : 'PollStreamOutput',
    sendingPorts(settings.type),
    ({ push, pause, channel }) => {
      const port = instance(Port, { name: 'port' });
      push.ready.set((isDemand ? resetOf() : resetOf().or(port.busy)).not());
      port.enable.set(toggleOn(fire(push)));
      port.data.set(RegNext(push.data, { enable: fire(push), name: 'word' }));
      connect(port.pause, pause);
      connect(port.channel, channel);
    },
    PORT_DOMAIN,
  );
}

export function receivingPortOf(style: GalsPortStyle, settings: Settings, clock: PausedClock): ReceivingPort {
  if (style === 'pausible') return PausibleInputPort(settings);
  if (style === 'stretchable') return StretchableInputPort(settings);
  const isDemand = style === 'demand';
  const Port = isDemand ? DemandInputPort({ ...settings, clock }) : PollInputPort(settings);
  return Module(
    isDemand ? 'DemandStreamInput' : 'PollStreamInput',
    receivingPorts(settings.type),
    ({ pop, pause, channel }) => {
      const port = instance(Port, { name: 'port' });
      if (isDemand) {
        // To fetch ahead would stop the island before it has worked on the word that it has.
        const full = Reg(Bool, { reset: false, name: 'full' });
        full.set(full.xor(pop.ready));
        port.enable.set(toggleOn(pop.ready.and(full.not())));
        pop.valid.set(full);
      } else {
        // The end of reset orders the first word.
        port.enable.set(toggleOn(fire(pop), true));
        pop.valid.set(port.busy.or(resetOf()).not());
      }
      pop.data.set(port.data);
      connect(port.pause, pause);
      connect(channel, port.channel);
    },
    PORT_DOMAIN,
  );
}
