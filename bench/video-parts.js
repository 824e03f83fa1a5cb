// What each part of the video model gains: the scores with settings that switch it off.
import { mean, measure, printTable } from './harness.js';
import { labelledClips } from './video-clips.js';

const NEVER = 1e9;
const PARTS = {
  nothing: {},
  'the start from stationary samples': { stationarity: { leastSamples: NEVER } },
  'the start by span and coherence': { start: { spanWeight: 0, clearness: [] } },
  'components beyond the exposure': { lighting: { autoRank: 1, wideExposure: NEVER } },
  'the second start, from least squares': { lighting: { retryShare: 2 } },
  'telling occlusion from light': { occlusion: { keptSimilarity: -NEVER } },
  'the start within a steady crowd': { crowd: { similarity: -NEVER } },
  'the search for ghosts in the samples': { learning: { seeksGhosts: false } },
  alignment: { alignment: { searchRadius: 0 } },
  "each pixel's own noise": { cap: { sigmasInBrightness: 0, sigmasInColour: 0 } },
  'the cap in colour': { cap: { leastInColour: 1e3 } },
  'the wider cap for shadows': { cap: { shadow: 0.06 } },
  'the lower cap in faint scenes': { contrast: { leastScale: 1 } },
  'trimming the noise': { contrast: { mostTrimmed: 0 } },
  "the neighbourhood's noise": { clutter: { sigmas: 0, mostAddedSigmas: 0 } },
  'the higher bar where labels flicker': { clutter: { mostAddedSigmas: 0 } },
  'dropping relit blobs': { objects: { relitCorrelation: 2 } },
  'dropping ghosts': { objects: { sureGhost: 0 } },
  updates: { updates: { checksPerUpdate: NEVER } },
  'absorbing stationary objects': { absorption: { steadyShare: 2 } },
  'starting again at a scene change': { sceneChange: { leastWait: NEVER } },
};

const meanScore = (scores) => mean(Object.values(scores)).toFixed(3);

export async function benchVideoParts(folder) {
  const clips = labelledClips(folder);
  const rows = [];
  let whole;
  for (const [part, changes] of Object.entries(PARTS)) {
    const scenes = measure('measure-scenes.js', { changes });
    const real = {};
    for (const clip of clips) real[clip.name] = (await measure('measure-background.js', { ...clip, changes })).fMeasure;
    const scores = { ...real, ...(await scenes) };
    whole ??= scores;
    const [worst] = Object.keys(scores).sort((a, b) => scores[a] - whole[a] - (scores[b] - whole[b]));
    const loss = scores === whole ? '' : `${worst}: ${whole[worst].toFixed(2)} to ${scores[worst].toFixed(2)}`;
    rows.push([part, meanScore(real), meanScore(await scenes), loss]);
    // The whole table takes a long time.
    console.error(`${rows.length} of ${Object.keys(PARTS).length}: ${rows.at(-1).join(', ')}`);
  }
  printTable('mean F-measure without each part', ['Without', 'Real clips', 'Generated scenes', 'Largest fall'], rows);
}
