// SuBSENSE has no package, so it is compiled from the clone of BGSLibrary that CAPFIT_BGSLIBRARY names.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCES = ['BackgroundSubtractorSuBSENSE.cpp', 'BackgroundSubtractorLBSP.cpp', 'LBSP.cpp'];
const OPENCV_MODULES = ['core', 'imgproc', 'video', 'features2d', 'highgui', 'videoio'];

/** A function from a labelled clip to the F-measure of SuBSENSE's masks, which is NaN without the clone. */
export function subsenseScorer(scratch) {
  const { CAPFIT_BGSLIBRARY } = process.env;
  if (!CAPFIT_BGSLIBRARY) {
    console.log('Peer SuBSENSE is missing: set CAPFIT_BGSLIBRARY, as docs/benchmarks.md says.\n');
    return () => NaN;
  }
  const folder = join(CAPFIT_BGSLIBRARY, 'bgslibrary/algorithms/LBSP');
  const program = join(scratch, 'subsense');
  execFileSync('g++', [
    ...['-O3', '-march=native', '-I/usr/include/opencv4', `-I${folder}`, '-o', program],
    fileURLToPath(new URL('peers/subsense.cpp', import.meta.url)),
    ...SOURCES.map((name) => join(folder, name)),
    ...OPENCV_MODULES.map((name) => `-lopencv_${name}`),
  ]);
  return ({ video, labels, firstScored }) =>
    JSON.parse(execFileSync(program, [video, labels, String(firstScored)])).fMeasure;
}
