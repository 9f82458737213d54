import { Bool, Bundle, connect, Domain, elaborate, Flipped, instance, Module, Pins, UInt, Vec } from 'plesio';
import { Axi4, AxiStream, StreamFifo } from 'plesio/lib';
import { simulate } from 'plesio/sim';
import { receive, send } from 'plesio/testing';
import { expect, test } from 'vitest';
import { topOf, widthOfPort } from '@plesio/hdl-core/internal';

/** Each pin that begins with the prefix as `name:width`, with `<` before an input. */
function pinsOf(design, prefix) {
  const top = topOf(elaborate(design));
  return top.ports
    .filter(({ name }) => name.startsWith(prefix))
    .map(
      (port) => `${port.direction === 'input' ? '<' : ''}${port.name.slice(prefix.length)}:${widthOfPort(top, port)}`,
    )
    .join(' ');
}

test('the pins of Axi4 have the names, widths and directions of the standard', () => {
  const Bus = Axi4({ addressWidth: 40, dataWidth: 64, idWidth: 3 });
  const ports = { bus: Domain({ cpu: Flipped(Bus), memory: Pins(Bus, { name: 'm_axi' }) }) };
  const design = Module('Through', ports, ({ bus }) => connect(bus.cpu, bus.memory));
  const request = (c) =>
    `${c}valid:1 <${c}ready:1 ${c}id:3 ${c}addr:40 ${c}len:8 ${c}size:3 ${c}burst:2 ${c}lock:1 ${c}cache:4 ${c}prot:3`;
  expect(pinsOf(design, 'm_axi_')).toBe(
    `${request('aw')} wvalid:1 <wready:1 wdata:64 wstrb:8 wlast:1 <bvalid:1 bready:1 <bid:3 <bresp:2 ` +
      `${request('ar')} <rvalid:1 rready:1 <rid:3 <rdata:64 <rresp:2 <rlast:1`,
  );
  expect(pinsOf(design, 'bus_cpu_')).toMatch(/^<awvalid:1 awready:1 /);
});

test('bursts and responses have the codes of the standard, and there are no IDs by default', () => {
  const design = Module('Through', { s_axi: Flipped(Axi4()), m_axi: Axi4() }, (io) => connect(io.s_axi, io.m_axi));
  expect(pinsOf(design, 'm_axi_')).not.toMatch(/(aw|b|ar|r)id/);
  return simulate(design, {}, ({ s_axi, m_axi }) => {
    const codeOf = (port) => (state) => (port.set(state), port.getBig());
    expect(['fixed', 'incr', 'wrap'].map(codeOf(s_axi.aw.data.burst))).toEqual([0n, 1n, 2n]);
    expect(['okay', 'exokay', 'slverr', 'decerr'].map(codeOf(m_axi.b.data.resp))).toEqual([0n, 1n, 2n, 3n]);
  });
});

const queueOf = (type) =>
  Module('Queue', { s_axis: Flipped(AxiStream(type)), m_axis: AxiStream(type) }, (io) => {
    const fifo = instance(StreamFifo({ type }));
    connect(io.s_axis, fifo.push);
    connect(fifo.pop, io.m_axis);
  });

test('AxiStream is a plain stream with the pins of the standard', () => {
  expect(pinsOf(queueOf(), 's_axis_')).toBe('<tvalid:1 tready:1 <tdata:8');
  const design = queueOf(Bundle({ data: UInt(16), keep: UInt(2), last: Bool }));
  expect(pinsOf(design, 'm_axis_')).toBe('tvalid:1 <tready:1 tdata:16 tkeep:2 tlast:1');
  const beats = [
    { data: 1, keep: 3, last: false },
    { data: 2, keep: 0, last: true },
  ];
  return simulate(design, { clock: '100MHz' }, async (dut) => {
    await send(dut.s_axis, beats);
    expect(await receive(dut.m_axis, 2)).toEqual(beats);
  });
});

test.each([
  [() => Axi4({ dataWidth: 24 }), 'dataWidth must be one of 8, 16'],
  [() => Axi4({ addressWidth: 65 }), 'addressWidth must be a whole number from 1 to 64'],
  [() => Axi4({ idWidth: -1 }), 'idWidth must be'],
  [() => Axi4({ userWidth: 1 }), "Axi4 has no option 'userWidth'"],
  [() => AxiStream(Bundle({ data: UInt(8), first: Bool })), "no signal for the field 'first'"],
  [() => AxiStream(Bundle({ data: Vec(UInt(8), 2) })), "no signal for the field 'data.0'"],
])('mistake %# is refused', (make, message) => expect(make).toThrow(message));
