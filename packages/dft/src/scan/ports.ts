// The ports that the passes add, for the type checker.
import type { BoolType, EnumType, OrientedType, Type, UIntType } from '@plesio/hdl-core';

type In<T extends Type> = OrientedType<OrientedType<T, true>, false>;
type Out<T extends Type> = OrientedType<OrientedType<T, false>, false>;

/** `scanIn` and `scanOut` have a bit for each clock. */
export type ScanPorts = Readonly<
  Record<'testMode' | 'scanEnable' | 'testClock' | 'mergeChains', In<BoolType>> &
    Record<'scanIn', In<UIntType>> &
    Record<'scanOut', Out<UIntType>>
>;

/** With one tap there is no `tap`. */
export type RepairPorts = Readonly<Record<'repairClock' | 'repairIn', In<BoolType>> & Record<'tap', In<UIntType>>>;

export type SelfRepairPorts = Readonly<
  Record<'repairReset' | 'repairStart', In<BoolType>> &
    Record<'repairDone', Out<BoolType>> &
    Record<'repairStatus', Out<EnumType<'untested' | 'healthy' | 'repaired' | 'unrepairable'>>> &
    Record<'repairFlopId' | 'repairTap', Out<UIntType>>
>;
