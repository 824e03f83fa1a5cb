// The picture as it now is: the original, the automatic repair over that, and then a layer for each stroke. A layer never
// changes what is under it, so taking one off is an exact undo.
import { cropOf, type Box } from '../core/colours.js';
import { copyOf, type Image } from '../inpaint/image.js';
import { cropped, eachMarked, wholeOf, type BoxMask } from './boxes.js';
import type { Stroke } from './protocol.js';
import type { BaseRepair } from './search.js';

export interface Piece extends BoxMask {
  /** The box's pixels, of which only the marked ones count. */
  values: Image['data'];
  /** What its fill looks at. */
  surroundings: Box;
  /** Whether the values are only to be shown for now. */
  draft: boolean;
}

export interface Layer {
  stroke: Stroke;
  pieces: Piece[];
}

/** Who decided about a pixel last. The first two are also the automatic repair's mask. */
const [UNTOUCHED, FOUND] = [0, 1];
export const [PAINTED, ERASED] = [2, 3];

interface Composite {
  image: Image;
  owners: Uint8Array;
}

/** Lays the pieces over a composite of the box, in place. */
export function layOver({ image, owners }: Composite, box: Box, { stroke, pieces }: Layer): void {
  const { data, channels } = image;
  const owner = stroke.tool === 'eraser' ? ERASED : PAINTED;
  for (const piece of pieces) {
    eachMarked(piece, box, (from, to) => {
      owners[to] = owner;
      for (let c = 0; c < channels; c++) data[to * channels + c] = piece.values[from * channels + c];
    });
  }
}

export class Layers {
  /** From the lowest. */
  readonly list: Layer[] = [];
  private readonly base: Image;
  private readonly found: Uint8Array;

  constructor(readonly original: Image) {
    this.base = copyOf(original);
    this.found = new Uint8Array(original.width * original.height);
  }

  setBase({ pixels, values }: BaseRepair): void {
    const { data, channels } = this.base;
    data.set(this.original.data);
    this.found.fill(UNTOUCHED);
    for (let i = 0; i < pixels.length; i++) {
      this.found[pixels[i]] = FOUND;
      for (let c = 0; c < channels; c++) data[pixels[i] * channels + c] = values[i * channels + c];
    }
  }

  /** A copy of a box of the picture, with so many of the layers. */
  compose(box: Box, count = this.list.length): Composite {
    const composite = { image: cropped(this.base, box), owners: cropOf(this.found, this.base.width, box) };
    for (const layer of this.list.slice(0, count)) layOver(composite, box, layer);
    return composite;
  }

  /** The whole picture, and its mask of 255 and 0. */
  flatten(): { image: Image; mask: Uint8Array } {
    const { image, owners: mask } = this.compose(wholeOf(this.original));
    for (let at = 0; at < mask.length; at++) mask[at] = mask[at] === FOUND || mask[at] === PAINTED ? 255 : 0;
    return { image, mask };
  }
}
