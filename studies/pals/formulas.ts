import { gradientSkewBounds } from 'plesio/lib';
import { compared, COMPARISON, type Row, type Table } from '../support/study.js';
import { FOR_GRIDS, PAPER } from './common.js';

const calculated = (
  quantity: string,
  published: number | readonly [number, number],
  measured: number,
  tolerance = 0,
): Row => compared(quantity, { published, measured, how: 'calculated', tolerance });

export function formulas(): Table {
  const [four, seven] = [4, 7].map((nodes) => gradientSkewBounds({ nodes }));
  const withMargin = (diameter: number) => gradientSkewBounds({ diameter, margin: '5ps' });
  let reach = 1;
  while (withMargin(reach + 1).pairsNeeded <= 2) reach++;
  const [slow, quick] = [1e-4, 1e-3].map((speedUp) => gradientSkewBounds({ diameter: 62, speedUp }));
  return {
    title: `The bounds (${PAPER})`,
    columns: COMPARISON,
    rows: [
      calculated('Local skew of 4 in a line, ps', 20, four.localSkew),
      calculated('Global skew of 4 in a line, ps', 36.69, four.globalSkew, 0.025),
      calculated('Local skew of 7 in a line, ps', 20, seven.localSkew),
      calculated('Global skew of 7 in a line, ps', 73.38, seven.globalSkew, 0.025),
      calculated(
        'Local skew of 32 by 32 at μ = 1e-3, ps',
        20,
        gradientSkewBounds({ diameter: 62, ...FOR_GRIDS }).localSkew,
      ),
      calculated('Error δ at μ = 1e-4, ps', [-Infinity, 5], four.error),
      calculated('Pairs of thresholds for 4 in a line', 2, withMargin(3).pairsNeeded),
      calculated('Diameter that 2 pairs reach', 80, reach),
    ],
    notes: [
      `The published global skews use a factor of 1.223, where the published formula gives ${four.globalSkew / 30}.`,
      `At μ = 1e-4 the 32 by 32 grid has a bound of ${slow.localSkew} ps. At μ = 1e-3, a δ₀ of 4 ps makes δ ${quick.error.toFixed(2)} ps,`,
      `which is too much for κ = 10 ps. The large grid below has a δ₀ of ${FOR_GRIDS.uncertainty}.`,
    ],
  };
}
