import {
  assume,
  type Bool,
  type DataType,
  type Domain,
  exempt,
  type Memory,
  mux,
  Reg,
  RegNext,
  type Signal,
  UInt,
  withDomain,
} from '@plesio/hdl-core';

// All of this feeds assertions only, so synthesis builds none of it.

/** What one port does at its next edge. */
export interface Access {
  readonly enable: Bool;
  readonly address: UInt;
  /** A bit for each lane of the word that it writes. A port that writes none reads the whole word. */
  readonly lanes: UInt;
}

export interface ClockedAccess extends Access {
  readonly name: string;
  readonly domain: Domain;
  /** The word that it has read, if it reads. */
  readonly word?: Signal;
}

function collide(a: Access, b: Access): Bool {
  const [aWrites, bWrites] = [a.lanes.orReduce(), b.lanes.orReduce()];
  const overlap = a.lanes.and(b.lanes).orReduce().or(aWrites.ne(bWrites));
  return a.enable.and(b.enable).and(a.address.eq(b.address)).and(overlap);
}

/** For two ports on one clock. */
export function assumeNoCollision(a: Access, b: Access): void {
  assume(
    collide(a, b).not(),
    'the ports of a RAM collide: both use word ',
    a.address,
    ' at one edge, and one writes it',
  );
}

/** Whether the clock of `port` has had an edge since the latest one of `other`, or together with it. */
function hasTicked(port: ClockedAccess, other: ClockedAccess): Bool {
  const stamp = Reg(UInt(2), { domain: port.domain, init: 0, name: `${port.name}_stamp` });
  const seen = RegNext(stamp, { domain: other.domain, init: 0, name: `${port.name}_stampSeen` });
  // A new stamp differs from the old one and from the copy, so neither many edges nor coincident ones can hide it.
  stamp.set(mux(stamp.add(1).eq(seen), stamp.add(2), stamp.add(1)));
  return stamp.ne(seen);
}

const latestOf = ({ name, domain, enable, address, lanes }: ClockedAccess): Access => ({
  enable: RegNext(enable, { domain, init: false, reset: false, name: `${name}_lastEnable` }),
  address: RegNext(address, { domain, name: `${name}_lastAddress` }),
  lanes: RegNext(lanes, { domain, name: `${name}_lastLanes` }),
});

/**
 * For two ports on two clocks: exempts the crossing through the words, and watches what makes it safe. Two edges are
 * within a period of the faster clock if no other edge lies between them, so the watch needs no notion of time. A
 * collision shows at the later edge or, if the two coincide, at the next.
 */
export function exemptWithoutCollisions(words: Memory<DataType>, a: ClockedAccess, b: ClockedAccess): void {
  const sides = [
    { port: a, latest: latestOf(a), ticked: hasTicked(a, b) },
    { port: b, latest: latestOf(b), ticked: hasTicked(b, a) },
  ];
  sides.forEach(({ port, latest, ticked }, index) => {
    const other = sides[1 - index];
    const holds = other.ticked.and(mux(ticked, collide(latest, other.latest), collide(port, other.latest))).not();
    withDomain(port.domain, () => {
      assume(
        holds,
        'the ports of a RAM collide: both use word ',
        other.latest.address,
        ' within a period of the faster clock, and one writes it',
      );
      if (!port.word) return;
      // Naming the memory as the source keeps an address from a foreign clock a finding.
      exempt('unsynchronized', {
        from: words,
        to: port.word,
        reason: 'no word of the RAM is read within a period of the faster clock of being written',
        holds,
      });
    });
  });
}
