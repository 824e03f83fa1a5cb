// Makes the README's picture from the demo's folder:  npm run example && node data-scripts/readme-picture.js
import { execFileSync } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import sharp from 'sharp';
import { locateFfmpeg } from '../dist/io/ffmpeg/locate.js';

const DEMO = 'out/demo';
const [HEIGHT, GAP] = [200, 8];
const [PRINT_WIDTH, CLIP_WIDTH, CHART_WIDTH] = [300, 356, 558];
// The van and the car are both in view, and apart.
const SECONDS = '8.04';

const page = await readFile(`${DEMO}/index.html`, 'utf8');
const [[style], [, chart]] = [/<style>.*?<\/style>/s, /<svg.*?>(.*?)<\/svg>/s].map((pattern) => pattern.exec(page));
const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 520 380" width="${CHART_WIDTH}" font-family="sans-serif">${style}${chart}</svg>`;
const { path } = await locateFfmpeg();
const frameOf = (name) =>
  execFileSync(path, ['-v', 'error', '-ss', SECONDS, '-i', `${DEMO}/${name}.mp4`, '-frames:v', '1', '-f', 'apng', '-']);
/** An input above its result. */
const column = (sources, left, width) =>
  sources.map(async (source, row) => ({
    input: await sharp(source).resize(width, HEIGHT).png().toBuffer(),
    left,
    top: row * (HEIGHT + GAP),
  }));
const panels = await Promise.all([
  ...column([`${DEMO}/damaged.png`, `${DEMO}/repaired.png`], 0, PRINT_WIDTH),
  ...column([frameOf('clip'), frameOf('mask')], PRINT_WIDTH + GAP, CLIP_WIDTH),
]);
const chartLeft = PRINT_WIDTH + CLIP_WIDTH + 3 * GAP;

await sharp({ create: { width: chartLeft + CHART_WIDTH, height: 2 * HEIGHT + GAP, channels: 3, background: 'white' } })
  .composite([...panels, { input: Buffer.from(svg), left: chartLeft, top: 0 }])
  .jpeg({ quality: 84, chromaSubsampling: '4:4:4', mozjpeg: true })
  .toFile('docs/three-jobs.jpg');
