// One process of the video benchmark. With labels, the masks are scored in a second, untimed run.
import { extractBackground } from 'capfit';
import { MaskScore } from '../data-scripts/f-measure.js';
import { locateFfmpeg } from '../dist/io/ffmpeg/locate.js';
import { openVideoFile } from '../dist/io/ffmpeg/video-file.js';
import { peakMegabytes } from './harness.js';

const { video, labels, firstScored, options } = JSON.parse(process.argv[2]);
const { seconds, frames } = await extractBackground(video, options);
const megabytes = await peakMegabytes();

const score = new MaskScore();
if (labels) {
  const truths = (await openVideoFile(labels, { grey: true, threads: 1, findFfmpeg: locateFfmpeg })).read(1);
  const onFrame = async ({ index, mask }) => {
    const { pixels } = (await truths.next()).value;
    if (index + 1 >= firstScored) score.add(mask, pixels);
  };
  await extractBackground(video, { ...options, onFrame }).finally(() => truths.return());
}
console.log(JSON.stringify({ seconds, frames, megabytes, fMeasure: score.fMeasure }));
