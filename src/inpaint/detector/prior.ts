// The network sees only a pixel's surroundings, but a picture either has a kind of damage or has not. Where it has, some marks
// are plain, and the faint ones are likely damage too. Where it has not, the network has only doubts.
import type { Size } from '../image.js';
import { ODDS_STEP, type Detection } from './detect.js';
import { DETECTION } from './settings.js';

// Each square of this side counts once, by its surest pixel, so that one large highlight cannot outvote many specks.
const CELL = 32;
const LEAST_LOG_ODDS = -2;

export function chanceOf(logOdds: number): number {
  return 1 / (1 + Math.exp(-logOdds));
}

/** The mean chance of the marks of one kind, each weighted by its chance. One more mark, of chance 0, is counted in. */
function confidenceOf(chances: Float32Array): number {
  let [mass, squares] = [1, 0];
  for (const chance of chances) [mass, squares] = [mass + chance, squares + chance * chance];
  return squares / mass;
}

/** Moves the log odds of each of `count` kinds, in place, by how sure its marks are within the region. */
export function applyPrior({ logOdds, kinds }: Detection, size: Size, count: number, region?: Uint8Array): void {
  const [columns, rows] = [size.width, size.height].map((side) => Math.ceil(side / CELL));
  const cells = Array.from({ length: count }, () => new Float32Array(columns * rows));
  for (let pixel = 0; pixel < logOdds.length; pixel++) {
    if (logOdds[pixel] * ODDS_STEP < LEAST_LOG_ODDS || region?.[pixel] === 0) continue;
    const cell = Math.floor(pixel / size.width / CELL) * columns + Math.floor((pixel % size.width) / CELL);
    cells[kinds[pixel]][cell] = Math.max(cells[kinds[pixel]][cell], chanceOf(logOdds[pixel] * ODDS_STEP));
  }
  const { priorGain, usualConfidence } = DETECTION;
  const shifts = cells.map((chances) => (priorGain * (confidenceOf(chances) - usualConfidence)) / ODDS_STEP);
  for (let pixel = 0; pixel < logOdds.length; pixel++) logOdds[pixel] += shifts[kinds[pixel]];
}
