import { checkOptionNames, connect, deriveDomain, Domain, instance, Module, requireSkew } from '@plesio/hdl-core';
import { MultisyncReceiver } from './receiver.js';
import { ASYNC_RESET } from './ring-buffer.js';
import { lanesOf, LINK_OPTIONS, type MultisyncLinkOptions, ringSettings } from './settings.js';
import { pushPort, receivedPorts } from './symbols.js';
import { MultisyncTransmitter } from './transmitter.js';

/**
 * A one-way byte link on two wires, clock and data, between clocks that are never more than `precision` ticks apart. It
 * has no synchronizer. A symbol that is taken in cycle c of `tx` strobes in cycle c + 20 of `rx`, whatever the clocks
 * do; `multisyncTiming` gives that figure for other options. Each slot of ten ticks carries a byte in each lane, the
 * start or the end of a packet, or the idle symbol.
 *
 * It is a `MultisyncTransmitter` and a `MultisyncReceiver`, and asks of its clocks and resets what a
 * `MultisyncRingBuffer` does. It has no flow control and no checksum, and cannot restart one side alone.
 */
export function MultisyncLink(options: MultisyncLinkOptions = {}) {
  checkOptionNames('MultisyncLink', options, LINK_OPTIONS);
  const lanes = lanesOf(options);
  const { precision } = ringSettings(options);
  const [Transmitter, Receiver] = [MultisyncTransmitter({ lanes }), MultisyncReceiver(options)];
  const ports = { tx: Domain({ push: pushPort(lanes) }, ASYNC_RESET), rx: Domain(receivedPorts(lanes), ASYNC_RESET) };

  return Module('MultisyncLink', ports, ({ tx, rx }) => {
    requireSkew([tx, rx], { ticks: precision });
    const transmitter = instance(Transmitter, { domain: tx });
    const line = deriveDomain(tx, { clock: transmitter.line.clock, edge: 'rising' });
    const receiver = instance(Receiver, { line, rx });
    connect(tx.push, transmitter.push);
    receiver.line.data.set(transmitter.line.data);
    rx.data.set(receiver.rx.data);
    for (const name of ['strobe', 'isData', 'isIdle', 'isStart', 'isEnd', 'codeError'] as const)
      rx[name].set(receiver.rx[name]);
  });
}
