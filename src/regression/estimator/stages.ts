// The routines that the host runs, which request.ts puts in order. Importing this file records nothing.
import { findTrimmedInliers, fitHuber, fitOrdinary, fitTrimmedInliers } from './baselines.js';
import { descendToMinimum, minimiseCappedLoss, takeGivenCap } from './given-cap.js';
import { factorNoise, inferClassically, inferForHuber, inferRobustly, report } from './inference.js';
import { adoptChoice, polish } from './polish.js';
import { prepare } from './prepare.js';
import { fitAutomatically } from './rounds.js';
import { findStart } from './search.js';

export const STAGES = {
  prepare,
  findStart,
  fitAutomatically,
  takeGivenCap,
  minimiseCappedLoss,
  descendToMinimum,
  findTrimmedInliers,
  adoptChoice,
  polish,
  fitTrimmedInliers,
  fitHuber,
  fitOrdinary,
  report,
  inferClassically,
  inferForHuber,
  inferRobustly,
  factorNoise,
};
