// The network sees only a pixel's surroundings, so a prior for each kind of damage comes from the whole picture. If a kind has
// some sure marks, its faint ones are likely damage too. If it has only faint ones, they are likely false alarms.
import type { Size } from '../image.js';
import { ODDS_STEP, type Detection } from './detect.js';
import { DETECTION } from './settings.js';

// Each square of this side counts once, by its surest pixel, so that one large highlight cannot outvote many specks.
const CELL = 32;
// A picture counts as having at least this many squares, or one false alarm in a thumbnail would look like widespread damage.
const LEAST_CELLS = 64;
const LEAST_LOG_ODDS = -2;
// The kinds of one family occur together, and the network confuses them, so each supports the others.
const LIGHT = ['light dust', 'light scratch', 'crease'];
const FAMILIES = [LIGHT, ['dark dust', 'dark scratch']];

/** What is known of a picture besides the network's answers. */
export interface Context {
  region?: Uint8Array;
  /** Damage of an exact colour was found, which may be all that its user came for. */
  hadExactDamage: boolean;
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
  const { region, hadExactDamage } = context;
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
  const { confidenceGain, usualConfidence, coverageGain, mostShift, exactDamagePenalty, wearGain, mostWear } =
    DETECTION;
  const wear = Math.min(mostWear, wearGain * coverageOf(cells[names.indexOf('crease')], count));
  const shifts = Float64Array.from(names, (name, kind) => {
    const family = (FAMILIES.find((members) => members.includes(name)) ?? [name]).map(
      (one) => cells[names.indexOf(one)],
    );
    const together = cells[kind].map((_, cell) => Math.max(...family.map((chances) => chances[cell])));
    const confidence = (confidenceOf(cells[kind]) + confidenceOf(together)) / 2;
    const shift = confidenceGain * (confidence - usualConfidence) + coverageGain * coverageOf(together, count);
    const bounded = Math.min(mostShift, hadExactDamage ? shift - exactDamagePenalty : shift);
    return (bounded > 0 && LIGHT.includes(name) ? bounded * (1 + wear) : bounded) / ODDS_STEP;
  });
  for (let pixel = 0; pixel < logOdds.length; pixel++) logOdds[pixel] += shifts[kinds[pixel]];
}
