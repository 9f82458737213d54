/** Events by time. Those of one time come in no set order, and need none: all take effect before anything reacts. */
export class EventHeap {
  size = 0;
  private times = new Float64Array(256);
  private events = new Int32Array(256);

  get next(): number {
    return this.size > 0 ? this.times[0] : Infinity;
  }

  push(time: number, event: number): void {
    if (this.size === this.times.length) this.grow();
    const { times, events } = this;
    let at = this.size++;
    for (let parent = (at - 1) >> 1; at > 0 && times[parent] > time; parent = (at - 1) >> 1) {
      times[at] = times[parent];
      events[at] = events[parent];
      at = parent;
    }
    times[at] = time;
    events[at] = event;
  }

  pop(): number {
    const { times, events } = this;
    const first = events[0];
    const size = --this.size;
    const time = times[size];
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      // The slot past the end still holds the last event, which is harmless to compare with.
      child += Number(times[child + 1] < times[child]);
      if (times[child] >= time) break;
      times[at] = times[child];
      events[at] = events[child];
      at = child;
    }
    times[at] = time;
    events[at] = events[size];
    return first;
  }

  shift(by: number): void {
    for (let at = 0; at < this.size; at++) this.times[at] -= by;
  }

  private grow(): void {
    const [times, events] = [new Float64Array(2 * this.size), new Int32Array(2 * this.size)];
    times.set(this.times);
    events.set(this.events);
    [this.times, this.events] = [times, events];
  }
}
