// The options that one regression and a batch have in common.
import { firstIndices } from '../../core/matrix.js';
import type { FitRequest } from '../../regression/fit.js';
import { BOOLEAN, either, oneOf, POSITIVE, type Rule } from '../options.js';

export interface ModelOptions {
  /** Whether to fit a constant term. Default true. */
  intercept?: boolean;
  /** Default `acls`, the capped loss. The others are least squares, adaptive Huber and least trimmed squares. */
  method?: 'acls' | 'ols' | 'huber' | 'lts';
  /** The cap, in the units of y: a row with a larger residual is an outlier. Default `auto`, which follows the noise. `paper` is √n / log log n. */
  tau?: number | 'auto' | 'paper';
  /** Default `auto`, which gives each row its own cap if the noise varies with the predictors. `constant` never does. */
  spread?: 'auto' | 'constant';
  /** A name for each column of x. Default `x1`, `x2`, … */
  names?: readonly string[];
}

export const USUAL_LEVEL = 0.95;
export const LEVEL: Rule = {
  expected: 'a share between 0 and 1, such as 0.95',
  accepts: (value) => typeof value === 'number' && value > 0 && value < 1,
};

/** A level under a half is likely a test's 0.05, given in place of 0.95. */
export function levelWarnings(level: number): string[] {
  if (level >= 0.5) return [];
  const meant = Number((1 - level).toPrecision(10));
  return [`level is ${level}, so most intervals miss; it is the chance that one holds, so you may mean ${meant}`];
}

function namesRule(count?: number): Rule {
  return {
    expected: `an array of ${count ?? 'some'} string(s), one for each column of x`,
    accepts: (value) =>
      Array.isArray(value) &&
      value.length === (count ?? value.length) &&
      value.every((name) => typeof name === 'string'),
  };
}

/** `columns` is the number of predictors, where that is known. */
export function modelRules(columns?: number): Record<keyof ModelOptions, Rule> {
  return {
    intercept: BOOLEAN,
    method: oneOf('acls', 'ols', 'huber', 'lts'),
    tau: either(oneOf('auto', 'paper'), POSITIVE),
    spread: oneOf('auto', 'constant'),
    names: namesRule(columns),
  };
}

/** The options with their defaults. */
export function modelOf(options: ModelOptions): Pick<FitRequest, 'intercept' | 'method' | 'tau' | 'spread'> {
  const { intercept = true, method = 'acls', tau = 'auto', spread = 'auto' } = options;
  return { intercept, method, tau, spread };
}

export function namesOf(intercept: boolean, columns: number, given?: readonly string[]): string[] {
  return [...(intercept ? ['(Intercept)'] : []), ...(given ?? firstIndices(columns).map((column) => `x${column + 1}`))];
}

/** Warnings for the options that were given but change nothing. */
export function unusedOptionWarnings(
  options: ModelOptions & Partial<Pick<FitRequest, 'solver' | 'timeLimit'>>,
): string[] {
  const { solver = 'auto', timeLimit } = options;
  const { method, tau } = modelOf(options);
  const unused: string[] = [];
  if (tau !== 'auto' && (method === 'ols' || method === 'lts'))
    unused.push(`tau has no effect on the method ${method}`);
  if (options.spread !== undefined) {
    if (method !== 'acls') unused.push(`spread has no effect on the method ${method}`);
    else if (tau !== 'auto') unused.push('spread has no effect unless tau is auto, as a given cap holds for all rows');
    else if (solver !== 'auto') unused.push(`spread has no effect with the solver ${solver}, which keeps one cap`);
  }
  if (solver !== 'auto' && method !== 'acls') unused.push(`the solver has no effect on the method ${method}`);
  if (timeLimit !== undefined && solver !== 'exact') unused.push('the time limit applies to the exact solver only');
  return unused.map((warning) => `${warning}; leave it out`);
}
