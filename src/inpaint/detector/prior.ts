// The network sees only a pixel's surroundings, but a picture either has a kind of damage or has not. Where it has, some marks
// are plain, and the faint ones are likely damage too. Where it has not, the network has only doubts.
import type { Size } from '../image.js';
import { ODDS_STEP, type Detection } from './detect.js';
import { DETECTION } from './settings.js';

// Each square of this side counts once, by its surest pixel, so that one large highlight cannot outvote many specks.
const CELL = 32;
// A picture counts as having at least this many, or one cloud would cover much of a thumbnail.
const LEAST_CELLS = 64;
const LEAST_LOG_ODDS = -2;
// These come together, and are taken for one another.
const LIGHT = ['light dust', 'light scratch', 'crease'];
const FAMILIES = [LIGHT, ['dark dust', 'dark scratch']];

/** What is known of a picture besides the network's answers. */
export interface Context {
  region?: Uint8Array;
  /** Damage of an exact colour was found, which may be all that its user came for. */
  explained: boolean;
}

export function chanceOf(logOdds: number): number {
  return 1 / (1 + Math.exp(-logOdds));
}

/** The mean chance of the marks of one kind, each weighted by its chance. One more mark, of chance 0, is counted in. */
function confidenceOf(chances: Float32Array): number {
  let [mass, squares] = [1, 0];
  for (const chance of chances) [mass, squares] = [mass + chance, squares + chance * chance];
  return squares / mass;
}

/** About the share of the squares that have a sure mark. */
function coverageOf(chances: Float32Array, searched: number): number {
  return chances.reduce((total, chance) => total + chance ** 4, 0) / searched;
}

/** Moves the log odds of each kind, in place, by how sure its marks are within the region, and how widely spread. */
export function applyPrior({ logOdds, kinds }: Detection, size: Size, names: string[], context: Context): void {
  const { region, explained } = context;
  const [columns, rows] = [size.width, size.height].map((side) => Math.ceil(side / CELL));
  const cells = names.map(() => new Float32Array(columns * rows));
  const searched = new Uint8Array(columns * rows).fill(Number(!region));
  const least = LEAST_LOG_ODDS / ODDS_STEP;
  for (let y = 0, pixel = 0; y < size.height; y++) {
    const firstCell = Math.floor(y / CELL) * columns;
    for (let x = 0; x < size.width; x++, pixel++) {
      if (region ? region[pixel] === 0 : logOdds[pixel] < least) continue;
      const cell = firstCell + ((x / CELL) | 0);
      searched[cell] = 1;
      if (logOdds[pixel] >= least)
        cells[kinds[pixel]][cell] = Math.max(cells[kinds[pixel]][cell], chanceOf(logOdds[pixel] * ODDS_STEP));
    }
  }
  const count = (searched.reduce((total, bit) => total + bit, 0) || 1) * Math.max(1, LEAST_CELLS / searched.length);
  const { confidenceGain, usualConfidence, coverageGain, mostShift, secondCause, wearGain, mostWear } = DETECTION;
  const wear = Math.min(mostWear, wearGain * coverageOf(cells[names.indexOf('crease')], count));
  const shifts = Float64Array.from(names, (name, kind) => {
    const kin = (FAMILIES.find((family) => family.includes(name)) ?? [name]).map((one) => cells[names.indexOf(one)]);
    const together = cells[kind].map((_, cell) => Math.max(...kin.map((chances) => chances[cell])));
    const confidence = (confidenceOf(cells[kind]) + confidenceOf(together)) / 2;
    const shift = confidenceGain * (confidence - usualConfidence) + coverageGain * coverageOf(together, count);
    const held = Math.min(mostShift, explained ? shift - secondCause : shift);
    return (held > 0 && LIGHT.includes(name) ? held * (1 + wear) : held) / ODDS_STEP;
  });
  for (let pixel = 0; pixel < logOdds.length; pixel++) logOdds[pixel] += shifts[kinds[pixel]];
}
