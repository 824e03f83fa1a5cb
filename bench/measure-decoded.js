// The first call of a fresh process on frames in memory: compiling, fitting and masks, but no decoding.
import { locateFfmpeg } from '../dist/io/ffmpeg/locate.js';
import { openVideoFile } from '../dist/io/ffmpeg/video-file.js';
import { videoModel } from './video-model.js';

const { video, threads, checkout } = JSON.parse(process.argv[2]);
const extractBackground = await videoModel({ checkout });
const clip = await openVideoFile(video, { threads: 2, findFfmpeg: locateFfmpeg });
const frames = [];
for await (const { pixels } of clip.read(1)) frames.push(pixels.slice());
const { width, height, channels } = clip;
const { seconds } = await extractBackground({ frames, width, height, channels }, { threads });
console.log(JSON.stringify({ framesPerSecond: frames.length / seconds }));
