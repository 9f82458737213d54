import { checkChoice, checkInteger, checkOptionNames } from '@plesio/hdl-core';
import { describeValue } from '@plesio/hdl-core/internal';
import { contextOf, type DomainRef, TestbenchError } from '@plesio/sim';
import { runOf } from '@plesio/sim/internal';
import { type I2cBus, tapOn } from './i2c-lines.js';
import { type BusEvent, type Speed, SPEEDS, timingProblem } from './i2c-timing.js';
import { replier } from './replies.js';

export interface I2cSlaveOptions {
  /** Its seven bits, without the read flag. */
  readonly address: number;
  /** The bytes it sends. Each is fetched as it is needed, so a generator can answer what was written. By default 0xff. */
  readonly replies?: Iterable<number>;
  /** Whether to acknowledge a written byte, the `index`-th of its transfer from 0. By default all are. */
  readonly acknowledge?: (byte: number, index: number) => boolean;
  /**
   * Cycles for which it holds `scl` low after each fall, during an address and while it is addressed. The list is repeated
   * as often as needed. Its bit comes only two cycles before it lets go.
   */
  readonly stretches?: readonly number[];
  /** Also holds the master to the least high, low, start, stop and free times of 100 kHz, 400 kHz or 1 MHz. */
  readonly speed?: Speed;
  /** The domain at whose rising edges it looks at the pins. By default that of `scl`, or else the first. */
  readonly domain?: DomainRef;
  /** Fails the run if the master breaks the protocol. By default on. */
  readonly protocol?: boolean;
}

export interface I2cTransfer {
  readonly direction: 'write' | 'read';
  /** Those after the address, acknowledged or not. */
  readonly bytes: readonly number[];
  /** Missing while it goes on. */
  readonly end?: 'stop' | 'restart';
}

/** It grows as the simulation goes on. */
export interface I2cSlave {
  /** One for each time that it was addressed. */
  readonly transfers: readonly I2cTransfer[];
}

interface OpenTransfer extends I2cTransfer {
  readonly bytes: number[];
  end?: I2cTransfer['end'];
}

const SETUP_CYCLES = 2;

function checked(options: I2cSlaveOptions) {
  const names = ['address', 'replies', 'acknowledge', 'stretches', 'speed', 'domain', 'protocol'];
  checkOptionNames('i2cSlave', options, names);
  const { acknowledge = () => true, stretches = [], speed } = options;
  if (typeof acknowledge !== 'function')
    throw new TestbenchError(`acknowledge must be a function, not ${describeValue(acknowledge)}.`);
  if (!Array.isArray(stretches))
    throw new TestbenchError(`stretches must be a list of cycle counts, not ${describeValue(stretches)}.`);
  return {
    address: checkInteger('address', options.address, { max: 127 }),
    acknowledge,
    stretches: stretches.map((cycles) => checkInteger('Each of stretches', cycles)),
    speed: speed === undefined ? undefined : checkChoice('speed', speed, SPEEDS),
    protocol: checkChoice('protocol', options.protocol ?? true, [true, false]),
  };
}

/**
 * Plays an I2C slave from now on. Several can share a bus. Tri-state pins need `pull: 'up'`; for split ones it plays the
 * pull-ups too, so start it before the first tick. For a 10-bit address, give the first byte's seven bits as `address`:
 * the other eight are then the first byte written.
 *
 * It fails the run on a start or stop within a byte, on `sda` changing as `scl` rises, on a read that ends with an
 * acknowledged byte or goes on after one that was not, on `sda` pulled low against a bit that it sends, and if the
 * replies run out. A master that drives a pin high against it fails as contention.
 *
 * Like a real one, it is not reset with the dut, and may go on holding `sda`. It excuses the transfer that a reset has cut.
 */
export function i2cSlave(bus: I2cBus, options: I2cSlaveOptions): I2cSlave {
  const [scl, sda] = [tapOn(bus.scl), tapOn(bus.sda)];
  const { sim, name } = contextOf(scl.port);
  const { address, acknowledge, stretches, speed, protocol } = checked(options);
  const subject = `I2C slave 0x${address.toString(16).padStart(2, '0')} on '${name}'`;
  const nextReply = replier(subject, options.replies, 8);

  const transfers: OpenTransfer[] = [];
  let transfer: OpenTransfer | undefined;
  let role: 'free' | 'address' | 'write' | 'read' | 'lastRead' | 'bystander' = 'free';
  /** The rises of `scl` within this byte, 9 at the acknowledgement, and what `sda` was at them. */
  let [rises, heard] = [0, 0];
  let reply = 0;
  /** Its own level for `sda` in this bit, and the cycles for which it still holds `scl`. */
  let [sending, holding] = [true, 0];
  let stretched = 0;
  let resets = runOf(sim).resetChanges;
  let last: { event: BusEvent; time: bigint } | undefined;

  const complain = (problem: string | undefined): void => {
    if (problem && protocol && resets === runOf(sim).resetChanges && !sim.isInReset())
      throw new TestbenchError(`${subject}: ${problem}`);
  };

  const onCondition = (condition: 'start' | 'stop'): void => {
    // A condition has one rise of its own.
    if (rises > 1) complain(`a ${condition} came in bit ${rises} of a byte. sda may change only while scl is low.`);
    if (role === 'read')
      complain(`a ${condition} came while the slave was sending. End a read with a byte that is not acknowledged.`);
    if (transfer) transfer.end = condition === 'stop' ? 'stop' : 'restart';
    [transfer, rises, heard] = [undefined, 0, 0];
    role = condition === 'stop' ? 'free' : 'address';
    resets = runOf(sim).resetChanges;
  };

  /** Returns whether to acknowledge. */
  const takeByte = (byte: number): boolean => {
    if (role === 'address' && byte >> 1 === address) {
      transfer = { direction: byte & 1 ? 'read' : 'write', bytes: [] };
      transfers.push(transfer);
      return true;
    }
    if (role === 'address') role = 'bystander';
    if (!transfer || role === 'lastRead') return false;
    transfer.bytes.push(byte);
    return role === 'write' && acknowledge(byte, transfer.bytes.length - 1);
  };

  const beginByte = (wasAcknowledged: boolean): void => {
    [rises, heard] = [0, 0];
    if (role === 'address' && transfer) role = transfer.direction;
    else if (role === 'read' && !wasAcknowledged) role = 'lastRead';
    if (role !== 'read') return;
    const byte = nextReply();
    if (byte === undefined) throw new TestbenchError(`${subject} has no reply left, and the master reads on.`);
    reply = Number(byte);
  };

  const onFall = (): void => {
    const wasHigh = (heard & 1) === 1;
    if (role === 'lastRead') complain('the master reads on after a byte that it did not acknowledge.');
    if (role === 'read' && rises <= 8 && sending && !wasHigh)
      complain(`sda was pulled low in bit ${rises} of a byte that the slave was sending.`);
    if (rises === 9) beginByte(!wasHigh);
    sending = rises === 8 ? !takeByte(heard) : role !== 'read' || ((reply >> (7 - rises)) & 1) === 1;
    if (role !== 'bystander' && stretches.length > 0) holding = stretches[stretched++ % stretches.length];
  };

  const on = (event: BusEvent, level: boolean): void => {
    if (speed && last) complain(timingProblem(speed, last.event, event, sim.now - last.time));
    last = { event, time: sim.now };
    if (event === 'start' || event === 'stop') onCondition(event);
    else if (role === 'free') return;
    else if (event === 'fall') onFall();
    else [rises, heard] = [rises + 1, 2 * heard + Number(level)];
  };

  void sim.fork(async () => {
    let before = { scl: scl.level(), sda: sda.level() };
    for (;;) {
      await sim.tick(1, options.domain ?? scl.port);
      if (holding > 0 && --holding === 0) scl.pullLow(false);
      const now = { scl: scl.level(), sda: sda.level() };
      if (now.scl && !before.scl && now.sda !== before.sda && role !== 'free') complain('sda changed as scl rose.');
      if (now.scl !== before.scl) on(now.scl ? 'rise' : 'fall', now.sda);
      else if (now.scl && now.sda !== before.sda) on(now.sda ? 'stop' : 'start', now.sda);
      scl.pullLow(holding > 0);
      sda.pullLow(!sending && holding <= SETUP_CYCLES);
      before = { scl: now.scl, sda: sda.level() };
    }
  });
  return { transfers };
}
