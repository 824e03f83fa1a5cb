// What becomes of a batch on a device. None of it needs a GPU, and none of it is a GPU's speed.
import { setup as useSoftwareAdapter } from '../test/support/software-gpu.js';
import { BASELINE, CHECKOUTS, compare, measure, printTable } from './harness.js';

const EQUAL = { problems: 10_000, rows: 50, cols: 5, share: 0.1 };
const UNEQUAL = { ...EQUAL, rows: [20, 200] };

const whole = (value) => value.toLocaleString('en');
const percent = (count) => `${((100 * count) / EQUAL.problems).toFixed(2)}%`;

async function figuresOf(checkout) {
  const run = (task, shape) => measure('measure-device.js', { task, checkout, ...shape });
  const [first] = await compare([() => run('first', { ...EQUAL, problems: 1 })], 3);
  const [equal, unequal] = [await run('webgpu', EQUAL), await run('webgpu', UNEQUAL)];
  const tensor = await run('tensor', EQUAL);
  return {
    '`webgpu`: problems finished in float64': percent(equal.fallBacks),
    '`webgpu`: read-backs, with 20 to 200 rows': whole(unequal.reads),
    "`webgpu`: CPU time with the adapter's, ms a fit": ((1000 * equal.seconds) / EQUAL.problems).toFixed(1),
    '`webgpu`: CPU time of a first `fit`, with compiling, s': first.seconds.toFixed(1),
    '`tensor`: operations': whole(tensor.operations),
    '`tensor`: problems finished in float64': percent(tensor.fallBacks),
  };
}

export async function benchBatchDevices() {
  useSoftwareAdapter();
  const columns = [];
  for (const checkout of CHECKOUTS) columns.push(await figuresOf(checkout));
  printTable(
    'Batches on a device',
    ['Figure', 'capfit', ...(BASELINE ? ['Baseline'] : [])],
    Object.keys(columns[0]).map((name) => [name, ...columns.map((figures) => figures[name])]),
  );
}
