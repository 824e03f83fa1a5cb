import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, test } from 'vitest';
import { loadTensorflow } from '../../src/platform/tensorflow.js';
import { findGpu } from '../../src/backend/webgpu/device.js';
import { decompose, fitBatch } from '../../src/index.js';
import { corruptedMatrix, regressions } from '../../src/samples/numbers.js';
import { HAS_WEBGPU, OPENERS } from '../support/backends.js';
import {
  classifyArguments,
  classifyProblem,
  posteriorArguments,
  posteriorProblem,
} from '../support/factor-problems.js';
import { watchTensorflow, watchWebgpu } from '../support/traffic.js';

const sum = (values) => values.reduce((a, b) => a + b, 0);
const WATCHERS = {
  tensor: async () => watchTensorflow(await loadTensorflow()),
  ...(HAS_WEBGPU && { webgpu: async () => watchWebgpu((await findGpu()).device) }),
};

const [ROWS, COLS] = [300, 200];

/** What goes up during a decomposition, and what comes down in each of its sweeps. */
async function decomposeTraffic(backend) {
  const { up, down } = await WATCHERS[backend]();
  const sweeps = [];
  await decompose(corruptedMatrix(ROWS, COLS, 2), { backend, onProgress: () => sweeps.push(sum(down.splice(0))) });
  return { up, sweeps };
}

test.runIf(HAS_WEBGPU)('on webgpu, a matrix goes up once, and then a few numbers a line for each sweep', async () => {
  const { up, sweeps } = await decomposeTraffic('webgpu');
  expect(up.filter((values) => values > (ROWS * COLS) / 10)).toEqual([ROWS * COLS]);
  expect((sum(up) - ROWS * COLS) / sweeps.length).toBeLessThan(10 * (ROWS + COLS));
});

test.runIf(HAS_WEBGPU)(
  'on webgpu, a batch goes up once, and only its progress and then its records come back',
  async () => {
    const [count, rows, terms] = [40, 50, 4];
    const { up, down } = await WATCHERS.webgpu();
    await fitBatch(regressions(count, rows, terms - 1), { backend: 'webgpu' });
    expect(up.filter((values) => values >= count * rows)).toEqual([count * rows * terms, count * rows]);
    expect(down.pop()).toBeLessThan(count * rows);
    expect(new Set(down)).toEqual(new Set([count]));
    expect(down.length).toBeLessThan(8);
  },
);

describe.each(Object.keys(WATCHERS))('on %s', (backend) => {
  test('a sweep reads back a few numbers for each line, and none for each entry', async () => {
    const { sweeps } = await decomposeTraffic(backend);
    expect(sweeps.length).toBeGreaterThan(2);
    // A search for components also reads the vectors that it iterates on.
    expect(Math.max(...sweeps)).toBeLessThan(30 * (ROWS + COLS));
    expect(sweeps.at(-1)).toBeLessThan(8 * (ROWS + COLS));
  });

  test('a factor kernel reads back only its summary, at once, and leaves nothing behind', async () => {
    const [rows, cols, terms, pairs] = [70, 50, 3, 6];
    const traffic = await WATCHERS[backend]();
    const held = () => traffic.live?.size ?? tf.memory().numTensors;
    const opened = await OPENERS[backend === 'tensor' ? 'tensor in small blocks' : backend]();
    const regression = posteriorArguments(opened, posteriorProblem(rows, cols, terms));
    const classifying = classifyArguments(opened, classifyProblem(rows, cols, terms));
    const counts = [];
    for (let call = 0; call < 3; call++) {
      for (const frozen of [0, 1, terms]) await opened.posterior(...regression.with(3, { ...regression[3], frozen }));
      await opened.classify(...classifying);
      await opened.classify(...classifying.slice(0, -1));
      expect(traffic.down.splice(0)).toEqual([
        ...Array(3).fill(pairs + cols),
        ...Array(2).fill(4 * (rows + cols) + 64),
      ]);
      counts.push(held());
    }
    expect(new Set(counts).size).toBe(1);
    await opened.close();
    expect(held()).toBe(0);
  });

  test('100 calls on one back end, and then 100 back ends, leave nothing behind', async () => {
    const traffic = await WATCHERS[backend]();
    const held = () => traffic.live?.size ?? tf.memory().numDataBuffers;
    const opened = await OPENERS[backend]();
    const upload = (rows, cols) => opened.upload(corruptedMatrix(rows, cols, 1));
    const lines = { data: upload(4, 12), basis: upload(2, 12), weights: upload(2, 4) };
    const problems = { responses: lines.data, designs: lines.basis, coefficients: lines.weights };
    const rule = { cap: 1, lineScales: upload(1, 4), entryScales: upload(1, 12) };
    const counts = [];
    for (let call = 0; call < 100; call++) {
      await opened.regress(lines, { cap: 3, share: 0.5, widening: 2 });
      opened.release((await opened.project(lines, rule, lines.basis)).products, opened.transpose(lines.data));
      await opened.gram(lines.basis);
      await opened.descend(problems, 1);
      counts.push(held());
    }
    expect(new Set(counts).size).toBe(1);
    expect(counts[0]).toBeGreaterThan(0);
    await opened.close();
    for (let call = 0; call < 100; call++)
      await decompose(
        [
          [1, 2],
          [2, 4],
        ],
        { backend, rank: 1, tau: Infinity },
      );
    expect(held()).toBe(0);
  });
});
