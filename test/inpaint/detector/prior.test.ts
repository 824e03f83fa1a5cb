import { expect, test } from 'vitest';
import { ODDS_STEP } from '../../../src/inpaint/detector/detect.js';
import { applyPrior } from '../../../src/inpaint/detector/prior.js';

const SIZE = { width: 320, height: 320 };
const NAMES = ['light dust', 'dark dust', 'light scratch', 'dark scratch', 'crease', 'caption'];
const DOUBTFUL = 5 * 320 + 5;

/** The log odds of a light speck that had even odds, in a picture with 40 sure marks of another kind in its lower half. */
function doubtfulAmong(name, context) {
  const detection = { logOdds: new Int16Array(320 * 320).fill(-10 / ODDS_STEP), kinds: new Uint8Array(320 * 320) };
  detection.logOdds[DOUBTFUL] = 0;
  for (let mark = 0; mark < 40; mark++) {
    const at = (170 + 32 * Math.floor(mark / 10)) * 320 + 32 * (mark % 10);
    [detection.logOdds[at], detection.kinds[at]] = [5 / ODDS_STEP, NAMES.indexOf(name)];
  }
  applyPrior(detection, SIZE, NAMES, { hadExactDamage: false, ...context });
  return detection.logOdds[DOUBTFUL] * ODDS_STEP;
}

test('a doubtful mark is believed among sure ones of its kind, and set aside among those of another', () => {
  expect(doubtfulAmong('light dust')).toBeGreaterThan(1);
  expect(doubtfulAmong('dark dust')).toBeLessThan(-3);
  expect(doubtfulAmong('crease')).toBeGreaterThan(doubtfulAmong('caption') + 3);
});

test('marks outside the region have no say', () => {
  const upperHalf = new Uint8Array(320 * 320).fill(1, 0, 320 * 160);
  const [light, dark] = ['light dust', 'dark dust'].map((name) => doubtfulAmong(name, { region: upperHalf }));
  expect(light).toBeCloseTo(dark, 6);
});

test('a doubtful mark counts for less where damage of an exact colour was found', () => {
  expect(doubtfulAmong('light dust', { hadExactDamage: true })).toBeLessThan(doubtfulAmong('light dust') - 0.25);
});
