// The tuning of the pixel cap's model. One set serves all clips; `bench/video-parts.js` measures what each part gains.
// Values of pixels are in grey levels, lengths in the model's pixels, and times in frames at 25 a second.

export const VIDEO_SETTINGS = {
  /** A pixel's cap joins its own noise, the least that compression leaves, and a share of its brightness. */
  cap: {
    sigmasInBrightness: 3.2,
    sigmasInColour: 4.5,
    leastInBrightness: 11,
    leastInColour: 10,
    /** The shares of the brightness, for a pixel that is lighter than its background, and for a darker one. */
    glare: 0.06,
    shadow: 0.2,
  },
  /** In a faint scene, as in fog, the fixed parts of the cap shrink. */
  contrast: {
    /** A scene whose grey levels span less than this is faint... */
    fullRange: 180,
    /** ...unless its cells stray so far from their model, as water does. */
    fullResidual: 3,
    leastScale: 0.4,
    /** Below this scale, or where the samples span fewer frames than this, objects inflate the noise, so it is trimmed. */
    trimBelowScale: 0.6,
    trimBelowFrames: 100,
    /** A noise above this is real, and is not trimmed. */
    mostTrimmed: 12,
  },
  objects: {
    /** An object needs so many seeds, which are pixels beyond the cap, or one per so many pixels of a small frame. */
    leastSeeds: 8,
    pixelsPerSeed: 10_000,
    /** A blob with no outline is the background in another light if their textures correlate by more than this. */
    relitCorrelation: 0.45,
    /** A blob's outline in the frame over that in the background: under these, it is surely and probably a ghost. */
    sureGhost: 0.5,
    likelyGhost: 0.85,
  },
  /** Near leaves and water, a seed must also exceed a multiple of the noise around it. */
  clutter: {
    sigmas: 6,
    /** A sigma is added for each time that a cell's label has lately turned on, beyond the first few. */
    mostAddedSigmas: 4,
    freeOnsets: 2,
    memory: 250,
    /** The noise counts for at most so many median residuals, so that objects which were missed cannot raise it. */
    mostPerMedian: 1.3,
  },
  /** A cell of a sample is stationary if the motion around it is within `ratio` × the least that it shows + `margin`. */
  stationarity: { reach: 2, ratio: 2, margin: 0.5, leastSamples: 8 },
  /** The colours from which the fit starts. */
  start: {
    colourCap: 10,
    exposureCap: 0.08,
    /** The time that a colour spans counts for so much more than the number of samples that show it. */
    spanWeight: 6,
    /** Neighbours choose a cell's colour once the best one's cost over the next one's is below these, tried in turn. */
    clearness: [0.5, 0.7, 0.85],
  },
  /** The capped low-rank fit to the samples' cells. */
  lighting: {
    cellCap: 10,
    /** More components cost time and give no better masks. */
    autoRank: 3,
    /** Over a wider range of exposures a pixel does not just scale: it burns out, or has a floor. */
    wideExposure: 1.25,
    /** A second start, from least squares, is kept where it explains this share of the samples. */
    retryShare: 0.8,
  },
  /** A change of light keeps the scene's texture. A frame that fits badly and has lost that is hidden by objects. */
  occlusion: { keptSimilarity: 0.8, misfit: 1.5, stationaryShare: 0.7 },
  /** A crowd that never thins out. */
  crowd: {
    /** Even the clearest samples are less like the start than this, and a typical cell is so far from it. */
    similarity: 0.6,
    residual: 20,
    /** Its scene is learnt afresh after so long. */
    lifetime: 750,
  },
  /** The pixels are fitted, and the samples' objects found, by turns. */
  learning: { mostRounds: 4, seeksGhosts: true },
  /** Ghosts in the samples. */
  ghosts: {
    /** An object may look like a ghost in passing, but not in more samples than this whose boxes share `samePlace`. */
    mostByChance: 2,
    samePlace: 0.5,
    /**
     * If this share of the samples have at most so many times the ghost's outline, nobody stood there. The background itself
     * varies, as a sky does, and those samples may differ by so many caps.
     */
    plainShare: 0.7,
    noOutline: 1.3,
    widening: 4,
  },
  alignment: {
    /** In pixels of a picture that is a quarter of the size each way. */
    searchRadius: 6,
    /** A shift is the camera's if so many more tiles gain than lose by this much correlation. */
    leastVotes: 4,
    voteMargin: 0.05,
  },
  /** The scene is checked at this interval, and updated at every second check. An update counts as one against `memory`. */
  updates: { checkInterval: 8, checksPerUpdate: 2, memory: 16, leastMemory: 3 },
  /** When a scene is learnt afresh. A misfit is the standard deviation of the cells' residuals over their noise. */
  sceneChange: {
    misfit: 4,
    keptSimilarity: 0.4,
    /** A scene lasts at least so long. That doubles, up to the most, while changes keep coming. */
    leastWait: 8,
    mostWait: 128,
    /** A camera that has rested off the model's centre for so long has been moved. */
    resting: 50,
    longestUnexplained: 100,
  },
  /** When a stationary object is absorbed into the background. */
  absorption: {
    /** So much of a blob must have kept its colour. */
    steadyShare: 0.85,
    /** A cell keeps its colour within so many grey levels, plus a multiple of its noise. */
    leastTolerance: 8,
    toleranceInSigmas: 3,
    /** An object must show in this share of the samples ahead, and the background in none. */
    leastPresence: 0.6,
    /** An age is how long a blob has been stationary, and a fade how long it takes to become background. */
    ghostAge: 16,
    ghostFade: 8,
    /** Where the clip can be read ahead, an object is absorbed at `objectAge` if it is there for `objectStay` in all. */
    objectAge: 125,
    objectStay: 250,
    liveObjectAge: 500,
    objectFade: 40,
  },
  /** The camera has moved, rather than shaken, once its centre has panned so far, or a zoom or turn its corners. */
  camera: { pan: 30, corners: 8 },
};

export type VideoSettings = typeof VIDEO_SETTINGS;

/**
 * What the times above are multiplied by at this frame rate. It is bounded so that a time-lapse, whose frames are far apart,
 * still has several frames in each span.
 */
export function timeScaleOf(framesPerSecond: number): number {
  return Math.min(Math.max(framesPerSecond / 25, 0.4), 4);
}
