import { equal, ok } from 'node:assert/strict';
import { Bool, Domain, fire, instance, Module, Output, range, Reg, UInt, when, withDomain } from 'plesio';
import { DualClockFifo } from 'plesio/lib';
import type { Benchmark } from '../benchmark.js';

// Eight unrelated clocks in a row, joined by FIFOs. Each domain adds to the words that pass, and the last checks them.

const PERIODS = [10_000, 7300, 13_100, 8900, 11_700, 6100, 9700, 12_300];
const Word = UInt(32);
const STEP = 0x01010101;

const between = Object.fromEntries(range(PERIODS.length - 2).map((index) => [`middle${index}`, Domain({})]));
const ports = { first: Domain({}), ...between, last: Domain({ received: Output(Word), wrong: Output(Bool) }) };

const design = Module('Domains', ports, (io) => {
  const domains = Object.values<Domain>(io);
  const fifos = range(domains.length - 1).map((index) =>
    instance(DualClockFifo({ type: Word, depth: 16 }), { write: domains[index], read: domains[index + 1] }),
  );

  const { push } = fifos[0].write;
  const sent = Reg(Word, { reset: 0, domain: io.first });
  push.valid.set(true);
  push.data.set(sent);
  when(fire(push), () => sent.set(sent.add(1)));

  fifos.slice(1).forEach(({ write }, index) => {
    const { pop } = fifos[index].read;
    write.push.valid.set(pop.valid);
    write.push.data.set(pop.data.add(STEP));
    pop.ready.set(write.push.ready);
  });

  withDomain(io.last, () => {
    const { pop } = fifos[fifos.length - 1].read;
    const received = Reg(Word, { reset: 0 });
    const wrong = Reg(Bool, { reset: false });
    pop.ready.set(true);
    when(pop.valid, () => {
      received.set(received.add(1));
      when(pop.data.ne(received.add(STEP * (fifos.length - 1))), () => wrong.set(true));
    });
    io.last.received.set(received);
    io.last.wrong.set(wrong);
  });
});

export const domains: Benchmark = {
  name: 'domains',
  design,
  periods: PERIODS,
  cycles: 600_000,
  slowCycles: 5000,
  check({ last_received: received, last_wrong: wrong }, cycles) {
    equal(wrong, 0n);
    // The slowest clock sets the rate.
    ok(Math.abs((cycles * PERIODS[0]) / Math.max(...PERIODS) - Number(received)) < 50, `${received} words arrived`);
  },
};

export default domains.design;
