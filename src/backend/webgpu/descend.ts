// Launches `kernels/wgsl/regression/descend.wgsl`. Nothing is read back before its end.
import { DeviceError } from '../../core/errors.js';
import { DOUBLINGS } from '../descent-constants.js';
import type { Problems } from '../descent.js';
import type { Matrices } from './matrices.js';
import { shifted } from './session.js';
import { GROUP, teamFile } from './shaders.js';

// Beyond this, a workgroup shares a problem's rows. It depends on nothing else, so neither does a result.
const MOST_SERIAL_ROWS = 1024;
// A thread's two vectors must fit in the 8 KB that every device gives it.
const MOST_TERMS = 960;

export function descend(matrices: Matrices, problems: Problems, steps: number): Promise<Float32Array> {
  const { session } = matrices;
  const { rows: total, cols: rows } = problems.responses;
  const terms = problems.coefficients.rows;
  if (terms > MOST_TERMS)
    throw new DeviceError(`descent on a GPU takes at most ${MOST_TERMS} coefficients, and this job has ${terms}`);
  const team = rows > MOST_SERIAL_ROWS ? GROUP : 1;
  const kernel = { files: ['regression/descend', teamFile(team)], entry: 'descend', sizes: { TERMS: terms } };
  const [design, coefficients] = [matrices.whole(problems.designs), matrices.whole(problems.coefficients)];
  const objectives = session.allocate(total);
  for (const responses of matrices.blocks(problems.responses, 2 * rows)) {
    const { first, rows: count } = responses;
    const [scratch, done] = [session.allocate(2 * rows * count), session.allocate(count)];
    const own = { coefficients: shifted(coefficients, first), objectives: shifted(objectives, first) };
    const launch = {
      buffers: { responses, design, scratch, done, ...own },
      params: { problems: count, rows, pitch: total },
      threads: count * team,
      operationsPerThread: Math.ceil(rows / team) * (6 * terms + 8 * DOUBLINGS),
    };
    session.launchSteps(kernel, launch, steps);
    session.free(scratch, done);
  }
  return session.take(objectives, new Float32Array(total));
}
