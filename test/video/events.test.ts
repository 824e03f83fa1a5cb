import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EventFinder } from '../../src/video/events.js';
import { Tracker } from '../../src/video/tracker.js';

const box = (left, top, side = 10) => ({ left, top, right: left + side, bottom: top + side, area: side * side });
const range = (length, value) => Array.from({ length }, (_, index) => value(index));

/** `frames` has the detections of each frame, at 10 a second unless `times` says otherwise. */
function follow(frames, limits = {}, times = frames.map((_, index) => index / 10)) {
  const tracker = new Tracker({ minDuration: 0.5, minArea: 0, longestHold: 10, ...limits }, 0.1);
  const finder = new EventFinder(0.1);
  const released = frames.flatMap((detections, index) => {
    tracker.add({ index, seconds: times[index], foregroundFraction: detections.length / 100 }, detections);
    return tracker.release();
  });
  released.push(...tracker.release(true));
  const events = [...released.map((frame) => finder.add(frame)), finder.close()].filter(Boolean);
  return { released, events, spans: events.map(({ firstFrame, lastFrame }) => [firstFrame, lastFrame]) };
}

const walking = (from, to) => (index) => (index >= from && index <= to ? [box(3 * index, 50)] : []);

test('a short gap joins two spans, and a long one parts them', () => {
  const frames = range(60, (index) => [walking(2, 9), walking(14, 20), walking(40, 49)].flatMap((own) => own(index)));
  expect(follow(frames).events).toEqual([
    { start: 0.2, end: 2.1, firstFrame: 2, lastFrame: 20, peakFraction: 0.01 },
    { start: 4, end: 5, firstFrame: 40, lastFrame: 49, peakFraction: 0.01 },
  ]);
});

test('an uneven frame lasts until the next one', () => {
  expect(follow([[], [box(0, 0)], [box(0, 0)], []], {}, [0, 1, 4, 9]).events).toMatchObject([{ start: 1, end: 9 }]);
});

test('specks in every frame neither make an event nor stretch one', () => {
  const frames = range(80, (index) => [
    box((97 * index) % 300, 100 + ((61 * index) % 200), 5),
    ...walking(30, 44)(index),
  ]);
  expect(follow(frames).spans).toEqual([[30, 44]]);
});

test('the limits apply to each object, and one that meets them counts from its first frame', () => {
  const frames = range(40, (index) => [...walking(0, 3)(index), ...(index >= 4 ? [box(200, 0, index)] : [])]);
  expect(follow(frames, { minDuration: 0.4 }).spans).toEqual([[0, 39]]);
  expect(follow(frames, { minArea: 30 * 30 }).spans).toEqual([[4, 39]]);
  expect(follow(frames, { minArea: 40 * 40 }).spans).toEqual([]);
  expect(follow(frames, { minDuration: 3.7 }).spans).toEqual([]);
});

test('an object that clears its own box in each frame is followed', () => {
  expect(follow(range(8, (index) => [box(18 * index, 0)])).spans).toEqual([[0, 7]]);
});

test('two objects that pass each other keep their numbers', () => {
  const { released } = follow(range(30, (index) => [box(5 * index, 0), box(145 - 5 * index, 8)]));
  const seen = released.flatMap(({ observations }) =>
    observations.map(({ track, box }) => `${track.id} at ${box.top}`),
  );
  expect([seen.length, ...new Set(seen)]).toEqual([60, '1 at 0', '2 at 8']);
});

test('every frame comes out once and in order, and with no limits every detection does', () => {
  const detection = fc.tuple(fc.nat(60), fc.nat(60), fc.integer({ min: 1, max: 20 })).map((own) => box(...own));
  const property = fc.property(fc.array(fc.array(detection, { maxLength: 4 }), { size: 'medium' }), (frames) => {
    expect(follow(frames).released.map(({ index }) => index)).toEqual([...frames.keys()]);
    const counts = follow(frames, { minDuration: 0 }).released.map(({ observations }) => observations.length);
    expect(counts).toEqual(frames.map(({ length }) => length));
  });
  fc.assert(property, { seed: 2, numRuns: 60 });
});
