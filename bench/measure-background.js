// Scores the masks of one clip against its labels, and its still against the true one if there is one.
import sharp from 'sharp';
import { greyPsnr, MaskScore } from '../data-scripts/f-measure.js';
import { locateFfmpeg } from '../dist/io/ffmpeg/locate.js';
import { openVideoFile } from '../dist/io/ffmpeg/video-file.js';
import { videoModel } from './video-model.js';

const { video, labels, firstScored, still, options, ...model } = JSON.parse(process.argv[2]);
const extractBackground = await videoModel(model);
const score = new MaskScore();
const truths = (await openVideoFile(labels, { grey: true, threads: 1, findFfmpeg: locateFfmpeg })).read(1);
const onFrame = async ({ index, mask }) => {
  const { pixels } = (await truths.next()).value;
  if (index + 1 >= firstScored) score.add(mask, pixels);
};
const result = await extractBackground(video, { ...options, onFrame }).finally(() => truths.return());
const psnr = still && greyPsnr(result.still, await sharp(still).removeAlpha().raw().toBuffer());
console.log(JSON.stringify({ fMeasure: score.fMeasure, psnr }));
