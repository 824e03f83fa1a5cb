// The page of `capfit demo`. Its pictures and clips lie beside it.
import { drawChart, type StraightLine } from './chart.js';
import { documentOf } from './document.js';
import type { Fit } from './fit-facts.js';
import { markup, type Markup } from './markup.js';

export const DEMO_TITLE = 'capfit demo';

export interface DemoContent {
  line: { x: Float64Array; y: Float64Array; slope: number; robust: Fit; rival: Fit };
  video: Record<'frames' | 'width' | 'height' | 'seconds', number>;
  picture: Record<'width' | 'height' | 'damagedFraction' | 'psnrBefore' | 'psnrAfter' | 'seconds', number>;
}

const STYLE = markup`
.panels { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 260px), 1fr)); gap: 1rem }
.panels img, .panels video { display: block; width: 100%; height: auto }
pre { background: #f3f5f8; padding: .6rem .8rem; white-space: pre-wrap; overflow-wrap: anywhere }`;

// The first clip leads, so that the three show one moment.
const KEEP_IN_STEP = markup`<script>
const [lead, ...others] = document.querySelectorAll('video');
for (const event of ['timeupdate', 'play', 'pause']) lead.addEventListener(event, () => others.forEach((other) => {
  if (Math.abs(other.currentTime - lead.currentTime) > 0.08) other.currentTime = lead.currentTime;
  if (lead.paused) other.pause(); else other.play().catch(() => {});
}));
</script>`;

const slopeOf = ({ coefficients }: Fit): string => Number(coefficients[1]).toFixed(2);
const captioned = (caption: string, content: Markup): Markup =>
  markup`<figure><figcaption>${caption}</figcaption>${content}</figure>`;

function lineSection({ x, y, slope, robust, rival }: DemoContent['line']): Markup {
  const lineOf = ({ coefficients }: Fit, kind: StraightLine['kind']): StraightLine => ({
    kind,
    at: (value) => Number(coefficients[0]) + Number(coefficients[1]) * value,
  });
  const chart = drawChart({
    id: 'fit',
    title: 'capfit (solid) and least squares (dashed)',
    x: { label: 'x' },
    y: { label: 'y' },
    points: Array.from(x, (value, row) => ({
      x: value,
      y: y[row],
      kind: robust.outliers.includes(row) ? 'outlier' : 'inlier',
      title: `line ${row + 2}`,
    })),
    lines: [lineOf(rival, 'rival'), lineOf(robust, 'fit')],
  });
  return markup`<section id="line"><h2>A line that follows the majority</h2>
<p>The true slope is ${slope}. capfit finds <b>${slopeOf(robust)}</b>, and sets ${robust.outliers.length} of ${x.length} points aside (the rings).
Least squares finds ${slopeOf(rival)}.</p>${chart}
<pre>capfit fit points.csv --report fit.html</pre></section>`;
}

function videoSection({ frames, width, height, seconds }: DemoContent['video']): Markup {
  const clip = (name: string): Markup =>
    markup`<video src="${name}.mp4" width="${width}" height="${height}" autoplay muted loop playsinline ${name === 'clip' ? 'controls' : ''}></video>`;
  return markup`<section id="video"><h2>A clip, its background and what moves</h2>
<p>Two boxes drive by while the light changes. The ${frames} frames took ${seconds.toFixed(1)} s.</p>
<div class="panels">${[captioned('Clip', clip('clip')), captioned('Background', clip('background')), captioned('Mask', clip('mask'))]}</div>
<pre>capfit background clip.mp4 --out results</pre></section>`;
}

function pictureSection({
  width,
  height,
  damagedFraction,
  psnrBefore,
  psnrAfter,
  seconds,
}: DemoContent['picture']): Markup {
  const panel = (name: string, caption: string): Markup =>
    captioned(
      caption,
      markup`<a href="${name}.png"><img src="${name}.png" width="${width}" height="${height}" alt="${caption}"></a>`,
    );
  return markup`<section id="picture"><h2>A picture repaired with no mask</h2>
<p>capfit found ${Math.round(100 * damagedFraction)}% of the pixels damaged, and filled them in ${seconds.toFixed(1)} s. The clean picture served only for the PSNR.</p>
<div class="panels">${[panel('damaged', `Damaged: PSNR ${psnrBefore.toFixed(1)} dB`), panel('repaired', `Repaired: PSNR ${psnrAfter.toFixed(1)} dB`), panel('found', 'The damage that it found')]}</div>
<pre>capfit inpaint damaged.png --out mine.png --reference clean.png</pre></section>`;
}

export function demoPage({ line, video, picture }: DemoContent): string {
  const body = markup`<h1>${DEMO_TITLE}</h1>
<p class="note">Three jobs on generated input, with no option set. Each command repeats its job in this folder.</p>
${[lineSection(line), videoSection(video), pictureSection(picture), KEEP_IN_STEP]}`;
  return documentOf(DEMO_TITLE, body, STYLE);
}
