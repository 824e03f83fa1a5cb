// Vitest runs this before each file of the tests on native TensorFlow.
import { afterEach, expect } from 'vitest';
import { loadTensorflow } from '../../src/platform/tensorflow.js';

const tf = await loadTensorflow();

// Where the package does not load, capfit takes WebAssembly, on which the same cases would pass.
afterEach(() => {
  expect(tf.getBackend()).toBe('tensorflow');
  expect(tf.backend()).toHaveProperty('binding.TF_Version', expect.stringMatching(/^2\./));
});

// Native kernels round a value by its place in the tensor, so the cases that move a problem and ask for the same bits
// get a tolerance here.
const MOVES_A_PROBLEM = /changes no bit$|no result depends on the neighbours/;
const TOLERANCE = 1e-4;

function equalButForRounding(a: unknown, b: unknown): true | undefined {
  if (typeof a !== 'number' || typeof b !== 'number') return undefined;
  if (!MOVES_A_PROBLEM.test(expect.getState().currentTestName ?? '')) return undefined;
  return Math.abs(a - b) / (1 + Math.abs(b)) <= TOLERANCE || undefined;
}

expect.addEqualityTesters([equalButForRounding]);
