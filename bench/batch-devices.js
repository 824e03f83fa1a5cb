// What a batch on a device costs the host. None of it needs a GPU, and none of it is a GPU's speed.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { setup as useSoftwareAdapter } from '../test/support/software-gpu.js';
import { BASELINE, compare, measure, printTable } from './harness.js';

const EQUAL = { problems: 10_000, rows: 50, cols: 5, share: 0.1 };
const UNEQUAL = { ...EQUAL, rows: [20, 200] };
// Copies of a batch repeat its read-backs if they also repeat its chunks.
const RECORDED = { ...EQUAL, chunkSize: 5000 };
const COPIES = 10;
const OWN = fileURLToPath(new URL('..', import.meta.url));

const whole = (value) => value.toLocaleString('en');
const perFit = (seconds, unit) => (seconds / unit / EQUAL.problems).toFixed(1);
const percent = (count) => `${((100 * count) / EQUAL.problems).toFixed(2)}%`;

async function figuresOf(checkout, scratch) {
  const run = (task, shape) => measure('measure-device.js', { task, checkout, ...shape, file: join(scratch, 'reads') });
  const [first] = await compare([() => run('first', { ...EQUAL, problems: 1 })], 3);
  const unequal = await run('record', UNEQUAL);
  const equal = await run('record', RECORDED);
  const [host] = await compare([() => run('replay', RECORDED)], 3);
  // A baseline may cut its chunks otherwise, and may take millions of operations on `tensor`.
  const [long] = checkout === OWN ? await compare([() => run('replay', { ...RECORDED, copies: COPIES })], 3) : [];
  const tensor = checkout === OWN ? await run('tensor', EQUAL) : undefined;
  return {
    "`webgpu`: the host's CPU time, µs a fit": perFit(host.seconds, 1e-6),
    '`webgpu`: the same in a batch ten times as long': long ? perFit(long.seconds / COPIES, 1e-6) : '',
    '`webgpu`: of that, fits in float64': long ? perFit(long.fallBackSeconds, 1e-6) : '',
    '`webgpu`: problems finished in float64': percent(host.fallBacks),
    '`webgpu`: read-backs, with 20 to 200 rows': whole(unequal.reads),
    "`webgpu`: CPU time with the adapter's, ms a fit": perFit(equal.seconds, 1e-3),
    '`webgpu`: CPU time of a first `fit`, with compiling, s': first.seconds.toFixed(1),
    '`tensor`: operations': tensor ? whole(tensor.operations) : '',
    '`tensor`: problems finished in float64': tensor ? percent(tensor.fallBacks) : '',
  };
}

export async function benchBatchDevices(scratch) {
  useSoftwareAdapter();
  const columns = [await figuresOf(OWN, scratch), ...(BASELINE ? [await figuresOf(BASELINE, scratch)] : [])];
  printTable(
    'Batches on a device',
    ['Figure', 'capfit', ...(BASELINE ? ['Baseline'] : [])],
    Object.keys(columns[0]).map((name) => [name, ...columns.map((figures) => figures[name])]),
  );
}
