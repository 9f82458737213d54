import { Bool, Input, type Inside, Module, resetOf, Wire } from '@plesio/hdl-core';
import { clearedGate } from '../gals/cells.js';
import { PAUSE, PORT_DOMAIN } from '../gals/port-parts.js';
import { type BusCells, IN, OUT, stateGate } from './kit.js';

const PORTS = { enable: Input(Bool), pause: PAUSE, request: IN, acknowledge: OUT, abort: IN };

/**
 * The control of a demand input that can be told to stop waiting. Each toggle of `enable` stops the clock until a
 * handshake on `request` or a pulse on `abort` is over. Only one of them may come, and only during the pause.
 */
export function AbortablePort(cells: BusCells) {
  const body = ({ enable, pause, request, acknowledge, abort }: Inside<typeof PORTS>): void => {
    const kit = { cells, reset: resetOf() };
    const phase = Wire(Bool).named('phase');
    acknowledge.set(
      stateGate('accept', kit, { request, paused: pause.grant, enable, phase }, (own, self) =>
        own.request.and(own.paused).or(self.and(own.enable.xor(own.phase))),
      ),
    );
    const aborted = stateGate('aborted', kit, { abort, enable, phase }, (own, self) =>
      own.phase.and(own.abort.or(self.and(own.enable.not()))),
    );
    const inputs = { enable, acknowledge, abort, aborted };
    phase.set(
      stateGate('served', kit, inputs, (own, self) => {
        const stays = own.acknowledge.or(own.aborted).not().or(own.enable);
        return own.enable.and(own.acknowledge).or(own.abort).or(self.and(stays));
      }),
    );
    pause.request.set(
      clearedGate('stop', cells.xor, kit.reset, { ...inputs, phase }, (own) =>
        own.enable.xor(own.phase).or(own.aborted).or(own.abort).or(own.acknowledge),
      ),
    );
  };
  return Module('AbortablePort', PORTS, body, PORT_DOMAIN);
}
