import { assume, type Bool, fire, Reg, type Signal, UInt } from '@plesio/hdl-core';
import type { Axi4Type } from './bus.js';

/** Whether `opens` has been true more often than `closes`, before this cycle. No master has more than 8 bursts open. */
function isOpen(name: string, opens: Bool, closes: Bool): Bool {
  const count = Reg(UInt(4), { reset: 0, name });
  count.set(count.add(opens.resize(4)).sub(closes.resize(4)));
  return count.ne(0);
}

/** What a master needs of its slave. Only assumptions read its registers, so synthesis leaves nothing of it. */
export function assumeOrderlySlave({ aw, w, b, ar, r }: Signal<Axi4Type>): void {
  const hasAddress = isOpen('addressedWrites', fire(aw), fire(b));
  const hasData = isOpen('sentWrites', fire(w).and(w.data.last), fire(b));
  assume(
    b.valid.implies(hasAddress.and(hasData)),
    'the slave must answer a write only after its address and its last beat',
  );
  const isReading = isOpen('openReads', fire(ar), fire(r).and(r.data.last));
  assume(r.valid.implies(isReading), 'the slave must send read data only after its address');
}
