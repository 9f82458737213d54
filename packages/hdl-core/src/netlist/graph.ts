// Graph walks on explicit stacks: users' logic can be far deeper than the call stack.

export type Successors = (node: number) => readonly number[];

/** The nodes reachable from the roots, each after its successors unless they lead back to it. */
export function postOrder(count: number, roots: Iterable<number>, successorsOf: Successors): number[] {
  const seen = new Uint8Array(count);
  const order: number[] = [];
  // A node waits on the stack as its complement until its successors are done.
  const stack: number[] = [];
  for (const root of roots) {
    stack.push(root);
    for (let node = stack.pop(); node !== undefined; node = stack.pop()) {
      if (node < 0) order.push(~node);
      else if (!seen[node]) {
        seen[node] = 1;
        stack.push(~node);
        const successors = successorsOf(node);
        for (let i = successors.length - 1; i >= 0; i--) if (!seen[successors[i]]) stack.push(successors[i]);
      }
    }
  }
  return order;
}

/** The strongly connected components that hold a cycle (Tarjan, "Depth-first search and linear graph algorithms"). */
export function cyclicComponents(count: number, successorsOf: Successors): number[][] {
  const DONE = 0x7fffffff;
  const index = new Int32Array(count);
  const lowest = new Int32Array(count);
  const open: number[] = [];
  const path: { node: number; successors: readonly number[]; next: number }[] = [];
  const components: number[][] = [];
  let visited = 0;

  const enter = (node: number): void => {
    index[node] = lowest[node] = ++visited;
    open.push(node);
    path.push({ node, successors: successorsOf(node), next: 0 });
  };

  for (let root = 0; root < count; root++) {
    if (index[root] === 0) enter(root);
    while (path.length > 0) {
      const step = path[path.length - 1];
      const { node, successors } = step;
      if (step.next < successors.length) {
        const successor = successors[step.next++];
        if (index[successor] === 0) enter(successor);
        else lowest[node] = Math.min(lowest[node], index[successor]);
        continue;
      }
      path.pop();
      if (lowest[node] === index[node]) {
        const component = open.splice(open.lastIndexOf(node));
        for (const member of component) index[member] = DONE;
        if (component.length > 1 || successors.includes(node)) components.push(component);
      } else {
        const parent = path[path.length - 1].node;
        lowest[parent] = Math.min(lowest[parent], lowest[node]);
      }
    }
  }
  return components;
}

/** A shortest cycle from `start` back to it inside a component, without the closing repeat of `start`. */
export function shortestCycle(start: number, component: readonly number[], successorsOf: Successors): number[] {
  const inside = new Set(component);
  const cameFrom = new Map<number, number>();
  const queue = [start];
  for (const node of queue) {
    for (const successor of successorsOf(node)) {
      if (!inside.has(successor) || cameFrom.has(successor)) continue;
      cameFrom.set(successor, node);
      queue.push(successor);
    }
    if (cameFrom.has(start)) break;
  }
  const cycle: number[] = [];
  for (let node = cameFrom.get(start); node !== undefined && node !== start; node = cameFrom.get(node))
    cycle.push(node);
  return [start, ...cycle.reverse()];
}
