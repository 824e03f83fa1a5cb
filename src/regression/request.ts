// What a regression is asked for, and the stages that give it.
import type { Routine } from '../backend/program/statements.js';
import { paperTau } from '../core/statistics.js';
import { STAGES } from './estimator/stages.js';

type Method = 'acls' | 'ols' | 'huber' | 'lts';

export interface ModelRequest {
  intercept: boolean;
  method: Method;
  tau: number | 'auto' | 'paper';
  spread: 'auto' | 'constant';
}

export interface Plan extends ModelRequest {
  /** After `prepare`, the stages that choose the inliers. Those that then fit them give the record, and the errors. */
  choosing: Routine[];
  fitting: Routine[];
  inferring: Routine;
  mayVary: boolean;
  /** Whether the request sets a finite cap, and the method uses it. */
  hasGivenCap: boolean;
  /** Whether every row counts in full. */
  uncapped: boolean;
}

export function planOf({ intercept, method, tau, spread }: ModelRequest): Plan {
  const { findStart, fitAutomatically, report, inferRobustly } = STAGES;
  const plan = (choosing: Routine[], fit: Routine, inferring: Routine): Plan => ({
    intercept,
    method,
    tau,
    spread,
    choosing,
    fitting: [fit, report],
    inferring,
    mayVary: method === 'acls' && tau === 'auto' && spread === 'auto',
    hasGivenCap: tau !== 'auto' && method !== 'lts' && fit !== STAGES.fitOrdinary,
    uncapped: fit === STAGES.fitOrdinary,
  });
  if (method === 'lts') return plan([findStart, STAGES.findTrimmedInliers], STAGES.fitTrimmedInliers, inferRobustly);
  if (method === 'ols' || tau === Infinity) return plan([], STAGES.fitOrdinary, STAGES.inferClassically);
  if (method === 'huber') return plan([findStart, fitAutomatically], STAGES.fitHuber, STAGES.inferForHuber);
  const choosing = tau === 'auto' ? [fitAutomatically] : [STAGES.takeGivenCap, STAGES.minimiseCappedLoss];
  return plan([findStart, ...choosing], STAGES.polish, inferRobustly);
}

/** The cap that the request sets, in the units of y. It is 0 if the cap is to be found, and NaN if there are too few rows. */
export function givenTau({ tau, hasGivenCap, uncapped }: Plan, rows: number): number {
  if (uncapped) return Infinity;
  if (tau === 'auto' || !hasGivenCap) return 0;
  return tau !== 'paper' ? tau : rows < 3 ? NaN : paperTau(rows);
}
