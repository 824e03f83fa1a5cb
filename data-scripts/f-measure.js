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
