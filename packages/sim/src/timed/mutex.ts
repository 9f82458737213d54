import type { MutexCell, NetId } from '@plesio/hdl-core/internal';
import type { Random } from '../engine/random.js';
import { within } from './draws.js';
import type { Kernel, Timer } from './kernel.js';

/** Two requests, and the one grant that is given or on its way. A request that is unknown does not count. */
export class Mutex {
  private requests = 0;
  private state: 'free' | 'deciding' | 'granted' | 'releasing' = 'free';
  /** The bit of the request that has won. */
  private owner = 0;
  /** When that request came, and when its grant is due. */
  private readonly times: Float64Array;
  private readonly timer: Timer;

  constructor(
    private readonly kernel: Kernel,
    private readonly net: NetId,
    private readonly cell: MutexCell,
    private readonly place: number,
    private readonly random: Random,
    private readonly onContest: (extra: number) => void,
  ) {
    this.times = kernel.times(2, 0);
    this.timer = kernel.timer(() => this.fire());
    kernel.listen([cell.input], 'delta', ([value, unknown]) => this.see(value & ~unknown)).reactor?.wake();
  }

  private get delay(): number {
    return Math.round(within(this.cell.delay, this.place, this.random));
  }

  private see(requests: number): void {
    const risen = requests & ~this.requests;
    this.requests = requests;
    const isWithdrawn = (requests & this.owner) === 0;
    if (this.state === 'free' || (this.state === 'deciding' && isWithdrawn)) this.decide();
    else if (this.state === 'deciding' && risen !== 0) this.contest();
    else if (this.state === 'granted' && isWithdrawn) {
      this.state = 'releasing';
      this.timer.set(this.kernel.now + this.delay);
    }
  }

  /** `waiting` is a request that has been held off, and so needs no decision. */
  private decide(waiting = 0): void {
    const { requests, times, kernel } = this;
    this.state = requests === 0 ? 'free' : 'deciding';
    if (requests === 0) return this.timer.cancel();
    const isTie = requests === 3 && waiting === 0;
    this.owner = isTie ? 1 << (this.random.uint32() & 1) : waiting || requests;
    times[0] = waiting ? -Infinity : kernel.now;
    this.timer.set((times[1] = kernel.now + this.delay));
    if (isTie) this.contest();
  }

  private contest(): void {
    const { times } = this;
    const { tau, window } = this.cell;
    const apart = Math.abs(this.kernel.now - times[0] + this.random.unit() - 0.5 + 2 ** -34);
    if (apart >= window) return;
    const extra = tau * Math.log(window / apart);
    this.timer.set((times[1] += Math.round(extra)));
    this.onContest(extra);
  }

  private fire(): void {
    const isGrant = this.state === 'deciding';
    this.kernel.set(this.net, isGrant ? this.owner : 0, 0);
    if (isGrant) this.state = 'granted';
    else this.decide(this.requests & ~this.owner);
  }
}
