import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const IO_MODULES = ['node:fs', 'node:fs/*', 'node:child_process', 'sharp'];
const NAMED_BACKENDS = [
  '**/backend/simd/*',
  '**/backend/tensor/*',
  '**/backend/webgpu/*',
  '**/backend/open.js',
  '@tensorflow/*',
];

const NAME_TEST = {
  selector: 'BinaryExpression[left.property.name=/^(name|backend)$/] > Literal[value=/^(simd|tensor|webgpu)$/]',
  message: 'Ask a back end for a capability, not for its name.',
};

/** Files in `folder` may import from the listed folders of src only. */
function layer(folder, allowed, alsoBanned = []) {
  const banned = [
    'core',
    'backend',
    'formula',
    'regression',
    'batch',
    'lowrank',
    'video',
    'inpaint',
    'samples',
    'io',
    'report',
    'api',
    'cli',
  ].filter((name) => name !== folder && !allowed.includes(name));
  const message = 'Imports point down only: see docs/architecture.md.';
  const group = [...banned.map((name) => `**/${name}/**`), '**/index.js', ...alsoBanned];
  const dynamic = `ImportExpression[source.value=/\\.\\.\\u002F(${[...banned, 'index'].join('|')})\\b/]`;
  return {
    files: [`src/${folder}/**`],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ group, message }] }],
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
  {
    // In AssemblyScript == is the plain comparison, and every kernel has the same leading parameters.
    files: ['kernels/**'],
    rules: { eqeqeq: 'off', '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] },
  },
  layer('core', [], IO_MODULES),
  layer('backend', ['core']),
  layer('formula', ['core'], IO_MODULES),
  layer('regression', ['core', 'backend', 'formula'], [...IO_MODULES, ...NAMED_BACKENDS]),
  layer('batch', ['core', 'backend', 'regression'], [...IO_MODULES, ...NAMED_BACKENDS]),
  layer('lowrank', ['core', 'backend'], [...IO_MODULES, ...NAMED_BACKENDS]),
  layer('video', ['core', 'backend', 'lowrank'], [...IO_MODULES, ...NAMED_BACKENDS]),
  layer('inpaint', ['core', 'backend'], [...IO_MODULES, ...NAMED_BACKENDS]),
  layer('samples', ['core'], IO_MODULES),
  layer('io', ['core', 'formula', 'regression', 'batch', 'lowrank', 'video', 'inpaint', 'report']),
  layer('report', ['core', 'regression'], IO_MODULES),
  layer('api', [
    'core',
    'backend',
    'formula',
    'regression',
    'batch',
    'lowrank',
    'video',
    'inpaint',
    'samples',
    'io',
    'report',
  ]),
  layer('cli', ['core', 'samples', 'io', 'report', 'api']),
);
