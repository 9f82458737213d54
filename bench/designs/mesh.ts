import { equal, ok } from 'node:assert/strict';
import {
  Bool,
  Bundle,
  connect,
  fire,
  Flipped,
  Input,
  instance,
  Module,
  mux,
  Output,
  pack,
  range,
  Reg,
  type Signal,
  Stream,
  UInt,
  Vec,
  when,
  zeroOf,
} from 'plesio';
import { StreamFifo } from 'plesio/lib';
import type { Benchmark } from '../benchmark.js';

// A mesh of five-port routers with input queues, X-then-Y routing and round-robin arbiters. Each node sends one packet
// to a random other in every PERIOD cycles.

const SIDE = 6;
const PERIOD = 512;
const Coordinate = UInt(3);
const Packet = Bundle({ x: Coordinate, y: Coordinate, payload: UInt(32) });
const Count = UInt(32);
const [LOCAL, EAST, WEST, NORTH, SOUTH] = range(5);
const Links = Vec(Stream(Packet), 5);

/** One-hot: the lowest request above the last grant, or else the lowest. */
function roundRobin(requests: UInt, advance: Bool): UInt {
  const above = Reg(UInt(requests.width), { reset: 0 });
  const preferred = requests.and(above);
  const candidates = mux(preferred.ne(0), preferred, requests);
  const grant = candidates.and(candidates.neg());
  when(advance, () => above.set(grant.shl(1).neg()));
  return grant;
}

const Router = Module(
  'Router',
  { x: Input(Coordinate), y: Input(Coordinate), in: Flipped(Links), out: Links },
  (io) => {
    const queues = io.in.map((link) => {
      const queue = instance(StreamFifo({ type: Packet, depth: 4 }));
      connect(link, queue.push);
      queue.pop.ready.set(false);
      return queue.pop;
    });
    const wishes = queues.map(({ data: { x, y } }) => {
      const vertical = mux(y.eq(io.y), UInt(3).of(LOCAL), mux(y.gt(io.y), SOUTH, NORTH));
      return mux(x.eq(io.x), vertical, mux(x.gt(io.x), EAST, WEST));
    });

    io.out.forEach((link, direction) => {
      const requests = pack(
        Vec(Bool, 5).of(queues.map((queue, index) => queue.valid.and(wishes[index].eq(direction)))),
      );
      const grant = roundRobin(requests, fire(link));
      link.valid.set(requests.ne(0));
      link.data.set(queues[0].data);
      queues.forEach((queue, index) =>
        when(grant.bit(index), () => {
          link.data.set(queue.data);
          queue.ready.set(link.ready);
        }),
      );
    });
  },
);

const signatureOf = ({ x, y, payload }: Signal<typeof Packet>): Bool => payload.slice(5, 0).eq(x.concat(y));

const Node = Module(
  'Node',
  {
    x: Input(Coordinate),
    y: Input(Coordinate),
    start: Input(Bool),
    out: Stream(Packet),
    in: Flipped(Stream(Packet)),
    received: Output(Count),
    wrong: Output(Bool),
  },
  (io) => {
    const random = Reg(UInt(32), { reset: 1 });
    const waiting = Reg(Bool, { reset: false });
    const received = Reg(Count, { reset: 0 });
    const wrong = Reg(Bool, { reset: false });
    when(io.out.ready, () => waiting.set(false));
    when(io.start, () => {
      waiting.set(true);
      random.set(
        random
          .mul(1_664_525)
          .resize(32)
          .add(io.x.concat(io.y, Bool.of(true)).resize(32)),
      );
    });
    const [x, y] = [random.slice(31, 24), random.slice(23, 16)].map((byte) => byte.mul(SIDE).slice(10, 8));
    io.out.valid.set(waiting);
    io.out.data.set({ x, y, payload: random.slice(25, 0).concat(x, y) });

    io.in.ready.set(true);
    when(io.in.valid, () => {
      received.set(received.add(1));
      when(signatureOf(io.in.data).and(io.in.data.x.eq(io.x)).and(io.in.data.y.eq(io.y)).not(), () => wrong.set(true));
    });
    io.received.set(received);
    io.wrong.set(wrong);
  },
);

const design = Module('Mesh', { received: Output(Count), wrong: Output(Bool) }, (io) => {
  const phase = Reg(UInt(9), { reset: 0 });
  phase.set(phase.add(1));
  const tiles = range(SIDE * SIDE).map((index) => {
    const router = instance(Router);
    const node = instance(Node);
    for (const part of [router, node]) {
      part.x.set(index % SIDE);
      part.y.set(Math.floor(index / SIDE));
    }
    node.start.set(phase.eq(Math.floor((index * PERIOD) / SIDE ** 2)));
    connect(node.out, router.in[LOCAL]);
    connect(router.out[LOCAL], node.in);
    return { router, node };
  });

  tiles.forEach(({ router }, index) => {
    const [x, y] = [index % SIDE, Math.floor(index / SIDE)];
    const neighbours = [
      [EAST, WEST, x < SIDE - 1, 1],
      [WEST, EAST, x > 0, -1],
      [SOUTH, NORTH, y < SIDE - 1, SIDE],
      [NORTH, SOUTH, y > 0, -SIDE],
    ] as const;
    for (const [side, opposite, exists, step] of neighbours) {
      if (exists) connect(router.out[side], tiles[index + step].router.in[opposite]);
      else {
        router.out[side].ready.set(false);
        router.in[side].valid.set(false);
        router.in[side].data.set(zeroOf(Packet));
      }
    }
  });
  io.received.set(tiles.map(({ node }) => node.received).reduce((a, b) => a.add(b)));
  io.wrong.set(tiles.map(({ node }) => node.wrong).reduce((a, b) => a.or(b)));
});

export const mesh: Benchmark = {
  name: 'mesh',
  design,
  periods: [10_000],
  cycles: 200_000,
  slowCycles: 3000,
  check({ received, wrong }, cycles) {
    equal(wrong, 0n);
    const underWay = (cycles * SIDE ** 2) / PERIOD - Number(received);
    ok(underWay > -1 && underWay < 4, `${underWay} packets are missing`);
  },
};

export default mesh.design;
