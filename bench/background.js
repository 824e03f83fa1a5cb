import { join } from 'node:path';
import { beside, CHECKOUTS, figure, hasData, mean, measure, measurePeer, printTable } from './harness.js';
import { subsenseScorer } from './subsense.js';
import { labelledClips } from './video-clips.js';
import { benchVideoParts } from './video-parts.js';
import { benchCommand, benchDecoded, benchEvents, benchLength, benchPhotographs } from './video-speed.js';

const THREADS = 2;

export async function scoreMasks(clips, scratch) {
  const subsense = subsenseScorer(scratch);
  const rows = [];
  for (const clip of clips) {
    const { name, video, labels, firstScored } = clip;
    const builds = [];
    for (const checkout of CHECKOUTS)
      builds.push(await measure('measure-background.js', { ...clip, checkout, options: { threads: THREADS } }));
    const peer = async (method) =>
      (await measurePeer('subtractor.py', [video, labels, firstScored, method, THREADS], THREADS))?.fMeasure ?? NaN;
    const stills = clip.still ? builds.map(({ psnr }) => psnr) : undefined;
    rows.push({
      name,
      own: builds.map(({ fMeasure }) => fMeasure),
      peers: [subsense(clip), await peer('MOG2'), await peer('KNN')],
      stills,
    });
  }
  const means = (field) => rows[0][field].map((_, k) => mean(rows.map((row) => row[field][k])));
  const cells = ({ name, own, peers, stills }) => [
    name,
    beside(own, (score) => figure(score, 3)),
    ...peers.map((score) => figure(score, 3)),
    stills ? beside(stills, (psnr) => figure(psnr, 1)) : '',
  ];
  const all = [...rows, { name: 'mean', own: means('own'), peers: means('peers') }];
  printTable('masks: F-measure', ['Clip', 'capfit', 'SuBSENSE', 'MOG2', 'KNN', "capfit's still, dB"], all.map(cells));
}

/** The parts of the benchmark, by their names. All but the last need the real clips. */
export const VIDEO_BENCHMARKS = {
  ...Object.fromEntries(
    Object.entries({
      background: (folder, scratch) => scoreMasks(labelledClips(folder), scratch),
      'video-decoded': benchDecoded,
      'video-command': benchCommand,
      'video-events': benchEvents,
      'video-photographs': benchPhotographs,
      'video-parts': benchVideoParts,
    }).map(([name, part]) => [
      name,
      (scratch) => hasData('video') && part(join(process.env.CAPFIT_DATA, 'video'), scratch),
    ]),
  ),
  'video-memory': benchLength,
};
