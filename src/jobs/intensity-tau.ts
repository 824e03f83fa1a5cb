// For images and video, tau is on a scale of 0 (black) to 1 (white) at any depth.

const WHITE_LEVELS = [255, 65_535];
// A smaller cap would mark the noise, so a number that comes to less was hardly meant as grey levels.
const LEAST_USEFUL_TAU = 0.03;

/** The complaint about a cap that no pixel can exceed, to follow the option's name. */
export function unreachableTau(tau: unknown): string | undefined {
  if (typeof tau !== 'number' || tau < 1) return undefined;
  const white = WHITE_LEVELS.find((levels) => tau < levels && tau >= LEAST_USEFUL_TAU * levels);
  const remedy = white ? `for ${tau} of ${white} grey levels give ${Number((tau / white).toPrecision(3))}` : 'try 0.1';
  return `${tau} finds nothing, as intensities run from 0 to 1; ${remedy}, or leave it out`;
}
