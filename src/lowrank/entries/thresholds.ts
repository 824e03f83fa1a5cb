// The automatic cap, from a histogram of the standardised residuals. On a logarithmic scale the residuals of sound entries
// thin out, however heavy their tails, and outliers make a second mode. The cap goes at the minimum between the two modes.
import { binStart } from '../../backend/factors.js';
import { FALSE_ALARMS, sum } from '../../core/statistics.js';

// The search starts at about four times the median, which is under three standard deviations of normal noise.
const BINS_PAST_MEDIAN = 8;
// A second mode must rise above the minimum by this share, and by so many standard errors.
const LEAST_RISE = 1.1;
const STANDARD_ERRORS = 2;
// The count at the minimum is mostly outliers. Where a count is under this many times that, they are still the likelier.
const EVEN_ODDS = 2;

/** In standard deviations, from the histogram of `classify`. It is far out when there is no second mode. */
export function minimumThreshold(histogram: Float32Array): number {
  const half = sum(histogram) / 2;
  let middle = 0;
  for (let below = histogram[0]; below < half; below += histogram[middle]) middle++;
  const around = (bin: number): number => histogram[bin - 1] + histogram[bin];
  const start = Math.min(histogram.length - 1, middle + BINS_PAST_MEDIAN);
  let minimum = start;
  for (let bin = minimum + 1; bin < histogram.length; bin++) {
    const [here, lowest] = [around(bin), around(minimum)];
    if (here < lowest) minimum = bin;
    else if (here > LEAST_RISE * lowest + STANDARD_ERRORS * Math.sqrt(here + lowest)) break;
  }
  const floor = around(minimum);
  while (minimum > middle + 1 && around(minimum - 1) < EVEN_ODDS * floor) minimum--;
  return binStart(minimum);
}

/** The least cap at which normal noise would make up no more than a small share of what is flagged (Benjamini and Hochberg). */
export function falseDiscoveryThreshold(histogram: Float32Array): number {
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
