import { fileURLToPath } from 'node:url';
import { type Binding, bindingAt } from './bindings.js';
import { isCircuitFile, isUsersFile, NO_SOURCE, type SourceLocation } from './diagnostic.js';

/** Where the language was called from, and what the result is called there. */
export interface CallSite {
  readonly source: SourceLocation;
  /** The `const` that takes the result or, unless `exact`, something computed from it. */
  readonly name?: string;
  readonly exact?: boolean;
}

interface Frame {
  readonly source: SourceLocation;
  readonly binding: Binding;
}

const UNKNOWN_SITE: CallSite = { source: NO_SOURCE };
/** Capturing costs time per frame, and most calls come from within this many. */
const USUAL_DEPTH = 6;
const FULL_DEPTH = 64;

const pathOf = (file: string): string => (file.startsWith('file:') ? fileURLToPath(file) : file.replace(/\?.*$/, ''));

function parseFrame(line: string): SourceLocation | undefined {
  const match = /^\s*at (?:async )?(?:.*? \((.+):(\d+):(\d+)\)|(.+):(\d+):(\d+))$/.exec(line);
  if (!match) return undefined;
  const [file, row, column] = match.at(1) === undefined ? match.slice(4) : match.slice(1);
  return Object.freeze({ file: pathOf(file), line: Number(row), column: Number(column) });
}

/** The innermost place in a stack trace that is the user's own. */
export function usersLocationIn(stack: unknown): SourceLocation | undefined {
  if (typeof stack !== 'string') return undefined;
  const frames = stack.split('\n').map(parseFrame);
  return frames.find((frame) => frame !== undefined && isUsersFile(frame.file));
}

type StackFormatter = typeof Error.prepareStackTrace | undefined;
const stackHooks = Error as { stackTraceLimit: number; prepareStackTrace?: StackFormatter };

function captureStack(depth: number, above: typeof callSite | typeof usersLocation, format: StackFormatter): unknown {
  const { stackTraceLimit, prepareStackTrace } = stackHooks;
  stackHooks.stackTraceLimit = depth;
  stackHooks.prepareStackTrace = format;
  try {
    const holder: { stack?: unknown } = {};
    Error.captureStackTrace(holder, above);
    return holder.stack;
  } finally {
    stackHooks.stackTraceLimit = stackTraceLimit;
    stackHooks.prepareStackTrace = prepareStackTrace;
  }
}

export function usersLocation(): SourceLocation | undefined {
  return usersLocationIn(captureStack(FULL_DEPTH, usersLocation, stackHooks.prepareStackTrace));
}

const rawFrames: StackFormatter = (_, frames) => frames;

/** By script and position. Scripts of the language itself have no table. */
const knownFrames = new Map<string, Map<number, Frame> | undefined>();

function framesOf(script: string): Map<number, Frame> | undefined {
  if (!knownFrames.has(script)) knownFrames.set(script, isCircuitFile(pathOf(script)) ? new Map() : undefined);
  return knownFrames.get(script);
}

/**
 * A raw frame is quick to get but points into compiled code. The first time one is seen, the stack is taken again as
 * text, which whatever runs the program (tsx, vitest, Node) has passed through its source maps.
 */
function resolveFrame(raw: NodeJS.CallSite, index: number): Frame {
  const text = String(captureStack(index + 1, callSite, stackHooks.prepareStackTrace));
  const source = parseFrame(text.slice(text.lastIndexOf('\n') + 1)) ?? {
    file: pathOf(raw.getFileName() ?? ''),
    line: raw.getLineNumber() ?? 0,
    column: raw.getColumnNumber() ?? 0,
  };
  return { source, binding: bindingAt(source) };
}

/** The innermost call from circuit code. When that code returns the result, the name is looked for in its caller. */
export function callSite(): CallSite {
  let site = UNKNOWN_SITE;
  for (const depth of [USUAL_DEPTH, FULL_DEPTH]) {
    const stack = captureStack(depth, callSite, rawFrames) as NodeJS.CallSite[];
    let source: SourceLocation | undefined;
    let exact = true;
    for (let index = 0; index < stack.length; index++) {
      const raw = stack[index];
      const script = raw.getFileName();
      const frames = script ? framesOf(script) : undefined;
      if (!frames) {
        if (source && script) return site;
        continue;
      }
      let frame = frames.get(raw.getPosition());
      if (!frame) frames.set(raw.getPosition(), (frame = resolveFrame(raw, index)));
      const { name, returned, whole } = frame.binding;
      source ??= frame.source;
      exact &&= whole;
      site = { source, name, exact };
      if (!returned) return site;
    }
    if (stack.length < depth) break;
  }
  return site;
}
