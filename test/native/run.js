// Runs the tensor back end's tests on native TensorFlow, on the CPU. With --build-only it stops after building the package,
// which needs nothing from node_modules. Other arguments go to Vitest.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { buildPackage, MODULES, ROOT } from './build.js';

const args = process.argv.slice(2);
const obstacle = buildPackage();
if (obstacle) console.log(`The tests on native TensorFlow are skipped: ${obstacle}.`);
else if (!args.includes('--build-only')) {
  const vitest = [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', '--config', 'test/native/vitest.config.js'];
  const env = { TF_CPP_MIN_LOG_LEVEL: '1', ...process.env, NODE_PATH: MODULES };
  process.exitCode =
    spawnSync(process.execPath, [...vitest, ...args], { cwd: ROOT, env, stdio: 'inherit' }).status ?? 1;
}
