import type { MtbfReport } from '@plesio/analysis';
import { mtbfReportOf, type Survey } from '@plesio/analysis/internal';
import { topOf } from '@plesio/hdl-core/internal';
import { ObjectNames } from '../constraints/object-names.js';
import type { MappedDesign } from './mapped-design.js';
import { RoutedDelays } from './routed-delays.js';

/** Follows each stage from the design through Yosys's names to its logic cell. */
export function routedMtbf(survey: Survey, mapped: MappedDesign, sdf: string): MtbfReport {
  const { netlist, design } = survey.ledger.structure.wiring;
  const names = new ObjectNames(netlist, design, topOf(netlist).origin === undefined);
  let delays: RoutedDelays | undefined;
  return mtbfReportOf(survey, (stages) => {
    let flipFlop: string | undefined;
    return stages.map(([net, index]) => {
      // Yosys may drop the name of a stage that is not marked, but it is all that the one before reaches.
      flipFlop = mapped.flipFlopAt(...names.wireOf(net, index)) ?? (flipFlop && mapped.flipFlopBehind(flipFlop));
      return (flipFlop ? mapped.logicCellsOf(flipFlop) : [])
        .map((cell) => (delays ??= new RoutedDelays(sdf)).pathsFrom(cell))
        .find((paths) => paths !== undefined);
    });
  });
}
