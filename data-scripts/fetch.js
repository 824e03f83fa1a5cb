// Fetches real data with git, into CAPFIT_DATA or out/data:  node data-scripts/fetch.js [JOB or SET]... See docs/data.md.
import { join, resolve } from 'node:path';
import { fetchSet, repositoryUrl } from './real-sets/fetch-set.js';
import { MATRIX_SETS } from './real-sets/matrices.js';
import { PHOTO_SETS } from './real-sets/photos.js';
import { REGRESSION_SETS } from './real-sets/regression.js';
import { VIDEO_SETS } from './real-sets/video.js';

const JOBS = { regression: REGRESSION_SETS, matrices: MATRIX_SETS, video: VIDEO_SETS, photos: PHOTO_SETS };
const SETS = Object.assign({}, ...Object.values(JOBS));

function setsCalled(word) {
  if (Object.hasOwn(JOBS, word)) return Object.keys(JOBS[word]);
  return Object.hasOwn(SETS, word) ? [word] : undefined;
}

const USAGE = [
  'usage: node data-scripts/fetch.js [JOB | SET]...   (default: every job)',
  ...Object.entries(JOBS).map(([job, sets]) => `  ${job}: ${Object.keys(sets).join(' ')}`),
].join('\n');

const words = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(JOBS);
if (words.includes('--help')) {
  console.log(USAGE);
  process.exit(0);
}
const unknown = words.find((word) => !setsCalled(word));
if (unknown !== undefined) {
  console.error(`error: no job or set is called "${unknown}"\n${USAGE}`);
  process.exit(2);
}

const out = resolve(process.env.CAPFIT_DATA || 'out/data');
const chosen = new Set(words.flatMap(setsCalled));
const failed = [];
for (const name of chosen) {
  const set = SETS[name];
  try {
    // A clip takes a while, so say what is under way.
    console.log(`${name} (${set.megabytes} MB): ${set.credit}`);
    const state = (await fetchSet(set, out)) ? 'fetched into' : 'already in';
    console.log(`  ${state} ${join(out, set.folder)}, from ${repositoryUrl(set)}`);
  } catch (error) {
    console.error(`error: ${name}: ${error.message}`);
    failed.push(name);
  }
}

console.log("\nEach set is its owners', and their terms apply.");
console.log(`To test on the data, set CAPFIT_DATA to ${out}`);
if (failed.length > 0) {
  console.error(`error: not fetched: ${failed.join(', ')}`);
  process.exitCode = 1;
}
