import {
  Bool,
  Bundle,
  checkChoice,
  checkInteger,
  checkOptionNames,
  type DataType,
  Domain,
  exempt,
  fire,
  Flipped,
  Input,
  log2Ceil,
  Module,
  Optional,
  Output,
  pack,
  Reg,
  type Signal,
  Stream,
  TriState,
  UInt,
  type UIntType,
  unpack,
  Vec,
  when,
  withDomain,
  zeroOf,
} from '@plesio/hdl-core';
import { stagesOf } from '../handshakes/options.js';
import { pair } from '../handshakes/pair.js';
import { flagOr, typeOr } from '../payload.js';
import { bridgeResets } from '../resets/reset-bridge.js';
import { capture, hold, Reply, type TransferOptions } from './words.js';

export interface RemoteRegisterFileOptions<T extends DataType, WithLocal extends boolean> extends TransferOptions<T> {
  /** The number of registers. */
  readonly depth?: number;
  /** Between the two sides: a bus each way, or one that both drive in turn. */
  readonly bus?: 'split' | 'tri-state';
  /** Adds a port through which the listener's own logic reads and writes. */
  readonly local?: WithLocal;
}

/**
 * Registers in the listener's domain that the talker writes and reads, over one four-phase handshake at any ratio. Each
 * `command` takes one round of it: with two stages, at most 7 talker and 6 listener periods. A write shows in
 * `registers` after listener edge `stages + 1`. A read gives one cycle of `reply.valid` before `command.ready` returns,
 * and `reply.data` stays until the next read. An address past the end reads 0 and writes nothing.
 *
 * The `local` port reads combinationally and writes at the edge. If both sides write one register at one edge, the
 * talker wins. Only the listener's reset clears the registers. A reset of either side ends the command in flight: a
 * read gets no reply, and the register of a write must be written again.
 */
export function RemoteRegisterFile<T extends DataType = UIntType<8>, const WithLocal extends boolean = false>(
  options: RemoteRegisterFileOptions<T, WithLocal> = {},
) {
  checkOptionNames('RemoteRegisterFile', options, ['type', 'depth', 'bus', 'local', 'stages']);
  const type = typeOr(options.type);
  const stages = stagesOf(options);
  // Left out, local is inferred as false too.
  const { depth = 8, bus = 'split' } = options;
  const local = flagOr('local', options.local);
  checkInteger('depth', depth, { min: 1, max: 1024 });
  checkChoice('bus', bus, ['split', 'tri-state']);

  const Address = UInt(log2Ceil(depth));
  const Local = Bundle({ write: Input(Bool), address: Input(Address), writeData: Input(type), readData: Output(type) });
  const ports = {
    talker: Domain({
      command: Flipped(Stream(Bundle({ write: Bool, address: Address, data: type }))),
      reply: Reply(type),
    }),
    listener: Domain({ registers: Output(Vec(type, depth)), local: Optional(local, Local) }),
  };

  return Module('RemoteRegisterFile', ports, ({ talker, listener }) => {
    const [talking, listening] = bridgeResets(talker, listener, { stages });
    const { command } = talker;
    const link = pair(talking, listening, { protocol: 'four-phase', stages, start: command.valid });
    command.ready.set(link.ready);
    const write = hold(Bool, command.data.write, fire(command), talking, 'write');
    const address = hold(Address, command.data.address, fire(command), talking, 'address');
    const written = hold(type, command.data.data, fire(command), talking, 'written');

    const file = Reg(Vec(type, depth), { domain: listener, reset: zeroOf(Vec(type, depth)) });
    listener.registers.set(file);
    // A copy, since a local write may change the register while the talker takes it.
    const fetched = hold(type, file.at(address), link.pulse, listening, 'fetched');

    const [stores, loads] = [link.pulse.and(write), link.done.and(write.not())];
    const shared = bus === 'tri-state' ? TriState(UInt(type.width)) : undefined;
    const carried = (word: Signal<T>): Signal<T> => (shared ? unpack(type, shared.value) : word);

    if (listener.local) {
      const port = listener.local;
      port.readData.set(file.at(port.address));
      when(port.write, () => file.at(port.address).set(port.writeData));
    }
    when(stores, () => file.at(address).set(carried(written)));
    const reply = capture(type, carried(fetched), loads, talking);
    talker.reply.set(reply);
    if (!shared) return;

    const isRead = hold(Bool, write.not(), link.pulse, listening, 'isRead');
    const [talkerDrives, listenerDrives] = [link.request.and(write), link.acknowledge.and(isRead)];
    shared.drive(pack(written), talkerDrives);
    shared.drive(pack(fetched), listenerDrives);

    const reason = 'a side drives the bus, alone, from before its handshake wire is seen until it has been answered';
    const isAlone = talkerDrives.and(listenerDrives).not();
    withDomain(listening, () => {
      const holds = isAlone.and(stores.implies(talkerDrives));
      exempt('unsynchronized', { from: link.request, to: file, reason, holds });
    });
    withDomain(talking, () => {
      const holds = isAlone.and(loads.implies(listenerDrives));
      exempt('unsynchronized', { from: link.acknowledge, to: reply.data, reason, holds });
    });
  });
}
