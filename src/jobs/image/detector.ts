// The damage detector's weights, which ship with the package. docs/detector.md describes the file.
import { firstLineOf, UnavailableError } from '../../core/errors.js';
import { parseDetector, type Detector } from '../../inpaint/detector/model.js';
import { detectorBytes } from '../../platform/assets.js';

let loaded: Detector | undefined;

export async function loadDetector(): Promise<Detector> {
  try {
    return (loaded ??= parseDetector(detectorBytes()));
  } catch (error) {
    throw new UnavailableError(
      `the damage detector's weights cannot be loaded (${firstLineOf(error)}); reinstall capfit`,
    );
  }
}
