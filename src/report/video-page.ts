// The page on which a night's recordings are reviewed. Its pictures are inside it, and its clips lie beside it.
import { documentOf } from './document.js';
import { markup, type Markup } from './markup.js';

export interface PageEvent {
  start: number;
  end: number;
  /** A JPEG file in base 64, and the box of the largest object in shares of it. */
  thumbnail: string;
  box: Record<'left' | 'top' | 'right' | 'bottom', number>;
  /** The parts of its clip's path from the page. */
  clip: string[];
}

export interface PageVideo {
  name: string;
  duration: number;
  /** The empty scene, as a JPEG file in base 64. */
  scene: string;
  /** The largest share of foreground in each span of `secondsPerBin`. */
  activity: number[];
  secondsPerBin: number;
  events: PageEvent[];
  warnings: string[];
}

const STYLE = markup`
section { border-top: 1px solid #e2e6ec; margin-top: 1.5rem } h2 { margin: 1rem 0 .5rem; overflow-wrap: anywhere }
.overview { display: flex; flex-wrap: wrap; gap: 1rem; margin: 1rem 0 } .overview figure { max-width: none }
.scene { flex: 0 1 360px } .timeline { flex: 1 1 320px } img { display: block; width: 100%; border-radius: 4px }
.timeline svg { display: block; width: 100%; height: 120px; background: #f3f5f8; border-radius: 4px }
.timeline path { fill: #0b5cad; pointer-events: none } .timeline rect { fill: #f59e0b; opacity: .55 } .timeline a:hover rect { opacity: .8 }
.times { display: flex; justify-content: space-between; font-size: .85rem; color: #4a5568 }
.events { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(45%, 200px), 1fr)); gap: 1rem; padding: 0; list-style: none }
.events a { color: inherit; text-decoration: none } .events a:hover b { text-decoration: underline }
.events li:target { outline: 3px solid #f59e0b; outline-offset: 3px; border-radius: 4px }
.thumbnail { display: block; position: relative } .thumbnail span { position: absolute; outline: 2px solid #f59e0b }
.warning { background: #fff4e5; border-left: 4px solid #c2410c; padding: .4rem .8rem; overflow-wrap: anywhere }`;

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;

/** As a player shows it, with tenths where a second is a large part of the video. */
function clockTime(seconds: number, duration = Infinity): string {
  const tenths = Math.floor(10 * seconds + 1e-3);
  const [hours, minutes, whole] = [tenths / 36_000, (tenths / 600) % 60, (tenths / 10) % 60].map(Math.floor);
  const padded = (value: number): string => String(value).padStart(2, '0');
  return `${hours ? `${hours}:${padded(minutes)}` : minutes}:${padded(whole)}${duration < 60 ? `.${tenths % 10}` : ''}`;
}

function timelineOf({ activity, secondsPerBin, duration, events }: PageVideo, id: string): Markup {
  const x = (seconds: number): number => Math.round((10_000 * Math.min(seconds, duration)) / duration) / 10;
  const peak = Math.max(0.01, ...activity);
  // Roots, so that a small object still shows beside a large one.
  const steps = activity.map(
    (share, bin) => `V${(100 - 85 * Math.sqrt(share / peak)).toFixed(1)}H${x((bin + 1) * secondsPerBin)}`,
  );
  const bands = events.map(
    ({ start, end }, k) =>
      markup`<a href="#${id}-${k + 1}"><title>Event ${k + 1} at ${clockTime(start, duration)}</title><rect x="${Math.min(995, x(start))}" width="${Math.max(5, x(end) - x(start)).toFixed(1)}" height="100"/></a>`,
  );
  return markup`<figure class="timeline"><figcaption>Activity</figcaption>
<svg viewBox="0 0 1000 100" preserveAspectRatio="none" aria-label="Activity over time">${bands}<path d="M0 100${steps.join('')}V100Z"/></svg>
<div class="times">${[0, 0.25, 0.5, 0.75, 1].map((share) => markup`<span>${clockTime(share * duration, duration)}</span>`)}</div>
<p class="note">Blue is how much of the picture differs from the empty scene. Each amber band is an event.</p></figure>`;
}

function cardOf({ start, end, thumbnail, box, clip }: PageEvent, number: number, duration: number, id: string): Markup {
  const place = `left:${percent(box.left)};top:${percent(box.top)};width:${percent(box.right - box.left)};height:${percent(box.bottom - box.top)}`;
  const length = end - start < 60 ? `${(end - start).toFixed(1)} s` : clockTime(end - start);
  return markup`<li id="${id}-${number}"><a href="${clip.map(encodeURIComponent).join('/')}"><span class="thumbnail">
<img src="data:image/jpeg;base64,${thumbnail}" alt="Event ${number}"><span style="${place}"></span></span>
<b>${number}. ${clockTime(start, duration)}</b> <span class="note">for ${length}</span></a></li>`;
}

const warningsOf = (warnings: string[]): Markup[] =>
  warnings.map((warning) => markup`<p class="warning">${warning}</p>`);

function sectionOf(video: PageVideo, id: string, heading: Markup): Markup {
  const { scene, events, duration, warnings } = video;
  return markup`<section>${heading}${warningsOf(warnings)}
<div class="overview"><figure class="scene"><figcaption>The empty scene</figcaption>
<img src="data:image/jpeg;base64,${scene}" alt="The empty scene"></figure>${timelineOf(video, id)}</div>
<ol class="events">${events.map((event, k) => cardOf(event, k + 1, duration, id))}</ol></section>`;
}

/** `failures` are the messages of the videos that could not be read. */
export function videoPage(videos: PageVideo[], failures: string[] = []): string {
  const alone = videos.length === 1 && failures.length === 0;
  const title = `Events in ${alone ? videos[0].name : counted(videos.length, 'video')}`;
  const count = videos.reduce((total, { events }) => total + events.length, 0);
  const duration = videos.reduce((total, video) => total + video.duration, 0);
  const sections = videos.map((video, k) => {
    const heading = markup`<h2>${video.name} <span class="note">${counted(video.events.length, 'event')}</span></h2>`;
    return sectionOf(video, `event-${k + 1}`, alone ? markup`` : heading);
  });
  const body = markup`<h1>${title}</h1>
<p class="note">${counted(count, 'event')} in ${clockTime(duration, duration)} of video.${count ? ' A picture opens its clip.' : ''}</p>
${warningsOf(failures)}${sections}`;
  return documentOf(title, body, STYLE);
}
