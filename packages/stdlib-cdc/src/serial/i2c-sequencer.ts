import {
  bitsFor,
  Bool,
  concat,
  type Inside,
  mux,
  print,
  Reg,
  RegNext,
  resetOf,
  stateMachine,
  typeOf,
  UInt,
  when,
} from '@plesio/hdl-core';
import type { I2cSettings } from './i2c-options.js';
import type { USER_PORTS } from './i2c-ports.js';
import type { I2cView } from './i2c-view.js';

/** Carries out the commands on `bus`. Returns the two registers that pull its lines low. */
export function sequence(
  { command, response, ...io }: Inside<typeof USER_PORTS>,
  bus: I2cView,
  { quarter, condition, busyTimeout, commandTimeout, busClear, messages }: I2cSettings,
): { pullScl: Bool; pullSda: Bool } {
  const pullSda = Reg(Bool, { reset: false, init: false });
  const kind = Reg(typeOf(command.data.kind));
  /** The stop under way is the block's own, and gets no response. */
  const isUnasked = Reg(Bool);
  /** A byte and its acknowledgement. Bits leave at the top, and what the bus made of them enters at the bottom. */
  const shifter = Reg(UInt(9));
  const bitsDone = Reg(UInt(4));
  const heard = Reg(Bool);
  const timer = Reg(UInt(bitsFor(Math.max(condition, busyTimeout, commandTimeout) - 1)));

  const pulse = (name: string) => {
    const flag = Reg(Bool, { reset: false, name });
    flag.set(false);
    return flag;
  };
  const [responds, ack, lost, illegal, timedOut] = ['responds', 'ack', 'lost', 'illegal', 'timedOut'].map(pulse);

  const isDue = timer.eq(0);
  const isInUse = bus.scl.and(bus.sda).not();
  const isLastBit = bitsDone.eq(8);
  const asked = command.data.kind;

  const lasting = {
    foreign: busyTimeout,
    gap: condition,
    start1: condition,
    start2: condition,
    wait: commandTimeout,
    low: quarter,
    restart: quarter,
    bit1: quarter,
    bit2: quarter,
    bit3: quarter,
    bit4: quarter,
    stop1: quarter,
    stop2: condition,
    stop3: condition,
  };
  type State = 'idle' | keyof typeof lasting;
  type Goto = (next: State) => void;

  const enter = (goto: Goto, next: State): void => {
    goto(next);
    if (next !== 'idle') timer.set(lasting[next] - 1);
  };
  const whenDue = (goto: Goto, next: State): void => void when(isDue, () => enter(goto, next));
  /** The high time counts from when `scl` is seen high, so a slave or a slower master can put it off. */
  const allowStretching = (): void => void when(bus.scl.not(), () => timer.set(timer));

  const finish = (goto: Goto, next: State): void => {
    responds.set(isUnasked.not());
    enter(goto, next);
  };
  const lose = (goto: Goto): void => {
    lost.set(isUnasked.not());
    pullSda.set(false);
    finish(goto, 'foreign');
  };
  const stopUnasked = (goto: Goto): void => {
    isUnasked.set(true);
    enter(goto, 'low');
  };

  const takeCommand = (isLegal: Bool, begin: () => void): void => {
    when(command.valid, () => {
      kind.set(asked);
      when(isLegal, begin).otherwise(() => {
        responds.set(true);
        illegal.set(true);
      });
    });
  };

  const endBit = (goto: Goto): void => {
    shifter.set(concat(shifter.slice(7, 0), heard));
    bitsDone.set(bitsDone.add(1));
    when(isLastBit, () => {
      ack.set(heard.not());
      finish(goto, 'wait');
    }).otherwise(() => enter(goto, 'bit4'));
  };
  const arbitrate = (goto: Goto): void => {
    const isOwnBit = kind.eq('send').xor(isLastBit);
    when(bus.hasBit.and(isOwnBit).and(bus.bit.ne(shifter.msb())), () => lose(goto));
  };

  timer.set(timer.sub(1));
  const state = stateMachine<State>({
    idle: (goto) => {
      isUnasked.set(false);
      when(isInUse, () => enter(goto, 'foreign'));
      takeCommand(asked.eq('start'), () => {
        enter(goto, 'start1');
        when(isInUse, () => {
          lost.set(true);
          responds.set(true);
          enter(goto, 'foreign');
        });
      });
    },
    foreign: (goto) => {
      when(bus.stopped, () => enter(goto, 'gap'))
        .elseWhen(bus.scl.not().or(bus.sda.ne(bus.bit)), () => enter(goto, 'foreign'))
        .elseWhen(isDue.and(bus.sda), () => enter(goto, 'idle'))
        // A slave is stuck within a byte. Each attempt to stop clocks it on by a bit, until it lets go of sda.
        .elseWhen(isDue.and(busClear), () => stopUnasked(goto));
    },
    gap: (goto) => {
      whenDue(goto, 'idle');
      when(isInUse, () => enter(goto, 'foreign'));
    },
    start1: (goto) => {
      allowStretching();
      whenDue(goto, 'start2');
      when(bus.sda.not().or(bus.sclFell), () => lose(goto));
    },
    start2: (goto) => {
      pullSda.set(true);
      when(isDue.or(bus.sclFell), () => finish(goto, 'wait'));
    },
    wait: (goto) => {
      // An illegal command does not restart the timer, so no run of them can hold the bus.
      const isLegal = asked.is('stop', 'restart', 'send', 'receive');
      takeCommand(isLegal, () => {
        const sends = asked.eq('send');
        shifter.set(concat(mux(sends, command.data.data, 0xff), sends.or(command.data.ack.not())));
        bitsDone.set(0);
        enter(goto, 'low');
      });
      when(isDue.and(command.valid.and(isLegal).not()), () => {
        timedOut.set(true);
        stopUnasked(goto);
      });
    },
    low: (goto) => {
      when(isUnasked.or(kind.eq('stop')), () => whenDue(goto, 'stop1'))
        .elseWhen(kind.eq('restart'), () => whenDue(goto, 'restart'))
        .otherwise(() => whenDue(goto, 'bit1'));
    },
    restart: (goto) => {
      pullSda.set(false);
      whenDue(goto, 'start1');
      when(isDue.and(bus.sda.not()), () => lose(goto));
    },
    bit1: (goto) => {
      pullSda.set(shifter.msb().not());
      whenDue(goto, 'bit2');
    },
    bit2: (goto) => {
      allowStretching();
      when(bus.hasBit, () => heard.set(bus.bit));
      when(bus.sclFell, () => endBit(goto)).otherwise(() => whenDue(goto, 'bit3'));
      arbitrate(goto);
    },
    bit3: (goto) => {
      when(isDue.or(bus.sclFell), () => endBit(goto));
      arbitrate(goto);
    },
    bit4: (goto) => whenDue(goto, 'bit1'),
    stop1: (goto) => {
      pullSda.set(true);
      whenDue(goto, 'stop2');
    },
    stop2: (goto) => {
      allowStretching();
      whenDue(goto, 'stop3');
      when(bus.sclFell, () => lose(goto));
    },
    stop3: (goto) => {
      pullSda.set(false);
      // A faster master may take the bus that has just been freed.
      when(bus.started, () => finish(goto, 'foreign'))
        .elseWhen(bus.sclFell, () => lose(goto))
        .elseWhen(isDue.and(bus.sda.or(bus.bit)), () => finish(goto, 'idle'))
        .elseWhen(isDue, () => lose(goto));
    },
  });

  command.ready.set(state.is('idle', 'wait').and(resetOf().not()));
  response.valid.set(responds);
  response.data.set({ kind, data: shifter.slice(8, 1), ack, lost, illegal });
  io.busBusy.set(state.ne('idle'));
  io.timedOut.set(timedOut);

  if (messages) {
    when(illegal, () => print`I2cMaster: the command ${kind} is illegal here`);
    when(timedOut, () => print`I2cMaster: no command came in time, so the bus is released`);
  }

  const pullScl = RegNext(state.is('wait', 'low', 'restart', 'bit1', 'bit4', 'stop1'), { reset: false, init: false });
  return { pullScl, pullSda };
}
