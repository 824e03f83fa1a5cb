// Where the outliers begin. On a logarithmic scale the residuals of sound entries thin out, however heavy their tails,
// and outliers make a second hump. The cap goes in the valley between, as in thresholding by a histogram's minimum.
import { binStart } from '../../backend/factors.js';
import { FALSE_ALARMS, sum } from '../../core/statistics.js';

// The search starts at about four times the median, which is under three standard deviations of normal noise.
const BINS_PAST_MEDIAN = 8;
// A hump must rise above the valley by this share, and by so many standard errors.
const LEAST_RISE = 1.1;
const STANDARD_ERRORS = 2;
// The valley's floor is mostly outliers. Where the count is under this many times as high, they are still the likelier.
const EVEN_ODDS = 2;

/** In standard deviations, from the histogram of `classify`. It is far out when nothing rises again. */
export function findValley(histogram: Float32Array): number {
  const half = sum(histogram) / 2;
  let middle = 0;
  for (let below = histogram[0]; below < half; below += histogram[middle]) middle++;
  const around = (bin: number): number => histogram[bin - 1] + histogram[bin];
  const start = Math.min(histogram.length - 1, middle + BINS_PAST_MEDIAN);
  let valley = start;
  for (let bin = valley + 1; bin < histogram.length; bin++) {
    const [here, lowest] = [around(bin), around(valley)];
    if (here < lowest) valley = bin;
    else if (here > LEAST_RISE * lowest + STANDARD_ERRORS * Math.sqrt(here + lowest)) break;
  }
  const floor = around(valley);
  while (valley > middle + 1 && around(valley - 1) < EVEN_ODDS * floor) valley--;
  return binStart(valley);
}

/** The least cap at which normal noise would make up no more than a small share of what is flagged (Benjamini and Hochberg). */
export function leastTrustedCut(histogram: Float32Array): number {
  const total = sum(histogram);
  let [bin, beyond] = [0, total];
  for (; bin < histogram.length && beyond > 0; beyond -= histogram[bin++]) {
    const z = binStart(bin);
    const normalTail = (Math.sqrt(2 / Math.PI) * Math.exp((-z * z) / 2)) / z;
    if (total * normalTail <= FALSE_ALARMS * beyond) break;
  }
  // Where nothing stands out, the cap keeps well clear of the largest residual.
  return binStart(beyond > 0 ? bin : bin + 1);
}
