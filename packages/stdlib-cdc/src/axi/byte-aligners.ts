import {
  Bool,
  Bundle,
  concat,
  connect,
  fire,
  Flipped,
  instance,
  log2Ceil,
  Module,
  mux,
  pack,
  Reg,
  RegNext,
  type Signal,
  Stream,
  UInt,
  unpack,
  Vec,
  when,
  Wire,
} from '@plesio/hdl-core';
import { onesOf } from '../logic/bits.js';
import { StreamNarrower } from '../streams/stream-narrower.js';
import { StreamWidener } from '../streams/stream-widener.js';
import { strobedWord } from './master-ports.js';

export interface ByteWidths {
  readonly dataWidth: number;
  readonly userWidth: number;
  readonly sizeWidth: number;
}

/** What the data needs to know of a command: the lane of its first byte, and its size less one. */
export const jobOf = ({ dataWidth, sizeWidth }: ByteWidths) =>
  Bundle({ firstLane: UInt(log2Ceil(dataWidth / 8)), lastByte: UInt(sizeWidth) });

type Job = Signal<ReturnType<typeof jobOf>>;

/** The lane of a job's last byte, and whether the shift has pushed that into one more beat. */
export function endOf({ firstLane, lastByte }: Job): { readonly lastLane: UInt; readonly spills: Bool } {
  const sum = firstLane.addWide(lastByte.resize(firstLane.width));
  return { lastLane: sum.resize(firstLane.width), spills: sum.msb() };
}

const bitsIn = (bytes: UInt): UInt => concat(bytes, UInt(3).of(0));

/** Counts the words of `width` bits that `step`, and is true in the last of a job. */
function isLastWord({ lastByte }: Job, width: number, step: Bool): Bool {
  const final = lastByte.shr(log2Ceil(width / 8)).resize(Math.max(1, lastByte.width - log2Ceil(width / 8)));
  const index = Reg(UInt(final.width), { reset: 0 });
  const isLast = index.eq(final);
  when(step, () => index.set(mux(isLast, 0, index.add(1))));
  return isLast;
}

/** Packs the user's words of each job into beats, moves the bytes up into their lanes and marks them with strobes. */
export function WriteAligner(widths: ByteWidths) {
  const { dataWidth, userWidth } = widths;
  const ports = {
    job: Flipped(Stream(jobOf(widths))),
    words: Flipped(Stream(UInt(userWidth))),
    beats: Stream(strobedWord(dataWidth)),
  };

  return Module('AxiWriteAligner', ports, ({ job, words, beats }) => {
    const hasAllWords = Reg(Bool, { reset: false });
    const wantsWords = job.valid.and(hasAllWords.not());
    const last = isLastWord(job.data, userWidth, fire(words));
    when(fire(words).and(last), () => hasAllWords.set(true));
    when(fire(job), () => hasAllWords.set(false));

    const wide = Wire(Stream(Bundle({ word: UInt(dataWidth), last: Bool })));
    if (userWidth === dataWidth) {
      wide.valid.set(words.valid.and(wantsWords));
      wide.data.set({ word: words.data, last });
      words.ready.set(wide.ready.and(wantsWords));
    } else {
      const widener = instance(StreamWidener({ type: UInt(userWidth), ratio: dataWidth / userWidth, packets: true }));
      widener.push.valid.set(words.valid.and(wantsWords));
      widener.push.data.set({ word: words.data, last });
      words.ready.set(widener.push.ready.and(wantsWords));
      wide.valid.set(widener.pop.valid);
      wide.data.set({ word: pack(widener.pop.data.words), last: widener.pop.data.last });
      widener.pop.ready.set(wide.ready);
    }

    const { firstLane } = job.data;
    const { lastLane, spills } = endOf(job.data);
    const previous = RegNext(wide.data.word, { enable: fire(wide) });
    const isFirst = Reg(Bool, { reset: true });
    const isSpill = Reg(Bool, { reset: false });
    const isFinal = isSpill.or(wide.data.last.and(spills.not()));
    const all = onesOf(UInt(dataWidth / 8));
    beats.valid.set(isSpill.or(wide.valid));
    beats.data.set({
      data: concat(wide.data.word, previous).shl(bitsIn(firstLane)).sliceAt(dataWidth, dataWidth),
      strobes: mux(isFirst, all.shl(firstLane), all).and(mux(isFinal, all.shr(lastLane.not()), all)),
    });
    wide.ready.set(beats.ready.and(isSpill.not()));
    job.ready.set(fire(beats).and(isFinal));
    when(fire(beats), () => {
      isFirst.set(isFinal);
      isSpill.set(isFinal.not().and(wide.data.last));
    });
  });
}

/** Moves the bytes of each job's beats down to lane 0, and cuts them into the user's words. */
export function ReadAligner(widths: ByteWidths) {
  const { dataWidth, userWidth } = widths;
  const ports = {
    job: Flipped(Stream(jobOf(widths))),
    beats: Flipped(Stream(UInt(dataWidth))),
    words: Stream(UInt(userWidth)),
  };

  return Module('AxiReadAligner', ports, ({ job, beats, words }) => {
    const { firstLane, lastByte } = job.data;
    const wide = Wire(Stream(UInt(dataWidth)));
    const isLast = isLastWord(job.data, dataWidth, fire(wide));
    // Each word is made of two beats, so the first beat gives none, and the last word may need no new one.
    const previous = RegNext(beats.data, { enable: fire(beats) });
    const isPrimed = Reg(Bool, { reset: false });
    const needsBeat = isLast.implies(endOf(job.data).spills);
    wide.valid.set(isPrimed.and(needsBeat.implies(beats.valid)));
    wide.data.set(concat(beats.data, previous).shr(bitsIn(firstLane)).resize(dataWidth));
    beats.ready.set(mux(isPrimed, needsBeat.and(wide.ready), job.valid));
    job.ready.set(fire(wide).and(isLast));
    isPrimed.set(isPrimed.or(fire(beats)).and(job.ready.not()));

    if (userWidth === dataWidth) return connect(wide, words);
    const ratio = dataWidth / userWidth;
    const narrower = instance(StreamNarrower({ type: UInt(userWidth), ratio, packets: true }));
    const lastWord = lastByte.shr(log2Ceil(userWidth / 8)).resize(log2Ceil(ratio));
    const all = onesOf(UInt(ratio));
    narrower.push.valid.set(wide.valid);
    narrower.push.data.set({
      words: unpack(Vec(UInt(userWidth), ratio), wide.data),
      keep: mux(isLast, all.shr(lastWord.not()), all),
      last: isLast,
    });
    wide.ready.set(narrower.push.ready);
    words.valid.set(narrower.pop.valid);
    words.data.set(narrower.pop.data.word);
    narrower.pop.ready.set(words.ready);
  });
}
