// Small circuits with one input in the sending domain and one output in the receiving one.
import { Bool, concat, Domain, Input, instance, Module, Output, Reg, RegNext, UInt, withDomain } from 'plesio';
import { ValueCrossing } from 'plesio/lib';

/** Periods. */
export interface Clocks {
  readonly a: string;
  readonly b: string;
}

export const EQUAL: Clocks = { a: '1ns', b: '1ns' };

export const portsOf = (clocks: Clocks, width: number, reset: 'none' | 'sync') => ({
  a: Domain({ x: Input(UInt(width)) }, { frequency: clocks.a, reset }),
  b: Domain({ out: Output(UInt(width)) }, { frequency: clocks.b, reset }),
});
export type TwoClocks = ReturnType<typeof portsOf>;

/** Small enough for all its 512 patterns to be tried. Two receivers share one sender. */
export const Reference = (clocks = EQUAL) =>
  Module('Reference', portsOf(clocks, 1, 'none'), ({ a, b }) => {
    const x = a.x.bit(0);
    const [s0, s1, s2] = ['s0', 's1', 's2'].map((name) => Reg(Bool, { domain: a, init: false, name }));
    s0.set(x.xor(s2));
    s1.set(s0);
    s2.set(s1.or(s0.and(x)));
    const [r0, r1, r2, r3] = [s0, s1, s2, s2].map((sender, index) =>
      RegNext(sender, { domain: b, init: false, name: `r${index}` }),
    );
    const y = Reg(Bool, { domain: b, init: false });
    y.set(y.xor(r0.and(r1)).xor(r2.or(r3)));
    b.out.set(y.asUInt());
  });

/** Five flip-flops in a row. The second sends, and the third receives. */
export const FiveInARow = (clocks = EQUAL) =>
  Module('FiveInARow', portsOf(clocks, 1, 'none'), ({ a, b }) => {
    const stage = (input: UInt, domain: Domain, index: number): UInt =>
      RegNext(input, { domain, init: 0, name: `dff${index + 1}` });
    b.out.set([a, a, b, b, b].reduce(stage, a.x));
  });

/** Its words cross through logic. Random traffic sends them faster than the crossing allows, so that a late one shows. */
export const Courier = (clocks = EQUAL) =>
  Module('Courier', portsOf(clocks, 3, 'sync'), ({ a, b }) => {
    const crossing = instance(ValueCrossing({ type: UInt(2) }), { source: a, destination: b });
    withDomain(a, () => {
      const offer = RegNext(a.x, { reset: 0 });
      crossing.source.valid.set(offer.bit(2).and(crossing.source.ready));
      crossing.source.data.set(offer.slice(1, 0));
    });
    b.out.set(concat(crossing.destination.valid, crossing.destination.data));
  });

export const PAPER =
  'Karimi and Chakrabarty, "Detection, Diagnosis, and Recovery From Clock-Domain Crossing Failures in Multiclock SoCs"';
