import { afterAll, expect, test } from 'vitest';
import { SimdBackend } from '../../src/backend/simd/simd-backend.js';
import { Editor } from '../../src/retouch/editor.js';
import { PROTECTED, SOUND } from '../../src/retouch/protocol.js';
import { covered, drawn, errorWhere, grainy, maskOf, pixelAt } from '../support/pictures.js';
import { distanceToPath, path } from '../support/retouch.js';

const backend = new SimdBackend(1, { values: 1e6 });
afterAll(() => backend.close());

const groundOf = (width, height) =>
  grainy(
    drawn(width, height, (x, y) => [60 + x / 4, 100 + y, 120]),
    3,
  );
const GROUND = groundOf(80, 60);
const stroke = (tool, radius, ...numbers) => ({ tool, radius, points: path(...numbers) });
const under =
  (...strokes) =>
  (x, y) =>
    strokes.some(({ points, radius }) => distanceToPath(points, x, y) <= radius);
const editorOf = (image) => new Editor(image, { backend, seed: 0, onChange: () => {} });
const finished = async (editor) => (await editor.finish(), editor.flatten());

async function resultOf(image, ...strokes) {
  const editor = editorOf(image);
  for (const one of strokes) editor.add(one);
  return finished(editor);
}

/** An automatic repair that paints some rows one grey. */
function rowsRepaired(first, count, level) {
  const pixels = Int32Array.from({ length: 80 * count }, (_, at) => 80 * first + at);
  return { pixels, values: new Uint8Array(3 * pixels.length).fill(level) };
}

test.each([
  ['a thin stroke in several pieces', groundOf(420, 50), [stroke('brush', 2.6, 5, 8, 415, 42)]],
  ['a wide stroke in several pieces', groundOf(200, 44), [stroke('brush', 8.1, 5, 20, 195, 24)]],
  ['a blot that is painted in two halves', GROUND, [stroke('brush', 4, 36, 30), stroke('brush', 4, 42, 30)]],
])('%s is filled without a look at the damage, and nothing else changes', async (_, clean, strokes) => {
  const isUnder = under(...strokes);
  const light = await resultOf(covered(clean, 255, isUnder), ...strokes);
  const dark = await resultOf(covered(clean, 0, isUnder), ...strokes);
  expect(errorWhere(light.image, dark.image)).toBe(0);
  expect(errorWhere({ data: light.mask, channels: 1 }, maskOf(clean, isUnder))).toBe(0);
  expect(errorWhere(light.image, clean, (x, y) => !isUnder(x, y))).toBe(0);
  expect(errorWhere(light.image, clean, isUnder)).toBeLessThan(8);
});

test('a draft hides the damage at once, and the finished fill has grain', async () => {
  const dab = stroke('brush', 6, 40, 30);
  const editor = editorOf(covered(GROUND, 255, under(dab)));
  editor.add(dab);
  const roughnessOf = (image) =>
    errorWhere(image, { data: image.data.subarray(3) }, (x, y) => Math.hypot(x - 40, y - 30) < 4);
  const draft = editor.flatten().image;
  expect(errorWhere(draft, GROUND, under(dab))).toBeLessThan(6);
  expect(roughnessOf(draft)).toBeLessThan(0.3 * roughnessOf(GROUND));
  expect(roughnessOf((await finished(editor)).image)).toBeGreaterThan(0.6 * roughnessOf(GROUND));
});

test('an erased place keeps its original values under any automatic repair, and the later tool wins', async () => {
  const editor = editorOf(GROUND);
  editor.add(stroke('brush', 3, 20, 30, 60, 30));
  editor.add(stroke('eraser', 10, 40, 30));
  editor.add(stroke('brush', 2, 40, 36));
  for (const level of [0, 200]) {
    editor.setBase(rowsRepaired(20, 8, level));
    const { image, mask } = await finished(editor);
    const kept = (x, y) => under(stroke('eraser', 10, 40, 30))(x, y) && !under(stroke('brush', 2, 40, 36))(x, y);
    expect(errorWhere(image, GROUND, kept)).toBe(0);
    expect(path(40, 24, 40, 30, 40, 36, 22, 30, 5, 24).map(([x, y]) => mask[80 * y + x])).toEqual([
      0, 0, 255, 255, 255,
    ]);
    expect(pixelAt(image, 5, 24)).toEqual([level, level, level]);
  }
});

test('undo and redo give back the very same pixels, and a new stroke ends what can be redone', async () => {
  const editor = editorOf(GROUND);
  const states = [editor.flatten()];
  for (const one of [
    stroke('brush', 4, 20, 20, 50, 30),
    stroke('brush', 3, 40, 10, 40, 40),
    stroke('eraser', 5, 40, 25),
  ]) {
    editor.add(one);
    states.push(await finished(editor));
  }
  for (const state of states.slice(0, -1).reverse())
    expect([editor.undo(), await finished(editor)]).toEqual([true, state]);
  expect(editor.undo()).toBe(false);
  for (const state of states.slice(1)) expect([editor.redo(), await finished(editor)]).toEqual([true, state]);
  editor.undo();
  editor.add(stroke('eraser', 1, 3, 3));
  expect(editor.redo()).toBe(false);
});

test('the result does not depend on whether the strokes came before or after the automatic repair', async () => {
  const strokes = [stroke('brush', 3, 10, 30, 50, 30), stroke('brush', 3, 30, 40, 70, 40), stroke('brush', 2, 70, 5)];
  const [early, late] = [editorOf(GROUND), editorOf(GROUND)];
  for (const one of strokes) early.add(one);
  const before = await finished(early);
  early.setBase(rowsRepaired(24, 3, 40));
  const after = await finished(early);
  late.setBase(rowsRepaired(24, 3, 40));
  for (const one of strokes) {
    late.add(one);
    await late.finish();
  }
  expect(after).toEqual(late.flatten());
  expect(errorWhere(after.image, before.image, under(strokes[0]))).toBeGreaterThan(1);
});

test('a stroke that takes nothing, or leaves nothing to fill from, is not kept', () => {
  const editor = editorOf(GROUND);
  expect([editor.add(stroke('snap', 10, 20, 30, 60, 30)), editor.add(stroke('brush', 5, -50, -50))]).toEqual([0, 0]);
  expect(() => editor.add(stroke('brush', 100, 40, 30))).toThrow(/no sound pixel to fill from; use a smaller brush/);
  expect(editor.strokes).toEqual([]);
});

test('a tiny picture of 16-bit grey keeps its alpha under a stroke', async () => {
  const data = Uint16Array.from({ length: 24 }, (_, at) => (at % 2 ? 1000 * at : at === 10 ? 65535 : 30001));
  const { image } = await resultOf({ data, width: 4, height: 3, channels: 2 }, stroke('brush', 0.5, 1.5, 1.5));
  expect(image.data).toEqual(data.with(10, 30001));
});

test('a coarse tile holds the means of the picture and the least of its marks, and follows the edits', () => {
  const picture = drawn(601, 9, (x, y) => (7 * x + 31 * y) % 256);
  const editor = editorOf(picture);
  editor.setSteps(new Uint8Array(601 * 9).fill(SOUND).with(5 * 601 + 533, 70));
  const place = { level: 2, column: 0, row: 0 };
  const tile = editor.after.at(place);
  const block = Array.from({ length: 16 }, (_, at) => pixelAt(picture, 532 + (at % 4), 4 + (at >> 2))[0]);
  expect([tile.width, tile.height, tile.marks[151 + 133], tile.marks[151 + 134]]).toEqual([151, 3, 70, SOUND]);
  expect(Math.abs(tile.data[151 + 133] - block.reduce((a, b) => a + b) / 16)).toBeLessThanOrEqual(1);
  editor.add(stroke('eraser', 8, 534, 6));
  expect(editor.after.at(place).marks[151 + 133]).toBe(PROTECTED);
});
