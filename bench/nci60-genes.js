import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { hasData, measurePeer } from './harness.js';

/** Each gene's expression in NCI-60's cell lines, or undefined if the data or R is missing. */
export async function readGenes(scratch) {
  if (!hasData('regression/nci60.RData')) return undefined;
  const [source, path] = [join(process.env.CAPFIT_DATA, 'regression/nci60.RData'), join(scratch, 'genes.bin')];
  const shape = await measurePeer('nci60-genes.R', [source, path], 1);
  if (!shape) return undefined;
  const values = new Float64Array(new Uint8Array(await readFile(path)).buffer);
  return Array.from({ length: shape.genes }, (_, gene) =>
    values.subarray(gene * shape.lines, (gene + 1) * shape.lines),
  );
}
