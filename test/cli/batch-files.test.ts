// Mistakes in what `capfit batch` is given.
import { expect, test } from 'vitest';
import { fitFiles } from '../../src/cli/batch-files.js';
import { headerOf } from '../../src/io/npy/header.js';
import { scratchFolders } from '../support/helpers.js';
import { runBatchIn } from '../support/run-batch.js';

const newFolder = scratchFolders();

function npy(...shape) {
  const values = new Float64Array(shape.reduce((a, b) => a * b)).map((_, at) => 2 + Math.sin(at * at));
  return Buffer.concat([headerOf('<f8', ...shape), new Uint8Array(values.buffer)]);
}

const FILES = {
  'counts.csv': 'gene,s1,s2,s3,s4\na,1,2,3,5\nb,2,1,4,3\nc,5,3,2,2\n',
  'samples.csv': 'sample,dose\ns1,1\ns2,2\ns3,3\ns4,4\n',
  'times.npy': npy(9),
  'stack.npy': npy(9, 2, 3),
  'x.npy': npy(9, 2),
  'y.npy': npy(9, 12),
};
const run = (flags) => runBatchIn(newFolder(), FILES, flags);

test.each([
  ['y.npy', { group: '1' }, /y.npy is an array, which has no groups; give it as --responses/],
  ['t.csv', {}, /^--group is missing/],
  [undefined, { design: 'x.npy' }, /^--responses is missing/],
])('%s with %j is refused with what is missing', async (path, flags, words) => {
  await expect(fitFiles(path, { ...flags, out: 'out.csv' }, {})).rejects.toThrow(words);
});

test.each([
  ['counts.csv', 'samples.csv'],
  ['stack.npy', 'times.npy'],
])('%s as the design of %s is refused with the advice to swap them', async (design, responses) => {
  await expect(run({ design, responses })).rejects.toThrow(/swap --design and --responses$/);
});

test('swapped arrays whose shapes agree get a warning', async () => {
  expect((await run({ design: 'y.npy', responses: 'x.npy', axis: 0 })).warnings).toMatch(
    /swap --design and --responses/,
  );
});

test('the responses as weights get a warning', async () => {
  const { warnings } = await run({ design: 'x.npy', responses: 'y.npy', weights: 'y.npy', axis: 0 });
  expect(warnings).toMatch(/the weights are the response/);
});
