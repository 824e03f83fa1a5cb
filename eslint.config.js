import { isBuiltin } from 'node:module';
import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Only these may use Node. All else in src runs in a browser too, and reaches the platform through src/platform.
const NODE_FILES = [
  'src/{cli,io}/**',
  'src/platform/!(*.browser).{ts,cts}',
  'src/jobs/{batch/arrays,devices/{candidates,choice,node-flag},diagnosis,retouch/*,video/{frame-list-warnings,separate}}.ts',
];
const PORTABLE = 'This file must run in a browser too: see "The platform" in docs/architecture.md.';
const NODE_GLOBALS = ['process', 'Buffer', 'require', 'global', 'setImmediate', '__dirname'];

const NAMED_BACKENDS = [
  '**/backend/simd/*',
  '**/backend/tensor/*',
  '**/backend/webgpu/*',
  '**/backend/open.js',
  '**/backend/devices.js',
  '**/platform/gpu.js',
  '**/platform/tensorflow.js',
  '@tensorflow/*',
];

const ALGORITHMS = ['formula', 'regression', 'batch', 'lowrank', 'video', 'inpaint', 'retouch'];
const BELOW_JOBS = ['core', 'backend', ...ALGORITHMS, 'samples', 'io', 'report'];
const FOLDERS = [...BELOW_JOBS, 'jobs', 'api', 'cli'];

const NAME_TEST = {
  selector: 'BinaryExpression[left.property.name=/^(name|backend)$/] > Literal[value=/^(simd|tensor|webgpu)$/]',
  message: 'Ask a back end for a capability, not for its name.',
};

/** ESLint's own rule does not see `import()`. */
function checkPortableImports(context) {
  const check = ({ source }) => {
    const name = source?.value ?? '';
    if (isBuiltin(name) || /^(node:|sharp$|webgpu$)|\/package\.js$/.test(name))
      context.report({ node: source, message: PORTABLE });
  };
  return { 'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration': check };
}

/** Files in `folder` may import from the platform, and from the listed folders of src only. */
function layer(folder, allowed, alsoBanned = []) {
  const banned = FOLDERS.filter((name) => name !== folder && !allowed.includes(name));
  const message = 'Imports point down only: see docs/architecture.md.';
  const regex = `\\.\\./(${banned.join('|')})/`;
  const patterns = [
    { regex, message },
    { group: ['**/index.js', ...alsoBanned], message },
  ];
  const dynamic = `ImportExpression[source.value=/\\.\\.\\u002F(${[...banned, 'index'].join('|')})\\b/]`;
  return {
    files: [`src/${folder}/**`],
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-syntax': ['error', { selector: dynamic, message }, NAME_TEST],
    },
  };
}

export default typescript.config(
  { ignores: ['dist', 'out', 'kernels/regression/program.ts'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['src/**/*.{ts,cts}'],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/await-thenable': 'error',
    },
  },
  { files: ['examples/browser/**', 'test/browser/**'], languageOptions: { globals: globals.browser } },
  {
    // In AssemblyScript == is the plain comparison, and every kernel has the same leading parameters.
    files: ['kernels/**'],
    rules: { eqeqeq: 'off', '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] },
  },
  {
    files: ['src/**'],
    ignores: NODE_FILES,
    plugins: { portable: { rules: { imports: { create: checkPortableImports } } } },
    rules: {
      'portable/imports': 'error',
      'no-restricted-globals': ['error', ...NODE_GLOBALS.map((name) => ({ name, message: PORTABLE }))],
    },
  },
  layer('platform', ['core']),
  layer('core', []),
  layer('backend', ['core']),
  layer('formula', ['core']),
  layer('regression', ['core', 'backend', 'formula'], NAMED_BACKENDS),
  layer('batch', ['core', 'backend', 'regression'], NAMED_BACKENDS),
  layer('lowrank', ['core', 'backend'], NAMED_BACKENDS),
  layer('video', ['core', 'backend', 'lowrank'], NAMED_BACKENDS),
  layer('inpaint', ['core', 'backend'], NAMED_BACKENDS),
  layer('retouch', ['core', 'backend', 'inpaint'], NAMED_BACKENDS),
  layer('samples', ['core']),
  layer('io', ['core', ...ALGORITHMS, 'report']),
  layer('report', ['core', 'regression']),
  layer('jobs', BELOW_JOBS),
  // A trial of a GPU runs the public functions, as a user would. It is loaded only when it is needed.
  { ...layer('jobs', [...BELOW_JOBS, 'api']), files: ['src/jobs/devices/trial-jobs.ts'] },
  layer('api', [...BELOW_JOBS, 'jobs']),
  layer('cli', ['core', 'samples', 'io', 'report', 'jobs', 'api']),
);
