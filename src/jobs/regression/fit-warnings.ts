// What is doubtful about one fit, each with its cause and a remedy.
import type { Regression } from '../../regression/fit.js';

export const TIES_REMEDY = 'model the tied rows apart from the rest, or use the method ols';
export const RIVALS_REMEDY =
  'look for two kinds of rows, add the predictor that tells them apart, or use fewer predictors';

const CENTRE_REMEDY = '; for powers of large values, subtract a typical one first, as in poly(year - 2000, 4)';
const LISTED_TERMS = 8;

export function fitWarnings(result: Regression, names: string[]): string[] {
  const rows = result.caps.reduce((count, cap) => count + Number(!Number.isNaN(cap)), 0);
  const aliased = names.filter((_, term) => result.coefficients[term] === null);
  const { tiedRows, rivalTerms } = result.doubts;
  const more = rivalTerms.length - LISTED_TERMS;
  const rivals =
    rivalTerms
      .slice(0, LISTED_TERMS)
      .map((term) => names[term])
      .join(', ') + (more > 0 ? ` and ${more} more` : '');
  const doubts: [boolean, string][] = [
    [
      aliased.length > 0,
      `aliased with earlier columns, and so left out: ${aliased.join(', ')}${aliased.some((name) => /^poly\(|\^/.test(name)) ? CENTRE_REMEDY : ''}`,
    ],
    [
      result.degreesOfFreedom === 0,
      'the fit has no more inliers than coefficients, so it has no standard errors; add rows',
    ],
    [
      2 * result.outliers.length > rows,
      'most rows lie beyond the cap, which is too small for this noise; raise tau or use auto',
    ],
    [
      tiedRows > 0,
      `${tiedRows} of ${rows} rows are tied at one value of the response, so the fit may describe only them; ${TIES_REMEDY}`,
    ],
    [
      rivalTerms.length > 0,
      `a rival fit is nearly as good but differs in ${rivals}, so the data do not settle ${rivalTerms.length > 1 ? 'these coefficients' : 'this coefficient'}; ${RIVALS_REMEDY}`,
    ],
    [result.status === 'time-limit', 'the time limit came before the proof; the fit is the best that was found'],
    [result.status === 'max-iterations', 'the fit was still moving at the last iteration; raise tau or use auto'],
  ];
  return doubts.flatMap(([holds, warning]) => (holds ? [warning] : []));
}
