// What is doubtful about one fit, each with its cause and a remedy.
import type { CapFault } from '../../regression/cap-check.js';
import type { Regression } from '../../regression/fit.js';

export const TIES_REMEDY = 'model the tied rows apart from the rest, or use the method ols';
export const RIVALS_REMEDY =
  'look for two kinds of rows, add the predictor that tells them apart, or use fewer predictors';

export const CAP_REMEDY = 'give tau in the units of the response, at about 3 times the noise, or use auto';
const CENTRE_REMEDY = '; for powers of large values, subtract a typical one first, as in poly(year - 2000, 4)';
const LISTED_TERMS = 8;

function capWarning({ kind, noise }: CapFault, { outliers, tau }: Regression, rows: number): string {
  const [cap, deviation] = [tau, noise].map((value) => Number(value.toPrecision(3)));
  const sizes = `tau is ${cap} and the noise about ${deviation}`;
  if (kind === 'too-small') {
    const flagged = 2 * outliers.length > rows ? 'most' : `${outliers.length} of ${rows}`;
    return `${flagged} rows lie beyond the cap, which is too small: ${sizes}; ${CAP_REMEDY}`;
  }
  const effect = outliers.length === 0 ? 'no row is flagged' : 'outliers within it pull the fit';
  return `the cap is so large that ${effect}: ${sizes}; ${CAP_REMEDY}`;
}

export function fitWarnings(result: Regression, names: string[]): string[] {
  const rows = result.caps.reduce((count, cap) => count + Number(!Number.isNaN(cap)), 0);
  const aliased = names.filter((_, term) => result.coefficients[term] === null);
  const { tiedRows, rivalTerms, capFault } = result.diagnostics;
  const more = rivalTerms.length - LISTED_TERMS;
  const rivals =
    rivalTerms
      .slice(0, LISTED_TERMS)
      .map((term) => names[term])
      .join(', ') + (more > 0 ? ` and ${more} more` : '');
  const checks: [boolean, string][] = [
    [
      aliased.length > 0,
      `aliased with earlier columns, and so left out: ${aliased.join(', ')}${aliased.some((name) => /^poly\(|\^/.test(name)) ? CENTRE_REMEDY : ''}`,
    ],
    [
      result.degreesOfFreedom === 0,
      'the fit has no more inliers than coefficients, so it has no standard errors; add rows',
    ],
    [
      !capFault && 2 * result.outliers.length > rows,
      'most rows lie beyond the cap, so the fit describes a minority; add a predictor, or use the method ols',
    ],
    [
      tiedRows > 0,
      `${tiedRows} of ${rows} rows are tied at one value of the response, so the fit may describe only them; ${TIES_REMEDY}`,
    ],
    [
      rivalTerms.length > 0,
      `a rival fit is nearly as good but differs in ${rivals}, so the data do not determine ${rivalTerms.length > 1 ? 'these coefficients' : 'this coefficient'}; ${RIVALS_REMEDY}`,
    ],
    [
      result.status === 'time-limit',
      'the time limit came before the proof, so the fit is the best that was found; raise the limit for a proof',
    ],
    [result.status === 'max-iterations', 'the fit was still moving at the last iteration; raise tau or use auto'],
  ];
  return [
    ...(capFault ? [capWarning(capFault, result, rows)] : []),
    ...checks.flatMap(([holds, warning]) => (holds ? [warning] : [])),
  ];
}
