// Rolls each entry's declarations into one file that holds the public types and those they refer to. The others are not
// shipped: they name Node's modules, and a consumer's compiler would read them all.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { generateDtsBundle } from 'dts-bundle-generator';

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));

const ABORT_SIGNAL = `
// This merges with Node's or the DOM's own, and stands in where a program has neither.
declare global {
\tinterface AbortSignal {
\t\treadonly aborted: boolean;
\t}
}
`;

const entries = ['index', 'browser'].map((name) => ({
  filePath: pathOf(`../dist/${name}.d.ts`),
  output: { exportReferencedTypes: false, noBanner: true },
}));
const bundles = generateDtsBundle(entries, { preferredConfigPath: pathOf('tsconfig.types.json') });
bundles.forEach((text, index) => writeFileSync(entries[index].filePath, text + ABORT_SIGNAL));
