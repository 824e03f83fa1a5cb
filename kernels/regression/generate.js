// Writes program.ts from the compiled estimator. `npm run build` runs this between tsc and asc.
import { writeFileSync } from 'node:fs';
import { translate } from '../../dist/backend/simd/translate.js';
import { STAGES } from '../../dist/regression/estimator/stages.js';
import { state } from '../../dist/regression/estimator/state.js';

const shared = Object.values(state).map(({ variable }) => variable);
writeFileSync(new URL('program.ts', import.meta.url), translate(Object.values(STAGES), shared));
