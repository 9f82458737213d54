const MOST_KNOWN = 1000;

/** Builds a small module once for each key, so that thousands of instances share it. Without a key it builds a new one. */
export function moduleCache<M>(): (key: string | undefined, build: () => M) => M {
  const known = new Map<string, M>();
  return (key, build) => {
    if (key === undefined) return build();
    const module = known.get(key) ?? build();
    if (known.size >= MOST_KNOWN) known.clear();
    known.set(key, module);
    return module;
  };
}
