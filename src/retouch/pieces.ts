// A stroke's layer is filled piece by piece. Each piece sees the finished ones before it, so that texture runs on across the
// cuts, and counts those after it as a hole, so that it never learns from their damage.
import type { Box } from '../core/colours.js';
import { InputError } from '../core/errors.js';
import type { Image } from '../inpaint/image.js';
import { dilated, DISTANCE_STEPS, distancesTo, eachComponent, shareOf } from '../inpaint/morphology.js';
import { cropped, inside, maskIn, meet, trimmed, widened, type BoxMask } from './boxes.js';
import { fillDraft } from './fill.js';
import { layOver, PAINTED, type Layer, type Layers, type Piece } from './layers.js';
import type { Stroke } from './protocol.js';

const SURROUNDINGS = {
  /** A piece's fill looks this far, and `marginPerRadius` further for each pixel of the hole's radius. */
  leastMargin: 16,
  marginPerRadius: 2.5,
  mostMargin: 200,
  /** It looks further still while more than this share of what it sees is a hole. */
  mostHole: 0.75,
  /** An earlier fill is made again within this many pixels of new damage, plus `refillPerRadius` times the brush's radius. */
  leastRefill: 12,
  refillPerRadius: 2,
};

/** An earlier fill that touches newly marked damage took that damage for the picture, so it joins the part. */
function withTouchingFills(layers: Layers, part: BoxMask, radius: number): BoxMask {
  const reach = Math.round(SURROUNDINGS.leastRefill + SURROUNDINGS.refillPerRadius * radius);
  const box = widened(part.box, reach, layers.original);
  if (!layers.list.some(({ pieces }) => pieces.some((piece) => meet(piece.box, box)))) return part;
  const { owners } = layers.compose(box);
  const mask = maskIn(box, [part]);
  const fresh = mask.map((bit, at) => Number(bit === 1 && owners[at] !== PAINTED));
  const near = dilated(fresh, box.width, reach).map((bit, at) => fresh[at] | (bit & Number(owners[at] === PAINTED)));
  eachComponent(near, box, (pixels) => {
    if (pixels.some((pixel) => fresh[pixel])) for (const pixel of pixels) mask[pixel] = 1;
  });
  return trimmed({ box, mask }) ?? part;
}

/** For the first of the parts, all of which are still holes. */
function surroundingsOf(parts: BoxMask[], picture: Image): Box {
  const { leastMargin, marginPerRadius, mostMargin, mostHole } = SURROUNDINGS;
  const [{ box }] = parts;
  const rimmed = widened(box, 1, picture);
  const depths = distancesTo(maskIn(rimmed, parts), rimmed.width, 0);
  let depth = 0;
  for (let at = 0; at < depths.length; at++) depth = Math.max(depth, depths[at]);
  const wanted = Math.round(Math.min(mostMargin, leastMargin + (marginPerRadius * depth) / DISTANCE_STEPS));
  for (let margin = wanted; ; margin *= 2) {
    const around = widened(box, margin, picture);
    const share = shareOf(maskIn(around, parts));
    if (share <= mostHole) return around;
    if (around.width < picture.width || around.height < picture.height) continue;
    if (share === 1) throw new InputError('that stroke leaves no sound pixel to fill from; use a smaller brush');
    return around;
  }
}

/** What a piece is filled from, given that so many layers lie under its own. */
export function holeOf(layers: Layers, under: number, layer: Layer, index: number): { crop: Image; hole: Uint8Array } {
  const { surroundings } = layer.pieces[index];
  const composite = layers.compose(surroundings, under);
  layOver(composite, surroundings, { ...layer, pieces: layer.pieces.slice(0, index) });
  return { crop: composite.image, hole: maskIn(surroundings, layer.pieces.slice(index)) };
}

export function takeFill(piece: Piece, crop: Image): void {
  piece.values = cropped(crop, inside(piece.surroundings, piece.box)).data;
}

/** A layer to go on top. An eraser's is finished, and any other holds drafts. */
export function layerOf(layers: Layers, stroke: Stroke, marked: BoxMask[]): Layer {
  const { original } = layers;
  const draft = stroke.tool !== 'eraser';
  const parts = draft ? marked.map((part) => withTouchingFills(layers, part, stroke.radius)) : marked;
  const pieces = parts.map((part, index) => ({
    ...part,
    values: cropped(original, part.box).data,
    surroundings: draft ? surroundingsOf(parts.slice(index), original) : part.box,
    draft,
  }));
  const layer = { stroke, pieces };
  for (let index = 0; draft && index < pieces.length; index++) {
    const { crop, hole } = holeOf(layers, layers.list.length, layer, index);
    fillDraft(crop, hole);
    takeFill(pieces[index], crop);
  }
  return layer;
}
