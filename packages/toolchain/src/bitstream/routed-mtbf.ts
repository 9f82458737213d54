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
  return mtbfReportOf(survey, (net, index) =>
    mapped
      .logicCellsOf(...names.wireOf(net, index))
      .map((cell) => (delays ??= new RoutedDelays(sdf)).pathsFrom(cell))
      .find((paths) => paths !== undefined),
  );
}
