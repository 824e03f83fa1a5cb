import { describe, expect, test } from 'vitest';
import { greyPsnr, MaskScore } from '../../data-scripts/f-measure.js';
import { extractBackground } from '../../src/index.js';
import { ffmpeg, largestDifference, readImage } from '../support/helpers.js';
import { dataPath } from '../support/real-data.js';

describe.skipIf(!process.env.CAPFIT_DATA)('real clips (need CAPFIT_DATA)', () => {
  const clip = (name) => dataPath('video', name);

  // A little under what capfit is known to reach.
  test.each([
    ['highway', 470, 0.94],
    ['traffic', 900, 0.862],
    ['canoe', 800, 0.826],
    ['clouds', 57, 0.71],
    ['board', 2, 0.95],
    ['cavignal', 1, 0.96],
    ['hall', 1, 0.9],
    ['office', 570, 0.936],
    ['fall', 1000, 0.9],
    ['foliage', 1, 0.93],
    ['toscana', 1, 0.928],
    ['fog', 1, 0.48],
    ['boats', 1, 0.62],
    ['ocean', 1, 0.3],
    ['peds', 1, 0.685],
  ])('%s, scored from frame %i, reaches an F-measure of %f', async (name, firstScored, least) => {
    const labels = await ffmpeg(['-i', clip(`${name}.truth.mkv`), '-f', 'rawvideo', '-pix_fmt', 'gray', 'pipe:1']);
    const score = new MaskScore();
    const onFrame = ({ index, mask }) =>
      index + 1 >= firstScored && score.add(mask, labels.subarray(index * mask.length));
    const { frames, width, height, warnings } = await extractBackground(clip(`${name}.mp4`), { onFrame });
    expect([frames * width * height, warnings]).toEqual([labels.length, []]);
    expect(score.fMeasure).toBeGreaterThanOrEqual(least);
  });

  test.each([
    ['foliage', 35],
    ['hall', 36.4],
    ['toscana', 31.6],
  ])('the still of %s reaches %f dB', async (name, least) => {
    const [{ still }, truth] = [
      await extractBackground(clip(`${name}.mp4`)),
      await readImage(clip(`${name}.background.png`)),
    ];
    expect(greyPsnr(still, truth.pixels)).toBeGreaterThan(least);
  });

  // Tracked corners show it zooming out in frames 184 to 592, and in again from 736 to the end.
  test('both movements of the zooming camera are named', async () => {
    const { warnings } = await extractBackground(clip('zoom.mp4'));
    const frames = warnings.flatMap((warning) => /frames (\d+) to (\d+)/.exec(warning).slice(1).map(Number));
    expect(largestDifference(frames, [184, 592, 736, 1130])).toBeLessThan(15);
  });

  test.each([
    ['rain.mp4', {}, [15, 18]],
    ['insect.mp4', {}, [18.5, 21.5]],
    ['clock.mp4', { ignore: [[0, 216, 320, 24]] }, []],
    ['mouse.mp4', { settle: 'never' }, [0, 100]],
    ['stack.tif', {}, [0, 2.4]],
  ])('%s with %j has the events %j', async (name, options, times) => {
    const { events } = await extractBackground(clip(`faults/${name}`), options);
    expect(
      largestDifference(
        events.flatMap(({ start, end }) => [start, end]),
        times,
      ),
    ).toBeLessThan(0.11);
  });

  test('sound video with uneven timing is not called damaged', async () =>
    expect(await extractBackground(clip('faults/uneven-timing.mp4'))).toMatchObject({ frames: 60, warnings: [] }));

  test('in the lobby, the lights are not foreground and the people who stand still are', async () => {
    const shares = [];
    await extractBackground(clip('lobby.mkv'), {
      onFrame: ({ foregroundFraction }) => shares.push(foregroundFraction),
    });
    expect(Math.max(...shares.slice(420, 460), ...shares.slice(1055, 1105))).toBeLessThan(0.03);
    expect(Math.min(...shares.slice(1440))).toBeGreaterThan(0.015);
  });
});
