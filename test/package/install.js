// Installs capfit as a user would, and runs the demo with nothing but Node on the PATH. It takes a packed tarball, or with
// the argument `git` the last commit. It needs the npm registry, so it is not part of `npm test`.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import semver from 'semver';
import { post, startRetouch } from '../support/retouch.js';
import { checkConsumers } from './consumers.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'capfit-install-'));
const run = (file, args, options) =>
  execFileSync(file, args, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'], ...options });

const MOST_PACKAGES = 69;

/** The install stays light, and every package in it runs on the oldest Node that capfit claims. */
function checkPackages(cwd) {
  const installed = JSON.parse(run('npm', ['query', ':root *'], { cwd }));
  assert.ok(installed.length <= MOST_PACKAGES, `${installed.length} packages were installed`);
  const { engines } = installed.find(({ name }) => name === 'capfit');
  const stricter = installed.filter((other) => !semver.subset(engines.node, other.engines?.node ?? '*'));
  assert.deepEqual(
    stricter.map(({ name, engines }) => `${name} needs Node ${engines.node}`),
    [],
  );
}

async function checkInstall(name, source, bareNode) {
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true, "type": "module" }');
  // A package that tried to compile anything would fail on these.
  run('npm', ['install', '--loglevel=error', '--prefer-offline', source], {
    cwd,
    env: { ...process.env, CC: 'false', CXX: 'false' },
  });
  checkPackages(cwd);

  const bare = { cwd, env: { PATH: bareNode } };
  const capfit = (...args) => JSON.parse(run(join(cwd, 'node_modules/.bin/capfit'), [...args, '--json'], bare));
  const { page, backend } = capfit('demo');
  assert.equal(backend, 'simd');
  assert.match(readFileSync(join(cwd, page), 'utf8'), /Repaired: PSNR (3[6-9]|4\d)\.\d dB/);
  assert.equal(capfit('background', 'capfit-demo/clip.mp4', '--out', 'out').frames, 240);
  assert.deepEqual(readdirSync(join(cwd, 'out')).sort(), [
    'activity.csv',
    'background.mp4',
    'background.png',
    'events.csv',
    'foreground.mp4',
    'mask.mp4',
    'overlay.mp4',
  ]);
  assert.ok(readdirSync(join(cwd, 'node_modules/capfit/kernels/wgsl')).includes('numbers.wgsl'));
  const { backends, ffmpeg } = capfit('doctor');
  assert.ok(backends.tensor.available, backends.tensor.detail);
  assert.match(backends.webgpu.detail, /npm install webgpu/);
  assert.match(ffmpeg.detail, /@ffmpeg-installer/);

  const retouch = await startRetouch(
    ['out/background.png', '--out', 'retouched.png', '--no-open'],
    bare,
    'node_modules/.bin/capfit',
  );
  try {
    assert.equal((await fetch(`${retouch.line}page/main.js`)).status, 200);
    assert.match((await (await post(retouch.line, { kind: 'save' })).json()).notice, /^Saved retouched.png/);
  } finally {
    await retouch.stop();
  }

  // Enough chunks to start a thread, whose failure would be a warning.
  writeFileSync(
    join(cwd, 'long.csv'),
    `id,y\n${Array.from({ length: 6000 }, (_, row) => `${row % 500},${Math.sin(row)}\n`).join('')}`,
  );
  const batch = ['batch', 'long.csv', '--group', 'id', '--out', 'fits.csv', '--chunk-size', '1'];
  const attempt = (...args) => spawnSync(join(cwd, 'node_modules/.bin/capfit'), args, { ...bare, encoding: 'utf8' });
  assert.equal(attempt(...batch).stderr, '');
  assert.match(attempt(...batch, '--queue', 'redis://127.0.0.1:1').stderr, /npm install bullmq ioredis/);

  // None of the optional peers is installed here, and a bundler must not ask for them.
  for (const [entry, said] of [
    ['capfit', /capfit was bundled/],
    ['capfit/browser', /^simd\n$/],
  ]) {
    const contents = `import { fit } from '${entry}'; console.log((await fit([1, 2, 3], [2, 4, 7])).backend);`;
    buildSync({
      stdin: { contents, resolveDir: cwd },
      bundle: true,
      platform: 'node',
      format: 'esm',
      outfile: join(cwd, 'bundle.js'),
    });
    const { stdout, stderr } = spawnSync(process.execPath, ['bundle.js'], { cwd, encoding: 'utf8' });
    assert.match(stdout + stderr, said);
  }

  checkConsumers(cwd, root);
  console.log(`installed from a ${name} and ran the demo`);
}

try {
  const bareNode = join(scratch, 'bin');
  mkdirSync(bareNode);
  symlinkSync(process.execPath, join(bareNode, 'node'));
  if (process.argv[2] === 'git') await checkInstall('repository', `git+${pathToFileURL(root).href}`, bareNode);
  else {
    run('npm', ['pack', '--silent', '--pack-destination', scratch], { cwd: root });
    await checkInstall(
      'tarball',
      join(
        scratch,
        readdirSync(scratch).find((name) => name.endsWith('.tgz')),
      ),
      bareNode,
    );
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
