// The jobs that browser.js times, in Node and in a page. Each gives its seconds.
import { damage } from '../dist/samples/damage.js';
import { corruptedMatrix, regressions } from '../dist/samples/numbers.js';
import { landscape } from '../dist/samples/picture.js';

export const WORK = {
  'fitBatch, 30,000 of 50 × 6': async ({ fitBatch }) => (await fitBatch(regressions(30_000, 50, 5))).seconds,
  'decompose, 1400 × 1400, noisy': async ({ decompose }) =>
    (await decompose(corruptedMatrix(1400, 1400, 10, 0.1))).seconds,
  'inpaint, 1024 × 1024, scratches': async ({ inpaint }) =>
    (await inpaint(damage(landscape(1024, 1024), ['scratches']).image)).seconds,
};
