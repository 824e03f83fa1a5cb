// Makes dist/capfit.browser.js, one module that imports nothing. Run it after the kernels are built.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const read = (path, encoding = 'utf8') => readFileSync(join(root, path), encoding);

function shaders() {
  const files = readdirSync(join(root, 'kernels/wgsl'), { recursive: true }).filter((file) => file.endsWith('.wgsl'));
  // Indents and comments go, but for the line that names other files.
  const compact = (text) => text.replace(/^ +|\/\/(?! uses:).*/gm, '').replace(/\n+/g, '\n');
  const entryOf = (file) => [
    file.slice(0, -'.wgsl'.length).replaceAll(sep, '/'),
    compact(read(`kernels/wgsl/${file}`)),
  ];
  return Object.fromEntries(files.sort().map(entryOf));
}

async function scriptOf(entry) {
  return (await bundle(entry, { format: 'iife', write: false })).outputFiles[0].text;
}

/** The exports of the modules in src/platform/embedded.d.ts. */
const EMBEDDED = {
  version: () => ({ VERSION: JSON.parse(read('package.json')).version }),
  kernels: () => ({
    KERNELS: { simd: read('dist/kernels.wasm', 'hex'), regression: read('dist/regression.wasm', 'hex') },
  }),
  shaders: () => ({ SHADERS: shaders() }),
  weights: () => ({ WEIGHTS: read('weights/detector.bin', 'base64') }),
  threads: async ({ format }) =>
    // A thread's own script starts no threads.
    format === 'iife'
      ? { KERNEL_SCRIPT: '', BATCH_SCRIPT: '' }
      : {
          KERNEL_SCRIPT: await scriptOf('src/backend/simd/worker.cts'),
          BATCH_SCRIPT: await scriptOf('src/jobs/batch/thread.ts'),
        },
};

const platform = {
  name: 'platform',
  setup({ onResolve, onLoad, initialOptions }) {
    onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
      const twin = join(resolveDir, path).replace(/\.c?js$/, '.browser.ts');
      return existsSync(twin) ? { path: twin } : undefined;
    });
    onResolve({ filter: /^embedded:/ }, ({ path }) => ({ path: path.split(':')[1], namespace: 'embedded' }));
    onLoad({ filter: /./, namespace: 'embedded' }, async ({ path }) => ({
      contents: JSON.stringify(await EMBEDDED[path](initialOptions)),
      loader: 'json',
    }));
  },
};

function bundle(entry, options) {
  const common = { absWorkingDir: root, bundle: true, minify: true, target: 'es2022', logLevel: 'warning' };
  return build({ ...common, entryPoints: [entry], plugins: [platform], ...options });
}

await bundle('src/browser.ts', { format: 'esm', outfile: 'dist/capfit.browser.js' });
