import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { peopleKept } from '../../bench/lobby.js';
import { MaskScore } from '../../data-scripts/f-measure.js';
import { extractBackground } from '../../src/index.js';
import { ffmpeg } from '../support/helpers.js';

describe.skipIf(!process.env.CAPFIT_DATA)('real clips (need CAPFIT_DATA)', () => {
  const clip = (name) => join(process.env.CAPFIT_DATA, 'video', name);

  test('highway reaches an F-measure of 0.94', async () => {
    const labels = await ffmpeg(['-i', clip('highway.truth.mkv'), '-f', 'rawvideo', '-pix_fmt', 'gray', 'pipe:1']);
    const score = new MaskScore();
    const onFrame = ({ index, mask }) => index + 1 >= 470 && score.add(mask, labels.subarray(index * mask.length));
    expect(await extractBackground(clip('highway.mp4'), { onFrame })).toMatchObject({
      frames: 1700,
      width: 320,
      height: 240,
      warnings: [],
    });
    expect(score.fMeasure).toBeGreaterThanOrEqual(0.94);
  });

  test("in the lobby, the paper's model has its τ and drops the people whom PCA keeps", async () => {
    const paper = await peopleKept(clip('lobby.mkv'), { cap: 'frame', tau: 'paper', rank: 10 });
    expect(paper.tau).toBeCloseTo(2.9811, 4);
    expect(paper.scale).toBeCloseTo(0.1512, 4);
    expect(paper.share).toBeLessThan(0.15);
    expect((await peopleKept(clip('lobby.mkv'), { tau: Infinity, rank: 10 })).share).toBeGreaterThan(0.5);
  });
});
