import {
  binary,
  Bool,
  Bundle,
  concat,
  connect,
  cover,
  currentDomain,
  deriveDomain,
  dividedDomain,
  gatedDomain,
  hex,
  instance,
  invertedDomain,
  Latch,
  Memory,
  mux,
  pack,
  print,
  range,
  Reg,
  type RegOptions,
  RegNext,
  stateMachine,
  switchOn,
  TriState,
  UInt,
  type UIntType,
  unpack,
  Vec,
  when,
  Wire,
  withDomain,
  type WritableUInt,
} from 'plesio';
import type { childModule } from './circuit.js';
import type { Workbench } from './workbench.js';

type Build = (bench: Workbench, width: number) => void;

/** Icarus 11 is wrong on some divisions by 1 above 64 bits, so those are left to the operator tests. */
function divisorFor(bench: Workbench, width: number): UInt {
  const divisor = bench.chance(2) ? bench.uint(width) : bench.uint(bench.number(width + 1)).resize(width);
  return width <= 64 ? divisor : mux(divisor.eq(1).or(divisor.andReduce()), 3, divisor);
}

/** Random statements on some targets: whole, in part and at variable positions, under nested conditions. */
function assign(bench: Workbench, targets: readonly WritableUInt[], depth: number): void {
  const nested = (): void => assign(bench, targets, depth + 1);
  for (let count = 1 + bench.number(2); count > 0; count--) {
    const target = bench.oneOf(targets);
    const low = bench.number(target.width + 1);
    const size = bench.number(target.width - low + 1);
    const kind = bench.number(depth < 3 ? 9 : 5);
    if (kind < 3) target.set(bench.uint(target.width));
    else if (kind === 3) target.sliceAt(low, size).set(bench.uint(size));
    else if (kind === 4) target.sliceAt(bench.index(), size).set(bench.uint(size));
    else if (kind < 7) when(bench.bool(), nested);
    else if (kind === 7) when(bench.bool(), nested).elseWhen(bench.bool(), nested).otherwise(nested);
    else {
      const arms = switchOn(bench.uint(3).resize(bench.oneOf([3, 3, 20, 40])))
        .case(bench.number(2), nested)
        .case([2, 5], nested);
      if (bench.chance(2)) arms.case(7, nested).default(nested);
    }
  }
}

function startValues(bench: Workbench, width: number): RegOptions<UIntType> {
  return { init: bench.constant(width), reset: bench.chance(3) ? undefined : bench.constant(width) };
}

const register: Build = (bench, width) => {
  const widths = [width, ...range(bench.number(3)).map(() => bench.number(40))];
  const registers = widths.map((each) => Reg(UInt(each), startValues(bench, each)));
  for (const each of registers) bench.add(each);
  bench.registers.push(...registers);
  bench.later.push(() => assign(bench, registers, 0));
};

function stableBit(bench: Workbench): Bool {
  if (bench.stable.length === 0 || bench.chance(2)) {
    const flag = Reg(Bool, { init: bench.chance(2) });
    bench.later.push(() => flag.set(flag.xor(bench.bool())));
    bench.stable.push(flag);
  }
  return bench.oneOf(bench.stable);
}

const memory: Build = (bench, width) => {
  const depth = 1 + bench.number(20);
  const readDuringWrite = bench.oneOf(['read-first', 'write-first'] as const);
  const init = range(bench.number(depth + 1)).map(() => bench.constant(width));
  const words = Memory(UInt(width), depth, { init, readDuringWrite });
  const [here, there] = [currentDomain(), bench.oneOf(bench.domains)];
  const twoWriters = bench.chance(3);
  const lanes = range(9).filter((count) => count > 0 && width % count === 0);

  bench.add(words.read(bench.index()));
  bench.add(
    words.readSync(bench.uint(4), { enable: bench.bool(), domain: readDuringWrite === 'write-first' ? here : there }),
  );
  bench.later.push(() => {
    range(1 + bench.number(3)).forEach((port) => {
      // Verilog does not say which of two clocks wins, so each writes its own words.
      const address = twoWriters ? concat(bench.uint(3), Bool.of(port === 1)) : bench.uint(bench.number(6));
      const mask = bench.chance(2) ? bench.uint(bench.oneOf(lanes)) : undefined;
      words.write(address, bench.uint(width), {
        enable: bench.bool(),
        mask,
        domain: twoWriters && port === 1 ? there : here,
      });
    });
  });
};

const child: Build = (bench, width) => {
  if (bench.children.length === 0) return;
  const inner = instance(bench.oneOf(bench.children) as ReturnType<typeof childModule>);
  inner.a.set(bench.uint(inner.a.width));
  inner.b.set(bench.uint(inner.b.width));
  const shared = TriState(UInt(inner.pin.value.width), {
    pull: bench.oneOf(['up', 'down', bench.weakestPull] as const),
  });
  const owner = bench.uint(2);
  connect(shared, inner.pin);
  inner.drives.set(owner.eq(0));
  shared.drive(bench.uint(shared.value.width), owner.eq(1));
  bench.add(inner.out.resize(Math.max(width, 40)));
  bench.add(shared.value.xor(inner.heard));
};

const STEPS = {
  arithmetic: (bench, width) =>
    bench.add(bench.uint(width)[bench.oneOf(['add', 'sub', 'and', 'or', 'xor'] as const)](bench.uint(width))),
  growing: (bench, width) => {
    const operator = bench.oneOf(['addWide', 'subWide', 'mul'] as const);
    const other = bench.number(Math.min(width + 9, 201));
    const result = bench.chance(2)
      ? bench.uint(width)[operator](bench.uint(other))
      : bench.sint(width)[operator](bench.sint(other));
    bench.add(result.width > 200 ? result.sliceAt(result.width - 200, 200) : result);
  },
  division: (bench, width) => {
    const operator = bench.oneOf(['div', 'rem'] as const);
    const divisor = divisorFor(bench, width);
    bench.add(bench.chance(2) ? bench.uint(width)[operator](divisor) : bench.sint(width)[operator](divisor.asSInt()));
  },
  shift: (bench, width) => {
    const value = bench.chance(2) ? bench.uint(width) : bench.sint(width);
    const count = bench.chance(3) ? bench.number(width + 3) : bench.index();
    bench.add(
      bench.chance(5)
        ? value.shlWide(bench.uint(3)).resize(width)
        : value[bench.oneOf(['shl', 'shr', 'shr'] as const)](count),
    );
  },
  comparison: (bench, width) => {
    const operator = bench.oneOf(['eq', 'ne', 'lt', 'le', 'gt', 'ge'] as const);
    const left = bench.uint(width);
    // Operands that differ in a few bits only reach the lower limbs of a comparison.
    const right = bench.chance(2)
      ? bench.uint(width)
      : left.xor(
          bench
            .uint(2)
            .resize(width)
            .shl(bench.number(width + 1)),
        );
    bench.add(bench.chance(2) ? left[operator](right) : left.asSInt()[operator](right.asSInt()));
  },
  unary: (bench, width) =>
    bench.add(
      bench.uint(width)[bench.oneOf(['not', 'neg', 'andReduce', 'orReduce', 'xorReduce', 'reverse'] as const)](),
    ),
  part: (bench, width) => {
    const low = bench.number(width + 1);
    bench.add(bench.uint(width).sliceAt(bench.chance(2) ? low : bench.index(), bench.number(width - low + 1)));
  },
  join: (bench, width) => {
    const cut = bench.number(width + 1);
    bench.add(concat(bench.uint(cut), bench.sint(width - cut)).rotateRight(bench.number(70)));
  },
  choice: (bench, width) => bench.add(mux(bench.bool(), bench.uint(width), bench.uint(width))),
  lookup: (bench, width) => {
    const size = Math.min(width, 70);
    const constant = bench.chance(2);
    const elements = range(bench.number(20)).map(() => (constant ? bench.constant(size) : bench.uint(size)));
    bench.add(Vec(UInt(size), elements.length).of(elements).at(bench.index()));
  },
  wire: (bench, width) => {
    const wires = [Wire(UInt(width)), Wire(UInt(bench.number(12)))];
    for (const each of wires) each.set(bench.uint(each.width));
    assign(bench, wires, 1);
    for (const each of wires) bench.add(each);
  },
  carryChain: (bench, width) => {
    const size = Math.min(width, 24);
    const carry = Wire(UInt(size + 1));
    const below = carry.resize(size);
    carry.bit(0).set(bench.bool());
    carry
      .sliceAt(1, size)
      .set(bench.chance(2) ? below.add(bench.uint(size)) : mux(bench.bool(), below.and(bench.uint(size)), below.not()));
    bench.add(carry);
  },
  register,
  moreRegisters: register,
  registerFile: (bench, width) => {
    const Entry = Bundle({ data: UInt(Math.min(width, 40)), flag: Bool });
    const type = Vec(Entry, 1 + bench.number(4));
    const file = Reg(type, { init: unpack(type, UInt(type.width).of(bench.constant(type.width))) });
    bench.add(pack(file.at(bench.index())));
    bench.add(pack(file));
    bench.later.push(() =>
      when(bench.bool(), () => file.at(bench.uint(3)).set(unpack(Entry, bench.uint(Entry.width)))),
    );
  },
  machine: (bench) => {
    const count = Reg(UInt(5), { init: 0 });
    const running = stateMachine(
      {
        idle: (goto) => void when(bench.bool(), () => goto('busy')),
        busy: (goto) => {
          count.set(count.add(1));
          goto(mux(bench.bool(), 'done', 'busy'));
        },
        done: (goto) => goto('idle'),
      },
      // Without a reset the first state is the power-up value.
      { domain: deriveDomain(currentDomain(), { reset: 'none' }) },
    );
    when(bench.bool(), () => print`in ${running} at ${count}`);
    bench.add(concat(running, count));
  },
  memory,
  child,
  latch: (bench, width) =>
    bench.add(Latch(bench.uint(width), { enable: stableBit(bench), init: bench.constant(width) })),
  otherEdge: (bench, width) => {
    const domain = bench.chance(2) ? invertedDomain(currentDomain()) : gatedDomain(currentDomain(), bench.bool());
    bench.add(RegNext(bench.uint(width), { ...startValues(bench, width), domain }));
  },
  derivedClock: (bench) => {
    if (bench.registers.length === 0) return;
    const edge = bench.oneOf(['rising', 'falling'] as const);
    const domain = bench.chance(2)
      ? dividedDomain(currentDomain(), 2 + bench.number(4))
      : deriveDomain(currentDomain(), { clock: stableBit(bench), edge });
    const sampled = bench.oneOf(bench.registers);
    bench.add(RegNext(sampled, { ...startValues(bench, sampled.width), domain }));
  },
  derivedReset: (bench, width) => {
    const reset = bench.oneOf(['async', 'async-low', 'sync', 'sync-low'] as const);
    const domain = deriveDomain(currentDomain(), { resetWhen: stableBit(bench), reset });
    bench.add(
      RegNext(bench.uint(width), {
        reset: bench.constant(width),
        init: reset.startsWith('sync') ? 0 : undefined,
        domain,
      }),
    );
  },
  report: (bench, width) => {
    cover(bench.bool());
    when(bench.bool(), () =>
      print(
        '100% "',
        bench.uint(width),
        '" ',
        bench.sint(width),
        ' ',
        hex(bench.uint(width)),
        ' ',
        binary(bench.uint(5)),
      ),
    );
  },
} satisfies Record<string, Build>;

export type StepName = keyof typeof STEPS;
export const STEP_NAMES = Object.keys(STEPS) as StepName[];

export function applyStep(bench: Workbench, name: StepName, width: number): void {
  withDomain(bench.oneOf(bench.domains), () => STEPS[name](bench, width));
}
