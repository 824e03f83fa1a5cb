// The whole job: find the damage and fill it, keep to the user's limits, and give wide repairs texture and grain.
import type { Backend } from '../backend/backend.js';
import { PATCH_SIDE } from '../backend/patch-constants.js';
import { OptionError } from '../core/errors.js';
import type { Run } from '../core/run.js';
import { repairFindings, searchBlind } from './blind.js';
import { fixedCap, knownDamage, type DamageModel } from './caps.js';
import type { Detector } from './detector/model.js';
import { fitDictionary, PAPER_SIDE, SAMPLED_PATCHES, samplePatches, type Dictionary } from './dictionary.js';
import { withEstimate } from './estimate.js';
import { coloursOf, padded, resized, WHITE, type Image } from './image.js';
import { PAPER_CAP, repairByLasso } from './lasso-repair.js';
import { keepToLimits, type ChangeByLimit, type Limits } from './limits.js';
import { dilated, shareOf, whereSet } from './morphology.js';
import { repairByClasses, type Repaired } from './repair.js';
import { restoreTexture } from './texture/restore.js';

export interface InpaintRequest extends Limits {
  preset: 'default' | 'paper';
  /** On a scale of 0 to 1. */
  tau: number | 'auto';
  /** 1 at each damaged pixel, else 0. */
  mask?: Uint8Array;
  dictionary?: Dictionary;
  sensitivity: number;
  /** In pixels. */
  grow: number;
  /** Called only if the damage must be searched for. */
  loadDetector(): Promise<Detector>;
}

/** What the options did to the damage that was found or given. */
interface OptionEffects {
  /** Absent with a mask. */
  changes?: ChangeByLimit;
  /** The share of the pixels that were damaged before the mask grew. */
  shareBeforeGrowth: number;
}

export interface Inpainted extends OptionEffects {
  image: Image;
  /** 255 at each damaged pixel, else 0. */
  mask: Uint8Array;
  tau: number;
}

async function repairWith(backend: Backend, image: Image, model: DamageModel, run: Run): Promise<Repaired> {
  const { planes, missing, tau } = await repairByClasses(backend, coloursOf(image), model, run);
  return { image: withEstimate(image, planes, missing), mask: missing, filled: missing, tau };
}

async function repairByPatches(backend: Backend, image: Image, request: InpaintRequest, run: Run): Promise<Repaired> {
  const { preset, mask, tau, sensitivity, region } = request;
  if (mask) return { ...(await repairWith(backend, image, knownDamage(mask), run)), smoothed: whereSet(mask, 255) };
  if (tau !== 'auto' && preset !== 'paper')
    return repairWith(backend, image, fixedCap(coloursOf(image), tau * WHITE), run);
  const search = { detector: await request.loadDetector(), sensitivity, region };
  return repairFindings(backend, await searchBlind(backend, image, search, run), sensitivity, run);
}

function dictionaryOf(backend: Backend, image: Image, run: Run): Promise<Dictionary> {
  const patches = new Float32Array(SAMPLED_PATCHES * PAPER_SIDE ** 2);
  samplePatches(coloursOf(image), patches, run);
  return fitDictionary(backend, patches, run);
}

async function repair(backend: Backend, image: Image, request: InpaintRequest, run: Run): Promise<Repaired> {
  const found = await repairByPatches(backend, image, request, run);
  const paper = request.preset === 'paper';
  if (!paper && !request.dictionary) return found;

  // The paper learns from the undamaged image, which users lack. The default repair stands in for it.
  const dictionary = request.dictionary ?? (await dictionaryOf(backend, found.image, run));
  if (!paper || request.mask) {
    const { planes } = await repairByLasso(backend, coloursOf(found.image), dictionary, found.filled, undefined, run);
    return { ...found, image: withEstimate(found.image, planes, found.filled), smoothed: undefined };
  }
  const tau = (request.tau === 'auto' ? PAPER_CAP : request.tau) * WHITE;
  const { planes, missing } = await repairByLasso(backend, coloursOf(image), dictionary, found.filled, tau, run);
  return { image: withEstimate(image, planes, missing), mask: missing, filled: missing, tau };
}

async function repairWhole(
  backend: Backend,
  image: Image,
  request: InpaintRequest,
  run: Run,
): Promise<Repaired & OptionEffects> {
  const { region, grow } = request;
  const widened = (mask: Uint8Array): Uint8Array => {
    const grown = grow > 0 ? dilated(mask, image.width, grow) : mask;
    const within = region ? grown.map((bit, pixel) => bit & region[pixel]) : grown;
    if (!within.includes(0)) throw new OptionError('grow', 'leaves no sound pixel to fill from; give a smaller number');
    return within;
  };
  let repaired = await repair(backend, image, { ...request, mask: request.mask && widened(request.mask) }, run);
  const changes = request.mask ? undefined : keepToLimits(repaired, image, request);
  const shareBeforeGrowth = shareOf(request.mask ?? repaired.mask);
  if (!request.mask && grow > 0 && shareBeforeGrowth > 0) {
    const refilled = await repair(backend, image, { ...request, mask: widened(repaired.mask) }, run);
    repaired = { ...refilled, tau: repaired.tau };
  }
  if (repaired.smoothed) await restoreTexture(repaired.image, repaired.smoothed, run);
  return { ...repaired, changes, shareBeforeGrowth };
}

export async function inpaintImage(
  backend: Backend,
  image: Image,
  request: InpaintRequest,
  run: Run,
): Promise<Inpainted> {
  const { width, height } = image;
  const side = Math.max(request.preset === 'paper' ? PAPER_SIDE : PATCH_SIDE, request.dictionary?.side ?? 0);
  const whole = padded(image, side);
  const [mask, region] = [request.mask, request.region].map(
    (data) => data && (padded({ data, width, height, channels: 1 }, side).data as Uint8Array),
  );
  const repaired = await repairWhole(backend, whole, { ...request, mask, region }, run);
  // The copy's buffer has the mask's own length, as a caller would expect.
  const found = resized({ ...whole, data: whereSet(repaired.mask, 255).slice(), channels: 1 }, width, height);
  return {
    image: resized(repaired.image, width, height),
    mask: found.data as Uint8Array,
    tau: typeof request.tau === 'number' ? request.tau : repaired.tau / WHITE,
    changes: repaired.changes,
    shareBeforeGrowth: repaired.shareBeforeGrowth,
  };
}
