// Warnings that name `inpaint`'s options: where one of them took too much or left nearly nothing, and which one to change.
import { percent } from '../../core/figures.js';
import type { Image } from '../../inpaint/image.js';
import type { Inpainted, InpaintRequest } from '../../inpaint/inpaint.js';
import type { ChangeByLimit } from '../../inpaint/limits.js';
import { shareOf } from '../../inpaint/morphology.js';
import { LARGE_SHARE, searchWarnings, type Remedies } from '../../inpaint/warnings.js';
import { unreachableTau } from '../intensity-tau.js';

const LARGE_MASK_SHARE = 0.6;
// A limit is suspect if it lets through less than this share of the change that reaches it.
const LEAST_PASSED_SHARE = 0.05;
// A smaller mean squared change, in grey levels, may be only the detector's false alarms, which limits are there to undo.
const LEAST_CHANGE = 2;
// Neither black nor white is further than this from mid-grey.
const HIGH_TAU = 0.5;

function remediesFor({ tau, preset, grow }: InpaintRequest): Remedies {
  const fewer = tau !== 'auto' || preset === 'paper' ? 'raise --tau' : 'lower --sensitivity';
  return {
    large: `check it with --overlay-out, and if sound detail has gone, ${grow > 0 ? 'lower --grow, ' : ''}${fewer} or narrow the search with --region`,
    stars: 'check it with --overlay-out, and keep them with --region, --max-width or --damage dark',
    clear: 'if they are erased damage, give the same file as --mask too',
  };
}

function limitWarnings(name: string, changes: ChangeByLimit, { region, damage, maxWidth }: InpaintRequest): string[] {
  const left = (what: string, remedy: string): string[] => [
    `nearly all the damage found in ${name} ${what}, and was left as it is; if it should go, ${remedy}`,
  ];
  const blocks = (undone: number, passed: number, expectedShare = 1): boolean =>
    undone >= LEAST_CHANGE && passed < LEAST_PASSED_SHARE * expectedShare * (undone + passed);
  // A small region is expected to hold little of the damage.
  if (region && blocks(changes.region, changes.damage + changes.maxWidth + changes.kept, shareOf(region)))
    return left('lies outside the region', 'paint white where to search and black elsewhere');
  if (blocks(changes.damage, changes.maxWidth + changes.kept)) {
    const other = damage === 'light' ? 'dark' : 'light';
    return left(`is ${other}`, `give --damage ${other}, which names the damage to remove`);
  }
  return blocks(changes.maxWidth, changes.kept) ? left(`is wider than --max-width ${maxWidth}`, 'raise that') : [];
}

function regionWarnings(name: string, { mask, region }: InpaintRequest): string[] {
  if (!region) return [];
  if (!region.includes(0))
    return [`the region covers all of ${name}, so it has no effect; paint black where nothing may change`];
  return mask?.includes(1) && !mask.some((bit, pixel) => bit & region[pixel])
    ? [`the mask of ${name} lies outside its region, so nothing in it was repaired; leave out --region`]
    : [];
}

function maskWarnings(name: string, { mask, shareBeforeGrowth }: Inpainted, grow: number): string[] {
  const share = shareOf(mask);
  if (share - shareBeforeGrowth > LARGE_SHARE)
    return [`--grow ${grow} widens the mask to ${percent(share)} of ${name}; if sound detail has gone, lower it`];
  return share > LARGE_MASK_SHARE
    ? [`the mask replaces ${percent(share)} of ${name}; if that was not meant, paint only the damage white`]
    : [];
}

export function repairWarnings(name: string, image: Image, result: Inpainted, request: InpaintRequest): string[] {
  const { tau, grow } = request;
  const warnings = regionWarnings(name, request);
  if (!result.changes) return [...warnings, ...maskWarnings(name, result, grow)];
  const unreachable = unreachableTau(tau);
  if (unreachable) warnings.push(`${name} was not repaired: --tau ${unreachable}`);
  else if (tau !== 'auto' && tau >= HIGH_TAU)
    warnings.push(
      `--tau ${tau} is so high that it misses all damage on the mid-tones of ${name}; try 0.1, or leave it out`,
    );
  return [
    ...warnings,
    ...limitWarnings(name, result.changes, request),
    ...searchWarnings(name, image, result.image, result.mask, remediesFor(request)),
  ];
}
