import { ODDS_STEP, type Detection } from './detect.js';
import { DETECTION } from './settings.js';

export function chanceOf(logOdds: number): number {
  return 1 / (1 + Math.exp(-logOdds));
}

export function priorShifts({ logOdds, kinds }: Detection, count: number, region?: Uint8Array): number[] {
  const [mass, squares] = [0, 1].map(() => new Float64Array(count));
  for (let pixel = 0; pixel < logOdds.length; pixel++) {
    if (logOdds[pixel] * ODDS_STEP < -2 || region?.[pixel] === 0) continue;
    const chance = chanceOf(logOdds[pixel] * ODDS_STEP);
    mass[kinds[pixel]] += chance;
    squares[kinds[pixel]] += chance * chance;
  }
  return Array.from(mass, (total, kind) =>
    Math.min(
      DETECTION.priorHigh,
      Math.max(DETECTION.priorLow, DETECTION.priorGain * (squares[kind] / (total + 1) - DETECTION.priorMid)),
    ),
  );
}

export function applyPrior(detection: Detection, count: number, region?: Uint8Array): void {
  const shifts = priorShifts(detection, count, region);
  const { logOdds, kinds } = detection;
  for (let pixel = 0; pixel < logOdds.length; pixel++) logOdds[pixel] += shifts[kinds[pixel]] / ODDS_STEP;
}
