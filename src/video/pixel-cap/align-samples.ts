// Which of the samples ahead show the present view, and where each lies.
import type { Shift } from '../../backend/host/picture-kernels.js';
import { quantile } from '../../core/statistics.js';
import { isShifted } from '../detection.js';
import type { Aligner } from './alignment.js';
import type { Sample } from './look-ahead.js';

interface AlignedSample {
  sample: Sample;
  shift: Shift;
}

// A run of `MOVED_SAMPLES` shows another view if their similarity to the first sample is under `OTHER_VIEW`, and to each other
// at least `SAME_VIEW`.
const OTHER_VIEW = 0.2;
const SAME_VIEW = 0.5;
const MOVED_SAMPLES = 3;
// The camera is at rest if so many of the first samples have no shift.
const RESTING_SAMPLES = 4;

const minus = (a: Shift, b: Shift): Shift => ({ right: a.right - b.right, down: a.down - b.down });

/** The samples up to where the camera is moved, each with its shift from the first. */
function samplesOfOneView(aligner: Aligner, samples: Sample[]): AlignedSample[] {
  aligner.setReference(samples[0].picture);
  const compared = samples.map((sample) => ({ sample, ...aligner.compare(sample.picture) }));
  // A first sample with no texture, such as the start of a fade, is not even like itself.
  if (compared[0].similarity < SAME_VIEW) return compared;
  const end = compared.findIndex(({ sample }, t) => {
    const run = compared.slice(t, t + MOVED_SAMPLES);
    if (run.some(({ similarity }) => similarity >= OTHER_VIEW)) return false;
    aligner.setReference(sample.picture);
    return run.every((next) => aligner.compare(next.sample.picture).similarity >= SAME_VIEW);
  });
  if (end >= 0) return compared.slice(0, end);
  // A camera that goes on moving shows no second view. The first is over if it held at the start and never comes back.
  const held = compared.slice(0, MOVED_SAMPLES).every(({ similarity }) => similarity >= SAME_VIEW);
  const lost = compared.slice(-MOVED_SAMPLES).every(({ similarity }) => similarity < OTHER_VIEW);
  return held && lost
    ? compared.slice(0, 1 + compared.findLastIndex(({ similarity }) => similarity >= SAME_VIEW))
    : compared;
}

/** The known empty scene, placed by the sample that is most like it; or nothing, if it shows another view. */
function placeEmptyScene(aligner: Aligner, empty: Sample, aligned: AlignedSample[]): AlignedSample[] {
  aligner.setReference(empty.picture);
  const isPlain = aligner.similarity(empty.picture) < SAME_VIEW;
  const best = aligned
    .map(({ sample, shift }) => ({ fromFirst: shift, ...aligner.compare(sample.picture) }))
    .reduce((most, own) => (own.similarity > most.similarity ? own : most));
  return isPlain || best.similarity >= OTHER_VIEW ? [{ sample: empty, shift: minus(best.fromFirst, best.shift) }] : [];
}

/** The model is put where the camera rests now, or else in the middle of its shaking. An empty scene comes last. */
export function alignSamples(aligner: Aligner, samples: Sample[], empty?: Sample): AlignedSample[] {
  const aligned = samplesOfOneView(aligner, samples);
  const shakes = aligned.slice(0, RESTING_SAMPLES).some(({ shift }) => isShifted(shift));
  if (empty) aligned.push(...placeEmptyScene(aligner, empty, aligned));
  const middle = (way: keyof Shift): number =>
    quantile(
      Float32Array.from(aligned, ({ shift }) => shift[way]),
      0.5,
    );
  const centre = shakes ? { right: middle('right'), down: middle('down') } : { right: 0, down: 0 };
  return aligned.map(({ sample, shift }) => ({ sample, shift: minus(shift, centre) }));
}
