import {
  Async,
  Bool,
  checkInteger,
  checkOptionNames,
  type DataType,
  type DelaySpan,
  exempt,
  gate,
  Input,
  Latch,
  log2Ceil,
  Module,
  mutex,
  mux,
  Output,
  pack,
  range,
  UInt,
  type UIntType,
  unpack,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';

export interface CollisionArbitratedRamOptions<T extends DataType> {
  readonly type?: T;
  readonly depth?: number;
  /** Of a decoder, of a mutex, and from a grant to `granted`. */
  readonly delay?: DelaySpan;
  /** Of the mutexes. */
  readonly tau?: string;
}

/**
 * A small memory with two ports, `a` and `b`, and no clock. Each word has a mutex, so different words are reached at
 * once, and on the same word the later port waits. The closer the tie, the longer the winner waits too.
 *
 * An access is a four-phase handshake. Set `address`, `write` and `writeData`, and raise `select`. While `granted` is
 * high, `readData` shows the word. Then lower `select`, and hold the rest until `granted` has fallen. An address past
 * the end is never granted. The words are latches, with no reset.
 */
export function CollisionArbitratedRam<T extends DataType = UIntType<8>>(
  options: CollisionArbitratedRamOptions<T> = {},
) {
  checkOptionNames('CollisionArbitratedRam', options, ['type', 'depth', 'delay', 'tau']);
  const type = typeOr(options.type);
  const { depth = 4, delay = '100ps', tau } = options;
  checkInteger('depth', depth, { min: 1, max: 256 });
  const Port = Async({
    select: Input(Bool),
    address: Input(UInt(log2Ceil(depth))),
    write: Input(Bool),
    writeData: Input(type),
    readData: Output(type),
    granted: Output(Bool),
  });

  return Module('CollisionArbitratedRam', { a: Port, b: Port }, ({ a, b }) => {
    const ports = [a, b];
    const rows = range(depth).map((address) => {
      const [first, second] = ports.map((port, side) =>
        gate([port.select, port.address.eq(address)], ([select, hit]) => select.and(hit), {
          delay,
          name: `request${'AB'[side]}${address}`,
        }),
      );
      const grants = mutex(first, second, { delay, tau, name: `arbiter${address}` });
      // The latch closes with the request, well before the grant that steers its data falls.
      const [writesA, writesB] = ports.map((port, side) => grants[side].and([first, second][side]).and(port.write));
      const data = mux(grants[1], pack(b.writeData), pack(a.writeData));
      const word = Latch(data, { enable: writesA.or(writesB).named(`open${address}`) }).named(`word${address}`);
      const isExclusive = grants[0].and(grants[1]).not().named(`exclusive${address}`);
      exempt(['unsynchronized', 'clock-glitch'], {
        to: word,
        reason: 'only the port that holds the mutex of a word opens its latch',
        holdsAlways: isExclusive,
      });
      const reason = 'a word is shown only to the port that holds its mutex, and no other can change it';
      exempt('unsynchronized', { from: word, reason, holdsAlways: isExclusive });
      return { grants, word };
    });

    ports.forEach((port, side) => {
      const own = rows.map(({ grants }) => grants[side]);
      port.granted.set(
        gate(own, (all) => all.reduce((any, one) => any.or(one)), { delay, name: `granted${'AB'[side]}` }),
      );
      const words = rows.map(({ word }, address) => mux(own[address], word, 0));
      port.readData.set(
        unpack(
          type,
          words.reduce((any, one) => any.or(one)),
        ),
      );
    });
  });
}
