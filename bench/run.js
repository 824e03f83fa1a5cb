// npm run bench [-- PART...], or npm run bench -- cdnet FOLDER...
import { mkdtemp, rm } from 'node:fs/promises';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from 'capfit';
import { VIDEO_BENCHMARKS } from './background.js';
import { benchBatch, benchBatchAccuracy, benchBatchScaling } from './batch.js';
import { benchBatchDevices } from './batch-devices.js';
import { benchBatchReal } from './batch-real.js';
import { benchBatchShapes } from './batch-shapes.js';
import { benchBrowser } from './browser.js';
import { benchCdnet } from './cdnet.js';
import { benchDecompose, benchDecomposeLarge, benchDecomposeTall } from './decompose.js';
import { benchDecomposeReal } from './decompose-real.js';
import { benchFit } from './fit.js';
import { benchFitReal } from './fit-real.js';
import { benchHostShare } from './host-share.js';
import { benchInference } from './inference.js';
import { benchInferenceReal } from './inference-real.js';
import { benchInpaint } from './inpaint.js';
import { benchInpaintSpeed } from './inpaint-speed.js';
import { benchIntervals } from './intervals.js';
import { benchPaper } from './paper.js';
import { benchRetouch } from './retouch.js';
import { benchSnap } from './retouch-snap.js';
import { benchStartUp } from './start-up.js';

const BENCHMARKS = {
  fit: benchFit,
  'fit-real': benchFitReal,
  inference: benchInference,
  'inference-real': benchInferenceReal,
  intervals: benchIntervals,
  batch: benchBatch,
  'batch-real': benchBatchReal,
  'batch-devices': benchBatchDevices,
  'batch-scaling': benchBatchScaling,
  'batch-shapes': benchBatchShapes,
  'batch-accuracy': benchBatchAccuracy,
  decompose: benchDecompose,
  'decompose-tall': benchDecomposeTall,
  'decompose-large': benchDecomposeLarge,
  'decompose-real': benchDecomposeReal,
  ...VIDEO_BENCHMARKS,
  inpaint: benchInpaint,
  'inpaint-speed': benchInpaintSpeed,
  retouch: benchRetouch,
  'retouch-snap': benchSnap,
  paper: benchPaper,
  'host-share': benchHostShare,
  'start-up': benchStartUp,
  browser: benchBrowser,
};
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const sequences = names[0] === 'cdnet' ? names.slice(1) : [];
if (sequences.length === 0 && !names.every((name) => Object.hasOwn(BENCHMARKS, name))) {
  console.error(
    `usage: npm run bench -- [${Object.keys(BENCHMARKS).join('] [')}], or npm run bench -- cdnet FOLDER...`,
  );
  process.exit(2);
}

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}\n`);
const scratch = await mkdtemp(join(tmpdir(), 'capfit-bench-'));
try {
  if (sequences.length > 0) await benchCdnet(scratch, sequences);
  else for (const name of names) await BENCHMARKS[name](scratch);
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(`error: ${error.message}`);
  process.exitCode = 2;
} finally {
  await rm(scratch, { recursive: true });
}
