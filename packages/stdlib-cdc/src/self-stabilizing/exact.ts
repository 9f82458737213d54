// The constraints have rational terms and one square root, and rounding them in floating point is off by a tick at times.
import { bitsFor } from '@plesio/hdl-core';

/** (`plain` + `rooted` × √`radicand`) / `denominator`. The numbers of one calculation share their radicand. */
export interface Exact {
  readonly plain: bigint;
  readonly rooted: bigint;
  readonly radicand: bigint;
  /** Above 0. */
  readonly denominator: bigint;
}

export const fraction = (plain: bigint, denominator = 1n): Exact => ({ plain, rooted: 0n, radicand: 0n, denominator });

/** The number that its shortest decimal form says, so that 1.1 is 11/10. It must have no exponent. */
export function decimal(value: number): Exact {
  const [whole, part = ''] = String(value).split('.');
  return fraction(BigInt(whole + part), 10n ** BigInt(part.length));
}

/** Of a fraction. */
export const rootOf = ({ plain, denominator }: Exact): Exact => ({
  plain: 0n,
  rooted: 1n,
  radicand: plain * denominator,
  denominator,
});

const plus = (a: Exact, b: Exact): Exact => ({
  plain: a.plain * b.denominator + b.plain * a.denominator,
  rooted: a.rooted * b.denominator + b.rooted * a.denominator,
  radicand: a.radicand || b.radicand,
  denominator: a.denominator * b.denominator,
});

function times(a: Exact, b: Exact): Exact {
  const radicand = a.radicand || b.radicand;
  return {
    plain: a.plain * b.plain + a.rooted * b.rooted * radicand,
    rooted: a.plain * b.rooted + a.rooted * b.plain,
    radicand,
    denominator: a.denominator * b.denominator,
  };
}

function inverseOf({ plain, rooted, radicand, denominator }: Exact): Exact {
  const norm = plain * plain - rooted * rooted * radicand;
  const sign = norm < 0n ? -1n : 1n;
  return {
    plain: sign * denominator * plain,
    rooted: -sign * denominator * rooted,
    radicand,
    denominator: sign * norm,
  };
}

function floorRoot(square: bigint): bigint {
  if (square === 0n) return 0n;
  // Newton's steps fall towards the root from any start above it.
  let root = 1n << BigInt(Math.ceil(bitsFor(square) / 2));
  while (root * root > square) root = (root + square / root) / 2n;
  return root;
}

export function roundedUp({ plain, rooted, radicand, denominator }: Exact): number {
  const square = rooted * rooted * radicand;
  const root = floorRoot(square);
  const numerator = plain + (rooted < 0n ? -root : root * root === square ? root : root + 1n);
  return Number(numerator / denominator + (numerator % denominator > 0n ? 1n : 0n));
}

const PRECISION = 10n ** 12n;

export const approximately = (value: Exact): number => roundedUp(times(value, fraction(PRECISION))) / Number(PRECISION);

const TOKEN = /\d+|[A-Z][A-Za-z\d]*⁺?|d⁺m(?:ax|in)|Δg|Σ⁺|\S/gu;

/** The value of a formula as a paper writes it, with `+`, `−`, `/`, `²`, `³`, brackets, and factors side by side. */
export function evaluate(formula: string, valueOf: (symbol: string) => Exact): Exact {
  const tokens = Array.from(formula.matchAll(TOKEN), ([token]) => token);
  const takes = (token: string): boolean => tokens[0] === token && tokens.shift() === token;

  function factor(): Exact {
    const token = tokens.shift() ?? '';
    const base = token === '(' ? sum() : /^\d/.test(token) ? fraction(BigInt(token)) : valueOf(token);
    if (token === '(') takes(')');
    return takes('²') ? times(base, base) : takes('³') ? times(base, times(base, base)) : base;
  }

  function product(): Exact {
    let value = factor();
    while (tokens.length > 0 && !'+−)'.includes(tokens[0]))
      value = times(value, takes('/') ? inverseOf(factor()) : factor());
    return value;
  }

  function sum(): Exact {
    let value = product();
    while (tokens[0] === '+' || tokens[0] === '−')
      value = plus(value, times(fraction(tokens.shift() === '+' ? 1n : -1n), product()));
    return value;
  }

  return sum();
}
