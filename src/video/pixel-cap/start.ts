// Where the fit starts: each sample's exposure, and a colour for each cell, from the samples in which it is stationary. A median
// would be a blend of the people who stand at a place in turn, and the commonest colour that of whoever stays longest. The
// background is what was there before they came and is there again after, so the colour that spans most time is taken.
import type { VideoContext } from '../context.js';
import type { VideoSettings } from '../settings.js';
import { coherentColours, type Colour } from './coherence.js';

export interface CellSamples {
  /** Of each sample: a plane of cells per channel, with no padding. */
  values: Uint8Array[];
  /** Of each sample: 1 for each cell that is stationary. */
  stationary: Uint8Array[];
  /** The sample that is known to show the empty scene, or −1. */
  empty: number;
}

export interface Start {
  exposures: Float32Array;
  /** Laid out as a sample's values. */
  colours: Float32Array;
}

// About so many values are tried as the centre of a group.
const CANDIDATES = 12;
// A colour's span counts in full once this share of the samples show it, so that it is no accident.
const ENOUGH_SHARE = 0.1;
const EXPOSURE_CELLS = 128;
// Keeps the ratio of two blacks finite.
const DARKEST = 2;

/** The mean of the values within the cap of the one that has most such neighbours, among a few candidates. */
function commonestValue(values: number[], cap: number): number {
  let [centre, most] = [0, 0];
  for (let candidate = 0; candidate < values.length; candidate += Math.ceil(values.length / CANDIDATES)) {
    let [total, count] = [0, 0];
    for (let i = 0; i < values.length; i++) {
      if (Math.abs(values[i] - values[candidate]) > cap) continue;
      total += values[i];
      count++;
    }
    if (count > most) [centre, most] = [total / count, count];
  }
  return centre;
}

/** Each sample's brightness over the scene's, at the ratio that most cells agree on: its stationary ones, if it has enough. */
function exposuresOf(
  { cells, watched, settings }: VideoContext,
  { values, stationary, empty }: CellSamples,
): Float32Array {
  const open = [...watched.keys()].filter((cell) => watched[cell]);
  const count = Math.min(open.length, EXPOSURE_CELLS);
  const logs = values.map(() => ({ all: [] as number[], stationary: [] as number[] }));
  for (let i = 0; i < count; i++) {
    const cell = open[Math.floor(((i + 0.5) * open.length) / count)];
    const history = values.map((own) => own[(cells.channels >> 1) * watched.length + cell] + DARKEST);
    const shown = history.filter((_, t) => (empty < 0 ? stationary[t][cell] : t === empty));
    const mean = shown.reduce((a, b) => a + b) / shown.length;
    history.forEach((value, t) => {
      logs[t].all.push(Math.log(value / mean));
      if (stationary[t][cell]) logs[t].stationary.push(Math.log(value / mean));
    });
  }
  return Float32Array.from(logs, (own) =>
    Math.exp(
      commonestValue(
        own.stationary.length > ENOUGH_SHARE * count ? own.stationary : own.all,
        settings.start.exposureCap,
      ),
    ),
  );
}

/** The samples whose colour is near one sample's. */
interface Group {
  colour: Colour;
  count: number;
  first: number;
  last: number;
}

const isNear = (a: Float32Array, at: number, b: Float32Array, other: number, cap: number): boolean =>
  (a[at] - b[other]) ** 2 + (a[at + 1] - b[other + 1]) ** 2 + (a[at + 2] - b[other + 2]) ** 2 <= 3 * cap ** 2;

/** `history` has three values per sample. */
function groupAround(history: Float32Array, sample: number, cap: number): Group {
  const group = { colour: new Float32Array(3), count: 0, first: sample, last: sample };
  for (let t = 0; 3 * t < history.length; t++) {
    if (!isNear(history, 3 * t, history, 3 * sample, cap)) continue;
    for (let c = 0; c < 3; c++) group.colour[c] += history[3 * t + c];
    group.count++;
    group.first = Math.min(group.first, t);
    group.last = Math.max(group.last, t);
  }
  for (let c = 0; c < 3; c++) group.colour[c] /= group.count;
  return group;
}

/** A cell's most lasting colour; and if that does not span the time, any other with which the cell starts or ends. */
function possibleColours(history: Float32Array, { colourCap, spanWeight }: VideoSettings['start']): Colour[] {
  const samples = history.length / 3;
  const enough = ENOUGH_SHARE * samples;
  const spansAll = ({ first, last }: Group): boolean => last - first >= (1 - ENOUGH_SHARE) * (samples - 1);
  const opening = groupAround(history, 0, colourCap);
  if (opening.count > samples / 2 && spansAll(opening)) return [opening.colour];

  const groups = [opening, groupAround(history, samples - 1, colourCap)];
  const step = Math.ceil(samples / CANDIDATES);
  for (let sample = step; sample < samples - 1; sample += step) groups.push(groupAround(history, sample, colourCap));
  const score = ({ count, first, last }: Group): number =>
    count + spanWeight * (last - first) * Math.min(1, count / enough);
  const best = groups.reduce((most, group) => (score(group) > score(most) ? group : most));
  const colours = [best.colour];
  for (const { colour, count } of spansAll(best) ? [] : groups.slice(0, 2)) {
    if (count >= enough && !colours.some((other) => isNear(colour, 0, other, 0, colourCap))) colours.push(colour);
  }
  return colours;
}

export function startingScene(context: VideoContext, samples: CellSamples): Start {
  const { cells: grid, watched, settings } = context;
  const { values, stationary, empty } = samples;
  const exposures = exposuresOf(context, samples);
  if (empty >= 0) return { exposures, colours: Float32Array.from(values[empty]) };
  const cells = watched.length;
  const history = new Float32Array(3 * values.length);
  const plane = grid.channels === 1 ? 0 : cells;
  const choices: Colour[][] = [];
  for (let cell = 0; cell < cells; cell++) {
    let length = 0;
    for (let t = 0; t < values.length; t++) {
      for (let c = 0; c < 3 && stationary[t][cell]; c++) history[length++] = values[t][c * plane + cell] / exposures[t];
    }
    choices.push(possibleColours(history.subarray(0, length), settings.start));
  }
  const chosen = coherentColours(choices, grid.columns, settings.start.clearness);
  const colours = new Float32Array(values[0].length).map((_, at) => chosen[at % cells][Math.floor(at / cells)]);
  return { exposures, colours };
}
