// Finds the package's own files, and other packages, from where it is installed.
import { createRequire } from 'node:module';
import { UnavailableError } from '../core/errors.js';

function ownRequire(): NodeJS.Require {
  try {
    const require = createRequire(import.meta.url);
    if ((require('#package') as { name: string }).name === 'capfit') return require;
  } catch {
    // In a bundle there is no such file, and perhaps no `import.meta`.
  }
  throw new UnavailableError(
    'capfit was bundled, and so has lost its kernels and other files; mark it as external (for esbuild, --external:capfit) ' +
      'and install it beside the bundle, or import capfit/browser, which bundles whole and also runs in Node',
  );
}

export const packageRequire = ownRequire();
