// Each function on generated input, for Node and a page alike. A job gives plain arrays of numbers.
import { normalFrom, seededRandom } from '../../src/core/random.js';
import { damage } from '../../src/samples/damage.js';
import { corruptedMatrix, regressions } from '../../src/samples/numbers.js';
import { landscape } from '../../src/samples/picture.js';
import { streetClip } from '../../src/samples/street-clip.js';

/** Points near a line, of which every fifth belongs to a stray cluster that drags least squares away. */
function strayLine(rows) {
  const random = seededRandom(0);
  const x = new Float64Array(rows).map((_, row) => (row % 5 === 4 ? 17 + 1.2 * normalFrom(random) : 20 * random()));
  return { x, y: x.map((value, row) => (row % 5 === 4 ? 8 : 10 + 2 * value) + 2 * normalFrom(random)) };
}

const line = strayLine(60);
const clean = landscape(40, 32);
const damaged = damage(clean, ['saltAndPepper']).image;

export const JOBS = {
  async fit({ fit }, options) {
    const { coefficients, pValues, outliers, backend } = await fit(line.x, line.y, options);
    return { backend, close: [...coefficients, ...pValues], same: outliers };
  },
  async predict({ fit, predict }, options) {
    const { model } = await fit(line.x, line.y);
    const { predictions, upper, backend } = await predict(model, [1, 30], { ...options, interval: 'prediction' });
    return { backend, close: [...predictions, ...upper], same: [] };
  },
  async fitBatch({ fitBatch }, options, problems = 4) {
    const { coefficients, outliers, backend } = await fitBatch(regressions(problems, 60, 1), options);
    return { backend, close: [...coefficients.data], same: [...outliers] };
  },
  async decompose({ decompose }, options, side = 30) {
    const { lowRank, rank, backend } = await decompose(corruptedMatrix(side, side, 2), options);
    return { backend, close: [...lowRank.data.subarray(-900)], same: [rank] };
  },
  async inpaint({ inpaint }, options) {
    const { image, mask, backend } = await inpaint(damaged, options);
    return { backend, close: [...image.data], same: [...mask] };
  },
  async psnr({ psnr }, options) {
    const result = await psnr(damaged, clean, options);
    return { backend: result.backend, close: [result.psnr, result.ssim], same: [] };
  },
  async streamBackground({ streamBackground }, options) {
    const video = streetClip({ width: 48, height: 32, frames: 12 }).decoded();
    let last;
    for await (const frame of streamBackground(video, { ...options, warmUp: 10 })) last = frame;
    return { close: [...last.background], same: [...last.mask] };
  },
};
