import {
  Async,
  bitsFor,
  Bool,
  checkInteger,
  checkOptionNames,
  exempt,
  Input,
  Module,
  mux,
  Output,
  Reg,
  stateMachine,
  UInt,
  Vec,
  when,
} from '@plesio/hdl-core';
import { allOf } from '../logic/tree.js';
import { synchronize } from '../synchronizers/synchronizer.js';
import { type ClockedOptions, type Span, spanOption } from '../timing/spans.js';
import { checkNodes } from './options.js';

export interface LabelMonitorOptions extends ClockedOptions {
  /** How many it watches. They should be the correct ones. */
  readonly nodes?: number;
  readonly width?: number;
  /** The longest time from one common pulse to the next. */
  readonly timeout?: Span;
  /** How long the labels may still differ after a pulse. */
  readonly settling?: Span;
}

/**
 * A test circuit that judges labels, on a clock of its own. Each node raises its line of `pulses` at a wrap, and all
 * must be high together for two periods of this clock. `wrapToggle` flips then. When the pulse has ended, the labels
 * must be equal within `settling`.
 *
 * `correct` says that they were, and one above those of the wrap before, so it rises one wrap after they first agree.
 * It falls at a wrap that breaks this, and if none comes within `timeout`. Good labels must not change while they are
 * judged, which is asserted.
 */
export function LabelMonitor(options: LabelMonitorOptions = {}) {
  checkOptionNames('LabelMonitor', options, ['nodes', 'width', 'timeout', 'settling', 'clock']);
  const nodes = checkNodes(options.nodes);
  const Label = UInt(checkInteger('width', options.width ?? 8, { min: 1 }));
  const timeout = spanOption('timeout', options.timeout ?? 4096, options, 1);
  const settling = spanOption('settling', options.settling ?? 8, options, 1);
  const ports = {
    labels: Async(Input(Vec(Label, nodes))),
    pulses: Async(Input(Vec(Bool, nodes))),
    correct: Output(Bool),
    wrapToggle: Output(Bool),
  };

  return Module('LabelMonitor', ports, (io) => {
    const labels = io.labels.map((label) => synchronize(label));
    const pulses = io.pulses.map((pulse) => synchronize(pulse));
    const allPulse = allOf(pulses);
    const agree = allOf(labels.slice(1).map((label) => label.eq(labels[0])));

    const isCorrect = Reg(Bool, { reset: false });
    const toggle = Reg(Bool, { reset: false });
    const hasExpected = Reg(Bool, { reset: false });
    const expected = Reg(Label, { reset: 0 });
    const sincePulse = Reg(UInt(bitsFor(timeout)), { reset: 0 });
    const comparedFor = Reg(UInt(bitsFor(settling)), { reset: 0 });
    const isOverdue = sincePulse.ge(timeout);
    const isExpected = labels[0].eq(expected);
    const distrust = (): void => {
      isCorrect.set(false);
      hasExpected.set(false);
    };

    sincePulse.set(mux(isOverdue, sincePulse, sincePulse.add(1)));
    comparedFor.set(0);
    const state = stateMachine({
      waitHigh: (goto) => {
        when(isOverdue, distrust);
        when(allPulse, () => {
          toggle.set(toggle.not());
          sincePulse.set(0);
          goto('waitLow');
        });
      },
      waitLow: (goto) => {
        when(isOverdue, distrust);
        when(allPulse.not(), () => {
          expected.set(expected.add(1));
          goto('compare');
        });
      },
      compare: (goto) => {
        comparedFor.set(comparedFor.add(1));
        when(agree, () => {
          isCorrect.set(hasExpected.and(isExpected));
          hasExpected.set(true);
          expected.set(labels[0]);
          goto('waitHigh');
        }).elseWhen(comparedFor.ge(settling), () => {
          distrust();
          goto('waitHigh');
        });
      },
    });
    io.correct.set(isCorrect);
    io.wrapToggle.set(toggle);

    const condemns = state.eq('compare').and(agree).and(isCorrect).and(isExpected.not());
    exempt(['multi-bit', 'reconvergence'], {
      to: [...labels, ...pulses],
      reason: 'labels that count correctly stand still while the monitor judges them',
      holds: condemns.implies(io.labels[0].eq(labels[0])),
    });
  });
}
