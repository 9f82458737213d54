export type Point = readonly [x: number, y: number];

function meanOf(points: readonly Point[]): Point {
  const [x, y] = points.reduce(([a, b], point) => [a + point[0], b + point[1]], [0, 0]);
  return [x / points.length, y / points.length];
}

/** The sums of squares and products, each group about its own mean. */
function momentsOf(groups: readonly (readonly Point[])[]): { xx: number; xy: number; yy: number } {
  let [xx, xy, yy] = [0, 0, 0];
  for (const points of groups) {
    const [meanX, meanY] = meanOf(points);
    for (const [x, y] of points) {
      xx += (x - meanX) ** 2;
      xy += (x - meanX) * (y - meanY);
      yy += (y - meanY) ** 2;
    }
  }
  return { xx, xy, yy };
}

export function correlationOf(groups: readonly (readonly Point[])[]): number {
  const { xx, xy, yy } = momentsOf(groups);
  return xy / Math.sqrt(xx * yy);
}

/** Fits `delay = tau × ln(window / distance)` to points of ln(distance) and delay, by least squares. */
export function fitDecay(points: readonly Point[]): { tau: number; window: number } {
  const { xx, xy } = momentsOf([points]);
  const [[x, y], tau] = [meanOf(points), -xy / xx];
  return { tau, window: Math.exp(x + y / tau) };
}
