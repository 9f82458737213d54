/** Nested lists of bytes, so that instructions can be composed like expressions. */
export type Code = number | readonly Code[];

export function unsigned(value: number): number[] {
  const bytes: number[] = [];
  let rest = value;
  for (; rest > 0x7f; rest = Math.floor(rest / 128)) bytes.push((rest % 128) | 0x80);
  return [...bytes, rest];
}

export function signed(value: bigint): number[] {
  const bytes: number[] = [];
  let rest = value;
  for (; rest > 63n || rest < -64n; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  return [...bytes, Number(rest & 0x7fn)];
}

export class ByteWriter {
  private buffer = new Uint8Array(256);
  length = 0;

  write(code: Code): this {
    if (typeof code !== 'number') for (const part of code) this.write(part);
    else {
      this.reserve(1);
      this.buffer[this.length++] = code;
    }
    return this;
  }

  append(bytes: Uint8Array): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  /** The bytes preceded by their count. */
  appendSized(bytes: Uint8Array): this {
    return this.write(unsigned(bytes.length)).append(bytes);
  }

  bytes(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + count));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
