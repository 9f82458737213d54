export const isIdentifier = (name: string): boolean => /^[A-Za-z_][\w$]*$/.test(name);

/** The nearest name that every tool accepts. */
export function toIdentifier(name: string): string {
  const plain = name.normalize('NFKD').replace(/\p{M}/gu, '').replace(/\W/g, '_').slice(0, 200);
  return /^[A-Za-z_]/.test(plain) ? plain : `_${plain}`;
}

/** Hands out names that differ by more than case. */
export class NameSpace {
  private readonly taken = new Set<string>();
  private readonly nextSuffix = new Map<string, number>();

  constructor(private readonly isReserved: (name: string) => boolean = () => false) {}

  has(name: string): boolean {
    return this.taken.has(name.toLowerCase()) || this.isReserved(name);
  }

  /** Takes exactly this name. */
  reserve(name: string): void {
    this.taken.add(name.toLowerCase());
  }

  /** Takes this name, or the first free one of `name_1`, `name_2`, … */
  claim(name: string): string {
    let candidate = name;
    if (this.has(name)) {
      let suffix = this.nextSuffix.get(name) ?? 1;
      do candidate = `${name}_${suffix++}`;
      while (this.has(candidate));
      this.nextSuffix.set(name, suffix);
    }
    this.reserve(candidate);
    return candidate;
  }
}
