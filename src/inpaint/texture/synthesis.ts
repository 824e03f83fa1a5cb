// Wide holes are filled with texture from around them, from coarse to fine. Each pixel carries the local roughness beside its
// colour, so that grass is matched by grass at sizes where its blades cannot be seen (Newson and others, 2014).
import { cropOf } from '../../core/colours.js';
import type { Run } from '../../core/run.js';
import { brightnessAt, colourChannels, coloursOf, levelWriter, type Box, type Colours, type Image } from '../image.js';
import { boxAround, dilated, DISTANCE_STEPS, distancesTo, eachComponent, eroded, pixelsOf } from '../morphology.js';
import { boxMean, fillSmoothly } from '../planes.js';
import { Matches, PATCH_RADIUS, type Level } from './patch-match.js';

const SYNTHESIS = {
  /** A hole is wide where a disc of this radius fits. In narrower ones the patch model continues edges better. */
  wideRadius: 7,
  /** Texture is taken from within this many of the hole's radii, plus `leastReach` pixels. */
  reachPerRadius: 3,
  leastReach: 48,
  /** The pyramid ends where the hole's radius is at most this. */
  coarsestRadius: 9,
  leastSources: 64,
  peelTries: 300,
  /** Rounds of search and vote: as many as keep a level within this many patches in all, between these bounds. */
  patchBudget: 150_000,
  leastRounds: 2,
  mostRounds: 10,
  roughnessWeight: 2.5,
  sharpness: 3,
  lastSharpness: 40,
};

/** The colours, then the mean size of the steps across and down. */
function finestLevel(colours: Colours, box: Box, hole: Uint8Array, barred: Uint8Array): Level {
  const { width, height } = box;
  const { data, step, unit, count } = colours;
  const depth = count + 2;
  const values = new Float32Array(depth * hole.length);
  const steps = [0, 1].map(() => new Float32Array(hole.length));
  const counted = new Float32Array(hole.length);
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0, pixel = (box.top + y) * colours.width + box.left; x < width; x++, at++, pixel++) {
      for (let c = 0; c < count; c++) values[at * depth + c] = data[pixel * step + c] * unit;
      if (x === 0 || y === 0 || hole[at] || hole[at - 1] || hole[at - width]) continue;
      steps[0][at] = Math.abs(brightnessAt(colours, pixel) - brightnessAt(colours, pixel - 1));
      steps[1][at] = Math.abs(brightnessAt(colours, pixel) - brightnessAt(colours, pixel - colours.width));
      counted[at] = 1;
    }
  }
  const shares = boxMean(counted, width, 2);
  const weight = SYNTHESIS.roughnessWeight * Math.sqrt(count);
  steps.forEach((plane, way) => {
    const means = boxMean(plane, width, 2);
    for (let at = 0; at < means.length; at++)
      values[at * depth + count + way] = (weight * means[at]) / Math.max(shares[at], 0.01);
  });
  return { values, depth, width, height, hole, barred };
}

function halved(fine: Level): Level {
  const [width, height, depth] = [Math.ceil(fine.width / 2), Math.ceil(fine.height / 2), fine.depth];
  const values = new Float32Array(depth * width * height);
  const [hole, barred] = [0, 1].map(() => new Uint8Array(width * height));
  for (let y = 0; y < 2 * height; y++) {
    for (let x = 0; x < 2 * width; x++) {
      const from = Math.min(y, fine.height - 1) * fine.width + Math.min(x, fine.width - 1);
      const to = (y >> 1) * width + (x >> 1);
      for (let c = 0; c < depth; c++) values[to * depth + c] += fine.values[from * depth + c] / 4;
      hole[to] |= fine.hole[from];
      barred[to] |= fine.barred[from];
    }
  }
  return { values, depth, width, height, hole, barred };
}

/** A fine target's source: at twice the offset of the coarse target over it. */
function inherit(coarse: Matches, { width }: Level, target: number): number {
  const { width: columns, height: rows } = coarse.level;
  const inside = (at: number, length: number): number =>
    Math.min(length - 1 - PATCH_RADIUS, Math.max(PATCH_RADIUS, at >> 1));
  const [x, y] = [inside(target % width, columns), inside(Math.floor(target / width), rows)];
  const source = coarse.sourceOf[y * columns + x];
  return source < 0 ? -1 : target + 2 * (Math.floor(source / columns) - y) * width + 2 * ((source % columns) - x);
}

/** The matches of the finest level, or none if there is too little to copy from. */
async function match(level: Level, radius: number, budget: number, run: Run): Promise<Matches | undefined> {
  const matches = new Matches(level, run.random);
  if (matches.sources.length < SYNTHESIS.leastSources) return undefined;
  const pixels = pixelsOf(level.hole);
  const coarse = radius > SYNTHESIS.coarsestRadius ? await match(halved(level), radius / 2, budget, run) : undefined;
  const affordable = Math.floor(budget / matches.targets.length);
  if (coarse) matches.start((target) => inherit(coarse, level, target));
  else matches.peel(distancesTo(level.hole, level.width, 0), Math.min(SYNTHESIS.peelTries, 10 + 10 * affordable));
  const rounds = Math.min(SYNTHESIS.mostRounds, Math.max(SYNTHESIS.leastRounds, affordable));
  for (let round = 0; round < rounds; round++) {
    matches.vote(pixels, SYNTHESIS.sharpness, level.values);
    matches.search(round % 2 === 1, affordable > 1 ? Math.max(level.width, level.height) >> 1 : 4);
    await run.checkpoint();
  }
  return matches;
}

/** Copies the best matches into the hole, with a smooth correction that makes them meet its rim, as in Poisson cloning. */
function paste(matches: Matches, image: Image, box: Box): void {
  const { values, depth, width, hole } = matches.level;
  const covered = dilated(hole, width, 2);
  const copied = new Float32Array(values.length);
  matches.vote(pixelsOf(covered), SYNTHESIS.lastSharpness, copied);
  const offRim = covered.map((bit, at) => Number(!bit || hole[at]));
  const [put, pixels] = [levelWriter(image), pixelsOf(hole)];
  for (let channel = 0; channel < colourChannels(image); channel++) {
    const c = channel % (depth - 2);
    const misfit = new Float32Array(hole.length).map((_, at) => values[at * depth + c] - copied[at * depth + c]);
    fillSmoothly(misfit, offRim, width);
    for (const at of pixels) {
      const pixel = (box.top + Math.floor(at / width)) * image.width + box.left + (at % width);
      put(pixel * image.channels + channel, copied[at * depth + c] + misfit[at]);
    }
  }
}

/** The parts of a mask that get texture, if there are any. */
export function wideParts(mask: Uint8Array, width: number): Uint8Array | undefined {
  const cores = eroded(mask, width, SYNTHESIS.wideRadius);
  if (!cores.includes(1) || !mask.includes(0)) return undefined;
  // Half as much again takes in the corners of a square.
  return dilated(cores, width, 1.5 * SYNTHESIS.wideRadius + 1).map((bit, pixel) => bit & mask[pixel]);
}

/**
 * Fills the wide parts of the mask afresh, in place, and returns them. The rest of it must have been repaired. A hole that is
 * a part of a longer one gets its `share` of the work that the whole would get.
 */
export async function synthesise(image: Image, mask: Uint8Array, run: Run, share = 1): Promise<Uint8Array> {
  const { width, height } = image;
  const done = new Uint8Array(mask.length);
  const wide = wideParts(mask, width);
  if (!wide) return done;
  const depths = distancesTo(wide, width, 0);
  const colours = coloursOf(image);
  const holes: number[][] = [];
  eachComponent(wide, image, (pixels) => holes.push(pixels));
  for (const [index, pixels] of holes.entries()) {
    const radius = pixels.reduce((most, pixel) => Math.max(most, depths[pixel]), 0) / DISTANCE_STEPS;
    const reach = Math.round(SYNTHESIS.leastReach + Math.min(SYNTHESIS.reachPerRadius * radius, radius + 200));
    const tight = boxAround(pixels, width);
    const [left, top] = [Math.max(0, tight.left - reach), Math.max(0, tight.top - reach)];
    const [right, bottom] = [
      Math.min(width, tight.left + tight.width + reach),
      Math.min(height, tight.top + tight.height + reach),
    ];
    const box = { left, top, width: right - left, height: bottom - top };
    const hole = new Uint8Array(box.width * box.height);
    for (const pixel of pixels) hole[(Math.floor(pixel / width) - top) * box.width + (pixel % width) - left] = 1;
    const level = finestLevel(colours, box, hole, cropOf(wide, width, box));
    const matches = await match(level, radius, share * SYNTHESIS.patchBudget, run);
    if (matches) {
      paste(matches, image, box);
      for (const pixel of pixels) done[pixel] = 1;
    }
    await run.checkpoint({ stage: 'copying texture', done: index + 1, total: holes.length });
  }
  return done;
}
