// Builds @tensorflow/tfjs-node-gpu against conda-forge's TensorFlow for the CPU, in place of the library that it would download.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const FOLDER = join(ROOT, 'out/native-tensorflow');
export const MODULES = join(FOLDER, 'node_modules');
const LIBRARY_FOLDER = join(FOLDER, 'library');
/** Written last, so that a build that was cut short is not reused. */
const STAMP = join(FOLDER, 'built');

const LIBRARY = 'libtensorflow=2.8.0=cpu*';
const PACKAGE = '@tensorflow/tfjs-node-gpu';
const VERSION = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).peerDependencies[PACKAGE];
/** The channel's index did not load, or curl could not resolve, connect or get an answer. */
const UNREACHABLE = /Subdir \S+ not loaded|Download error \((5|6|7|28|35|52|56)\)/;

function installLibrary() {
  const args = ['create', '-y', '-p', LIBRARY_FOLDER, '--override-channels', '-c', 'conda-forge', LIBRARY];
  const { error, status, stderr } = spawnSync('micromamba', args, {
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  if (error?.code === 'ENOENT') return 'micromamba is not on the PATH';
  if (error) throw error;
  if (status === 0) return undefined;
  if (UNREACHABLE.test(stderr)) return `conda-forge cannot be reached (${stderr.match(UNREACHABLE)[0]})`;
  throw new Error(`micromamba could not install ${LIBRARY}:\n${stderr}`);
}

const npm = (args, cwd, env = process.env) =>
  execFileSync('npm', ['--loglevel=error', ...args], { cwd, env, stdio: ['ignore', 'ignore', 'inherit'] });

function installPackage() {
  writeFileSync(join(FOLDER, 'package.json'), '{ "private": true }');
  npm(['install', '--ignore-scripts', '--prefer-offline', '--no-audit', `${PACKAGE}@${VERSION}`], FOLDER);
  // Without a copy of its own it finds capfit's, further up the tree, as it would in a user's project.
  rmSync(join(MODULES, '@tensorflow/tfjs-core'), { recursive: true });
}

function compileBinding() {
  const home = join(MODULES, PACKAGE);
  symlinkSync(relative(home, LIBRARY_FOLDER), join(home, 'deps'));
  // Node's own headers, where it came with them, spare node-gyp a download.
  const prefix = dirname(dirname(process.execPath));
  const headers = existsSync(join(prefix, 'include/node/node_api.h')) && { npm_config_nodedir: prefix };
  const command = 'node-gyp rebuild --module_name=tfjs_binding --module_path="$PWD/lib/napi-v8" --napi_build_version=8';
  // npm puts its own node-gyp on the PATH.
  npm(['exec', '--call', command], home, { ...headers, ...process.env });
}

/** Builds it unless that is done. Returns the reason if conda-forge is not to be had, and throws on any other failure. */
export function buildPackage() {
  const contents = `${PACKAGE}@${VERSION} on ${LIBRARY}`;
  if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === contents) return undefined;
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  const obstacle = installLibrary();
  if (obstacle) return obstacle;
  installPackage();
  compileBinding();
  writeFileSync(STAMP, contents);
  console.log(`built ${contents} in ${relative(ROOT, FOLDER)}`);
  return undefined;
}
