// The jobs of `capfit demo`. Their inputs are written too, so that a newcomer can repeat each with its own command.
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { extractBackground } from '../api/background.js';
import { fit } from '../api/fit.js';
import { inpaint } from '../api/inpaint.js';
import { checkOptions, COMMON_RULES, type CommonOptions } from '../jobs/options.js';
import { InputError } from '../core/errors.js';
import { writeClip } from '../io/ffmpeg/write-clip.js';
import { withFileErrors } from '../io/file-errors.js';
import { encodeImage } from '../io/image-file.js';
import { writeOutputs } from '../io/output-folder.js';
import { DEMO_TITLE, demoPage, type DemoContent } from '../report/demo-page.js';
import { damage } from '../samples/damage.js';
import { strayLine } from '../samples/numbers.js';
import { landscape } from '../samples/picture.js';
import { streetClip } from '../samples/street-clip.js';
import type { Outcome } from './common.js';

const PAGE = 'index.html';
const FILES = [
  'points.csv',
  'clip.mp4',
  'background.mp4',
  'mask.mp4',
  'clean.png',
  'damaged.png',
  'repaired.png',
  'found.png',
  PAGE,
];

/** The demo's files have common names, so they replace only those of an earlier demo. */
async function checkFolder(folder: string): Promise<void> {
  const taken = (await readdir(folder).catch(() => [])).find((name) => FILES.includes(name));
  const page = await readFile(join(folder, PAGE), 'utf8').catch(() => '');
  if (taken && !page.includes(`<title>${DEMO_TITLE}</title>`)) {
    throw new InputError(
      `${join(folder, taken)} is not from an earlier demo, and would be replaced; give --out a new folder`,
    );
  }
}

async function fitLine(folder: string, options: CommonOptions): Promise<DemoContent['line'] & { backend: string }> {
  const { x, y, slope } = strayLine(100);
  await writeFile(join(folder, 'points.csv'), ['x,y\n', ...Array.from(x, (value, row) => `${value},${y[row]}\n`)]);
  const robust = await fit(x, y, options);
  return { x, y, slope, robust, rival: await fit(x, y, { ...options, method: 'ols' }), backend: robust.backend };
}

async function splitClip(folder: string, options: CommonOptions): Promise<DemoContent['video']> {
  const clip = join(folder, 'clip.mp4');
  await writeClip(clip, streetClip(), options.signal);
  return extractBackground(clip, { ...options, out: folder, write: ['background', 'mask'] });
}

async function repairPicture(folder: string, options: CommonOptions): Promise<DemoContent['picture']> {
  const [reference, input, out, maskOut] = ['clean', 'damaged', 'repaired', 'found'].map((name) =>
    join(folder, `${name}.png`),
  );
  const clean = landscape(400, 300);
  await writeFile(reference, await encodeImage(reference, clean));
  await writeFile(input, await encodeImage(input, damage(clean, ['specks', 'scratches', 'text']).image));
  const { psnrBefore = NaN, psnrAfter = NaN, ...rest } = await inpaint(input, { ...options, out, maskOut, reference });
  return { ...clean, ...rest, psnrBefore, psnrAfter };
}

export async function runDemo(out: string, options: CommonOptions): Promise<Outcome> {
  const started = performance.now();
  checkOptions(options, COMMON_RULES);
  await checkFolder(out);
  const { line } = await writeOutputs({ folder: out, files: FILES }, (staging) =>
    withFileErrors('write', out, async () => {
      const content = {
        line: await fitLine(staging, options),
        video: await splitClip(staging, options),
        picture: await repairPicture(staging, options),
      };
      await writeFile(join(staging, PAGE), demoPage(content));
      return content;
    }),
  );
  const [page, seconds] = [join(out, PAGE), (performance.now() - started) / 1000];
  return {
    json: { backend: line.backend, seconds, page },
    text: [`Three jobs took ${seconds.toFixed(1)} s on ${line.backend}. Open ${page} in a browser.`],
  };
}
