// What the page is drawn from. It is plain JSON, and every string in it is text.

export type Verdict = 'safe' | 'exempt' | 'waived' | 'warning' | 'error';

export interface Excerpt {
  /** `file:line:column`. */
  readonly place: string;
  readonly firstLine: number;
  readonly line: number;
  readonly lines: readonly string[];
}

export interface End {
  readonly name: string;
  /** An index into `domains`. */
  readonly domain: number;
  /** An index into `excerpts`. */
  readonly excerpt: number;
}

export interface Domain {
  readonly name: string;
  readonly frequency?: string;
}

export interface Crossing {
  readonly from: End;
  readonly to: End;
  readonly kind: string;
  readonly form: string;
  readonly bits: number;
  readonly stages?: number;
  readonly verdict: Verdict;
  readonly reason?: string;
  /** Indices into `findings`. */
  readonly findings: readonly number[];
}

export interface Finding {
  readonly rule: string;
  readonly verdict: Verdict;
  readonly message: string;
  readonly hint?: string;
  readonly reason?: string;
  readonly excerpt: number;
}

/** A synchronizer chain. What is not known is empty. */
export interface ChainRow {
  readonly path: string;
  readonly clocks: string;
  readonly stages: number;
  readonly slack: string;
  readonly mtbf: string;
  readonly worstCase: string;
  readonly remarks: string;
  readonly isFaulty: boolean;
}

/** Its children included. */
export interface Size {
  readonly flipFlops: number;
  readonly memoryBits: number;
  readonly operators: number;
}

export interface Module extends Size {
  readonly name: string;
  /** Each with an index into `modules`. */
  readonly instances: readonly (readonly [name: string, module: number])[];
}

export interface Resources {
  readonly target: string;
  readonly cells: Readonly<Record<string, number>>;
}

/** Both are lists with commas, which are only split when the trace is shown. */
export interface PackedTrace {
  /** Femtoseconds from each change to the next. */
  readonly steps: string;
  readonly values: string;
}

/** The numbers are indices into `traces`. */
export interface Signal {
  readonly path: string;
  readonly width: number;
  readonly isPort: boolean;
  readonly isSigned: boolean;
  readonly trace: number;
  readonly states?: number;
  readonly marks?: number;
}

export interface Waveform {
  readonly signals: readonly Signal[];
  readonly traces: readonly PackedTrace[];
  readonly end: number;
  readonly changes: number;
  readonly isCut: boolean;
}

export interface PageData {
  readonly name: string;
  readonly domains: readonly Domain[];
  readonly crossings: readonly Crossing[];
  readonly findings: readonly Finding[];
  readonly excerpts: readonly Excerpt[];
  readonly mtbf: { readonly summary: string; readonly chains: readonly ChainRow[]; readonly notes: readonly string[] };
  /** The top is the last. */
  readonly modules: readonly Module[];
  readonly resources?: Resources;
  readonly failure?: { readonly message: string; readonly time?: number };
}
