import { Bool, Domain, Input, instance, Module, Output, Reg, RegNext, TriState, UInt } from 'plesio';
import { HandshakeListener, HandshakeTalker } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { expect, test } from 'vitest';

// Why the transfers hold their words, and why only four phases may share a bus.

const SETTINGS = { clocks: { a: '10ns', b: '13.1ns' }, seed: 1 };

function joined(protocol, a, b) {
  const talker = instance(HandshakeTalker({ protocol }), { domain: a });
  const listener = instance(HandshakeListener({ protocol }), { domain: b });
  talker.start.set(true);
  talker.acknowledge.set(listener.acknowledge);
  listener.request.set(talker.request);
  return { talker, listener };
}

test.each([true, false])('a word that is held while its request is pending: %s', async (isHeld) => {
  const ports = { a: Domain({ data: Input(UInt(8)) }), b: Domain({ data: Output(UInt(8)) }) };
  const design = Module('Push', ports, ({ a, b }) => {
    const { talker, listener } = joined('four-phase', a, b);
    const word = RegNext(a.data, { domain: a, enable: isHeld ? talker.ready : true });
    b.data.set(RegNext(word, { domain: b, enable: listener.pulse }));
  });
  const run = simulate(design, SETTINGS, async ({ a }, sim) => {
    for (let cycle = 0; cycle < 400; cycle++) await sim.tick(1, a).then(() => a.data.set(cycle % 256));
  });
  await (isHeld ? expect(run).resolves.toBeUndefined() : expect(run).rejects.toThrow(/chang/));
});

test.each([
  ['four-phase', false],
  ['two-phase', true],
])('%s pulls and pushes in turn on one bus: contention is %s', async (protocol, contends) => {
  const design = Module('OneBus', { a: Domain({}), b: Domain({ bus: Output(UInt(8)) }) }, ({ a, b }) => {
    const { talker, listener } = joined(protocol, a, b);
    const flipped = (event, domain) => {
      const flag = Reg(Bool, { domain, reset: false });
      flag.set(flag.xor(event));
      return flag;
    };
    const [asksPull, answersPull] = [flipped(talker.ready, a), flipped(listener.pulse, b)];
    // With two phases, nothing but the next request tells the listener that its word has been taken.
    const [isAsking, isAnswering] =
      protocol === 'four-phase' ? [talker.request, listener.acknowledge] : [talker.ready.not(), true];
    const bus = TriState(UInt(8));
    bus.drive(0x0f, isAsking.and(asksPull.not()));
    bus.drive(0xf0, answersPull.and(isAnswering));
    b.bus.set(bus.value);
  });
  const run = simulate(design, SETTINGS, (_, sim) => sim.tick(100));
  await (contends ? expect(run).rejects.toThrow(/contention|disagree/i) : expect(run).resolves.toBeUndefined());
});
