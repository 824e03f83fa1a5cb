// The F-measure on each generated scene.
import { MaskScore } from '../data-scripts/f-measure.js';
import { yardClip } from '../data-scripts/yard-clip.js';
import { STEADY_CROWD, YARD_SCENES } from '../data-scripts/yard-scenes.js';
import { videoModel } from './video-model.js';

const extractBackground = await videoModel(JSON.parse(process.argv[2]));
const scores = {};
for (const [name, settings] of Object.entries({ ...YARD_SCENES, 'a steady crowd': STEADY_CROWD })) {
  const clip = yardClip(settings);
  const truths = Array.from({ length: clip.frames }, (_, index) => clip.frame(index));
  const video = { width: clip.width, height: clip.height, channels: 3, frames: truths.map(({ pixels }) => pixels) };
  const score = new MaskScore();
  await extractBackground(video, { onFrame: ({ index, mask }) => score.add(mask, truths[index].mask) });
  scores[name] = score.fMeasure;
}
console.log(JSON.stringify(scores));
