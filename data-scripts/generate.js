// Writes a generated input for each command, under the names that the docs use:  node data-scripts/generate.js [FOLDER]
import { readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeClip } from '../dist/io/ffmpeg/write-clip.js';
import { encodeImage } from '../dist/io/image-file.js';
import { headerOf } from '../dist/io/npy/header.js';
import { writeNpy } from '../dist/io/npy/write.js';
import { writeOutputs } from '../dist/io/output-folder.js';
import { carTable } from '../dist/samples/cars.js';
import { streetFootage } from '../dist/samples/street/footage.js';
import { makeProblems, stackProblems } from './batch.js';
import { lowRankMatrix } from './low-rank-matrix.js';
import { damage, landscape } from './pictures.js';
import { makeRandom } from './random.js';

const folder = process.argv[2] ?? 'out/inputs';
if ((await readdir(folder).catch(() => [])).length > 0) {
  console.error(`${folder} is not empty; give a new folder`);
  process.exit(2);
}

const rowsOf = ({ x, y }) =>
  Array.from(y, (value, row) => [...x.data.subarray(row * x.cols, (row + 1) * x.cols), value]);
const csv = (rows) => rows.map((cells) => `${cells}\n`);
const problems = makeProblems({ problems: 200, rows: 30, cols: 2, share: 0.1, shared: true });
const { design, responses } = stackProblems(problems, true);
const clean = landscape(160, 120);
const damaged = damage(clean, ['scratches', 'specks']).image;
// Each row is a mean over so many days, so its noise falls with their root.
const random = makeRandom(1);
const shops = Array.from({ length: 60 }, (_, shop) => {
  const [staff, days] = [2 + (shop % 9), 1 + Math.floor(30 * random.uniform())];
  return [staff, 20 + 6 * staff + (10 * random.normal()) / Math.sqrt(days) + (shop % 15 === 7 ? 40 : 0), days];
});
const samples = rowsOf(problems[0]).map(([dose, age], i) => [`s${i + 1}`, dose, age]);
const days = Array.from({ length: 28 }, (_, day) => [
  new Date(Date.UTC(2024, 1, day + 1)).toISOString().slice(0, 10),
  ...[0, 0.1, -0.3].map((drift) => 20 + drift * day + random.normal()),
]);
// Each of 12 frames has 8 × 10 pixels, which brighten the faster the farther right they lie.
const stack = Uint16Array.from({ length: 960 }, (_, at) => 100 + (at % 10) * Math.floor(at / 80) + 3 * random.normal());
// Sales are 900 − 40 × price + 0.2 × adverts. Two weeks had empty shelves, and one figure has a digit too many.
const weeks = Array.from({ length: 52 }, (_, week) => {
  const [price, adverts] = [8 + 4 * random.uniform(), 10 * Math.round(100 * random.uniform())];
  const sales = Math.round(900 - 40 * price + 0.2 * adverts + 15 * random.normal());
  return [price.toFixed(2), adverts, Math.round(sales * ({ 11: 0.4, 12: 0.55, 37: 10 }[week] ?? 1))];
});
const npy = (type, shape, values) => [headerOf(type, ...shape), new Uint8Array(values.buffer)];

const contents = {
  'samples.csv': csv([['sample', 'dose', 'age'], ...samples]),
  'counts.csv': csv([['gene', ...samples.map(([name]) => name)], ...problems.map(({ y }, i) => [`gene${i}`, ...y])]),
  'sensors.csv': csv([['date', 'roof', 'hall', 'cellar'], ...days]),
  'times.npy': npy('<f8', [12], Float64Array.from(Array(12).keys())),
  'stack.npy': npy('<u2', [12, 8, 10], stack),
  'shops.csv': csv([['staff', 'sales', 'days'], ...shops]),
  'sales.csv': csv([['price', 'adverts', 'sales'], ...weeks]),
  'genes.csv': csv([
    ['id', 'dose', 'age', 'level'],
    ...problems.flatMap((problem, i) => rowsOf(problem).map((row) => [`gene${i}`, ...row])),
  ]),
  'cars.csv': carTable().csv,
  'clean.png': await encodeImage('clean.png', clean),
  'damaged.png': await encodeImage('damaged.png', damaged),
};
const arrays = {
  'X.npy': design,
  'Y.npy': responses,
  'matrix.npy': lowRankMatrix({ rows: 200, cols: 150, rank: 4, outliers: 0.1 }).matrix,
};
const files = [...Object.keys({ ...contents, ...arrays }), 'street.mp4'];
await writeOutputs({ folder, files }, async (staging) => {
  for (const [name, content] of Object.entries(contents)) await writeFile(join(staging, name), content);
  for (const [name, matrix] of Object.entries(arrays)) await writeNpy(join(staging, name), matrix);
  await writeClip(join(staging, 'street.mp4'), streetFootage(160, 90, 300));
});
console.log(`wrote ${files.join(', ')} to ${folder}`);
