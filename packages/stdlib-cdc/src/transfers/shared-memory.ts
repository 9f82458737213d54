import {
  Bool,
  checkChoice,
  checkInteger,
  checkOptionNames,
  clockOf,
  concat,
  type DataType,
  deriveDomain,
  Domain,
  exempt,
  Input,
  invertedDomain,
  LIMITS,
  log2Ceil,
  Memory,
  Module,
  mux,
  Output,
  pack,
  range,
  refuseOption,
  RegNext,
  styleOf,
  UInt,
  type UIntType,
  unpack,
  withDomain,
} from '@plesio/hdl-core';
import { typeOr } from '../payload.js';
import { isAlone, takeTurns, TURN_STAGE_RANGE } from './turns.js';
import type { TransferOptions } from './words.js';

export interface ArbitratedSharedMemoryOptions<T extends DataType> extends TransferOptions<T> {
  readonly clients?: number;
  readonly depth?: number;
  /** One port that gets its owner's clock, or, for two clients, a port for each and no gated clock. */
  readonly ram?: 'single-port' | 'dual-port';
}

interface Access {
  readonly domain: Domain;
  readonly own: Bool;
  readonly write: Bool;
  readonly address: UInt;
  readonly data: UInt;
}

const masked = (word: UInt, enable: Bool): UInt => mux(enable, word, 0);

/** A port for each client. Returns the word that each has read. */
function ownPorts(words: Memory<UIntType>, accesses: readonly Access[]): UInt[] {
  return accesses.map(({ domain, own, write, address, data }) => {
    words.write(address, data, { enable: own.and(write), domain });
    const word = words.readSync(address, { enable: own, domain });
    const reason = 'only the owner reads or writes, and turns pass through the synchronizers of the arbiter';
    const holds = isAlone(accesses.map((access) => access.own));
    withDomain(domain, () => exempt('unsynchronized', { from: words, to: word, reason, holds }));
    return word;
  });
}

/** One port, on the clock of whoever owns it. Returns the word that it has read, for each client. */
function switchedPort(words: Memory<UIntType>, accesses: readonly Access[]): UInt[] {
  // A gate changes only while its clock is idle, and has closed before its client lets go.
  const gates = accesses.map(({ domain, own }, index) =>
    RegNext(own, { domain: invertedDomain(domain), init: false, name: `gate${index}` }),
  );
  const clock = accesses
    .map(({ domain }, index) =>
      gates[index].and(styleOf(domain).edge === 'rising' ? clockOf(domain) : clockOf(domain).not()),
    )
    .reduce((all, one) => all.or(one));
  const ram = deriveDomain(accesses[0].domain, { clock, edge: 'rising', reset: 'none' });
  const ofOwner = (part: (access: Access) => UInt): UInt =>
    accesses.map((access) => masked(part(access), access.own)).reduce((all, one) => all.or(one));

  const address = ofOwner((access) => access.address);
  const enable = ofOwner((access) => access.write.asUInt()).asBool();
  words.write(
    address,
    ofOwner((access) => access.data),
    { enable, domain: ram },
  );
  const word = words.readSync(address, { domain: ram });

  withDomain(ram, () => {
    const holds = isAlone(gates).and(concat(gates).eq(concat(accesses.map(({ own }) => own))));
    const reason = "the memory runs on its owner's clock, and no other client's signals reach it";
    exempt(['clock-glitch', 'unsynchronized'], { to: [word, words], reason, holds });
    exempt('unsynchronized', { from: word, reason, holds });
  });
  return accesses.map(() => word);
}

/**
 * A memory that clients on unrelated clocks use in turns, so that a whole block crosses for the price of one handshake.
 * The domains are `arbiter`, which may be any clock that runs, and `client0`, `client1` and so on. A client raises
 * `want`, and has the memory from when `own` rises until the edge after it has dropped `want`. Turns go round robin,
 * and nothing cuts one short. If `want` falls before `own` has risen, a turn of one cycle may still come.
 *
 * Each cycle with `own` high is one access. `readData` shows the addressed word in the next cycle, and is 0 outside a
 * turn; after a write it is undefined. Without `own`, `write` is ignored. With `'single-port'`, the memory is clocked
 * through gates, and its paths must be timed against every client's clock.
 *
 * A client's reset ends its turn within three cycles and disturbs no other. The arbiter's only holds new turns back.
 * No reset touches the words, which start undefined.
 */
export function ArbitratedSharedMemory<T extends DataType = UIntType<8>>(
  options: ArbitratedSharedMemoryOptions<T> = {},
) {
  checkOptionNames('ArbitratedSharedMemory', options, ['type', 'depth', 'clients', 'ram', 'stages']);
  const type = typeOr(options.type);
  const { depth = 256, clients = 2, ram = 'single-port', stages = 2 } = options;
  checkInteger('depth', depth, { min: 1, max: LIMITS.memoryWords });
  checkInteger('clients', clients, { min: 2, max: 16 });
  checkInteger('stages', stages, TURN_STAGE_RANGE);
  checkChoice('ram', ram, ['single-port', 'dual-port']);
  if (ram === 'dual-port' && clients !== 2)
    refuseOption(`With ram: 'dual-port', clients must be 2, not ${clients}.`, "Use 'single-port'.");

  const Client = Domain({
    want: Input(Bool),
    own: Output(Bool),
    write: Input(Bool),
    address: Input(UInt(log2Ceil(depth))),
    writeData: Input(type),
    readData: Output(type),
  });
  const names = range(clients).map((index) => `client${index}` as const);
  const clientPorts: Record<`client${number}`, typeof Client> = Object.fromEntries(names.map((name) => [name, Client]));
  const ports = Object.assign({ arbiter: Domain({}) }, clientPorts);

  return Module('ArbitratedSharedMemory', ports, (io) => {
    const sides = names.map((name) => io[name]);
    const owners = takeTurns(
      io.arbiter,
      sides.map((side) => ({ domain: side, want: side.want })),
      stages,
    );
    const words = Memory(UInt(type.width), depth, { readDuringWrite: 'dont-care' });
    const accesses = sides.map((side, index): Access => ({
      domain: side,
      own: owners[index],
      write: side.write,
      address: side.address,
      data: pack(side.writeData),
    }));
    const read = (ram === 'dual-port' ? ownPorts : switchedPort)(words, accesses);

    sides.forEach((side, index) => {
      const hasRead = RegNext(owners[index], { domain: side, init: false, name: `${names[index]}_hasRead` });
      side.own.set(owners[index]);
      side.readData.set(unpack(type, masked(read[index], hasRead)));
    });
  });
}
