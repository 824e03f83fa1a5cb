// The tables of a video job. Frames count from 1 here, like the names of the PNG files.
import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { MotionEvent } from '../video/events.js';
import type { SeparatedFrame } from '../video/separate.js';
import type { TrackedFrame } from '../video/tracker.js';
import { replaceResults } from './replace-results.js';

export const ACTIVITY_FILE = 'activity.csv';
export const EVENTS_FILE = 'events.csv';
export const OBJECTS_FILE = 'objects.csv';
export const EVENT_COLUMNS = ['start', 'end', 'firstFrame', 'lastFrame', 'peakFraction'];
const BUFFERED_CHARACTERS = 1 << 16;

const asTime = (seconds: number): number => Number(seconds.toFixed(6));
const asShare = (share: number): number => Number(share.toFixed(8));

export function eventCells({ start, end, firstFrame, lastFrame, peakFraction }: MotionEvent): number[] {
  return [asTime(start), asTime(end), firstFrame + 1, lastFrame + 1, asShare(peakFraction)];
}

export class ActivityLog {
  /** By file, the text that has yet to be written. */
  private readonly texts = new Map([
    [ACTIVITY_FILE, 'frame,seconds,foregroundFraction,outlier\n'],
    [EVENTS_FILE, `${EVENT_COLUMNS.join(',')}\n`],
  ]);

  constructor(
    private folder: string,
    withObjects: boolean,
  ) {
    if (withObjects) this.texts.set(OBJECTS_FILE, 'frame,seconds,object,x,y,width,height,area\n');
  }

  async addFrame({ index, seconds, foregroundFraction, outlier }: SeparatedFrame): Promise<void> {
    this.add(ACTIVITY_FILE, [index + 1, asTime(seconds), asShare(foregroundFraction), Number(outlier)]);
    if ((this.texts.get(ACTIVITY_FILE) as string).length > BUFFERED_CHARACTERS) await this.flush();
  }

  addObjects({ index, seconds, observations }: TrackedFrame): void {
    for (const { track, box } of observations.toSorted((a, b) => a.track.id - b.track.id)) {
      const { left, top, right, bottom, area } = box;
      this.add(OBJECTS_FILE, [index + 1, asTime(seconds), track.id, left, top, right - left, bottom - top, area]);
    }
  }

  addEvent(event: MotionEvent): Promise<void> {
    this.add(EVENTS_FILE, eventCells(event));
    return this.flush();
  }

  /** Moves the tables to where they can be read while they grow. */
  async moveTo(folder: string): Promise<void> {
    await this.flush();
    await replaceResults(
      [...this.texts.keys()].map((name) => ({ staged: join(this.folder, name), target: join(folder, name) })),
    );
    this.folder = folder;
  }

  /** The events come last, so that whoever sees one finds its frames and objects too. */
  async flush(): Promise<void> {
    for (const name of [ACTIVITY_FILE, OBJECTS_FILE, EVENTS_FILE]) {
      const text = this.texts.get(name);
      if (!text) continue;
      this.texts.set(name, '');
      await appendFile(join(this.folder, name), text);
    }
  }

  private add(name: string, cells: number[]): void {
    if (this.texts.has(name)) this.texts.set(name, `${this.texts.get(name)}${cells.join(',')}\n`);
  }
}
