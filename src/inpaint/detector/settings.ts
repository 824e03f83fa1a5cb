/** How the network's answers become a repair. */
export const DETECTION = {
  /** Log odds added at a sensitivity of 1, and taken away at 0. */
  sensitivityRange: 4,
  /** A mark has a pixel that is at least this likely to be damaged, and takes in its neighbours down to the lower chance. */
  seedChance: 0.5,
  leastChance: 0.15,
  /** The patch model fills pixels that are this sure and this opaque. */
  sureChance: 0.8,
  sureOpacity: 0.45,
  /** From this expected opacity a pixel takes some of its colour from around the mark, and from the next one all of it. */
  leastRecoloured: 0.05,
  whollyRecoloured: 0.25,
  /** A picture is searched again at half its size, as long as that leaves this many pixels. */
  leastCoarsePixels: 400_000,
  /** A kind's log odds rise with its marks' confidence beyond the usual, and with the share of the picture that they cover. */
  confidenceGain: 8,
  usualConfidence: 0.75,
  coverageGain: 8,
  mostShift: 1.2,
  /** A cracked print is worn all over: the rise for light damage grows with the share that creases cover. */
  wearGain: 20,
  mostWear: 0.75,
  /** Every kind's log odds fall by up to this much in a picture that had damage of an exact colour: few have both. */
  exactDamagePenalty: 4,
};
