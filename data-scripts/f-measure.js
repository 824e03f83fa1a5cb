/** Pools masks against labels in CDnet's coding: 255 is foreground, 0 and 50 are background, the rest is ignored. */
export class MaskScore {
  hits = 0;
  falseAlarms = 0;
  misses = 0;

  add(mask, labels) {
    for (let at = 0; at < mask.length; at++) {
      if (labels[at] === 255) this[mask[at] ? 'hits' : 'misses']++;
      else if (mask[at] && (labels[at] === 0 || labels[at] === 50)) this.falseAlarms++;
    }
  }

  get fMeasure() {
    return (2 * this.hits) / (2 * this.hits + this.falseAlarms + this.misses);
  }
}

/** Of two RGB pictures, in luma, as SBI scores an empty scene. */
export function greyPsnr(actual, expected) {
  let squares = 0;
  for (let at = 0; at < expected.length; at += 3) {
    const [red, green, blue] = [0, 1, 2].map((c) => actual[at + c] - expected[at + c]);
    squares += (0.299 * red + 0.587 * green + 0.114 * blue) ** 2;
  }
  return 10 * Math.log10((255 ** 2 * expected.length) / (3 * squares));
}
