// The work of `capfit demo`. The inputs are written too, so that a newcomer can repeat each job with its own command.
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { checkOptions, COMMON_RULES, type CommonOptions } from '../jobs/options.js';
import { InputError } from '../core/errors.js';
import { withFileErrors } from '../io/file-errors.js';
import { writeOutputs } from '../io/output-folder.js';
import { DEMO_TITLE, demoPage } from '../report/demo-page.js';
import type { Outcome } from './common.js';
import { CAR_FILES, checkTable, fitLine } from './demo-cars.js';
import { PRINT_FILES, repairPrint } from './demo-print.js';
import { separateStreet, STREET_FILES } from './demo-street.js';

const PAGE = 'index.html';
const FILES = [...PRINT_FILES, ...STREET_FILES, ...CAR_FILES, PAGE];

/** The demo's files have common names, so they replace only an earlier demo's page and the files that it names. */
async function checkFolder(folder: string): Promise<void> {
  const page = await readFile(join(folder, PAGE), 'utf8').catch(() => '');
  const isEarlier = (name: string): boolean =>
    page.includes(`<title>${DEMO_TITLE}</title>`) && (name === PAGE || page.includes(name));
  const taken = (await readdir(folder).catch(() => [])).find((name) => FILES.includes(name) && !isEarlier(name));
  if (taken) {
    throw new InputError(
      `${join(folder, taken)} is not from an earlier demo, and would be replaced; give --out a new folder`,
    );
  }
}

export async function runDemo(out: string, options: CommonOptions): Promise<Outcome> {
  const started = performance.now();
  checkOptions(options, COMMON_RULES);
  await checkFolder(out);
  const { print, street, table, line } = await writeOutputs({ folder: out, files: FILES }, (staging) =>
    withFileErrors('write', out, async () => {
      const content = {
        line: await fitLine(staging, options),
        table: await checkTable(staging, options),
        street: await separateStreet(staging, options),
        print: await repairPrint(staging, options),
      };
      await writeFile(join(staging, PAGE), demoPage(content, options.seed));
      return content;
    }),
  );
  const [page, seconds, { backend }] = [join(out, PAGE), (performance.now() - started) / 1000, line.robust];
  return {
    json: { backend, seconds, page },
    text: [
      'capfit learns what is usual in data, and sets aside what is not.',
      'On generated input, it has repaired a scratched print, found what moves in a street,',
      'found the wrong cells in a table of cars, and fitted a line in spite of them.',
      `That took ${seconds.toFixed(1)} s on the ${backend} back end. Open ${page} in a browser.`,
    ],
    warnings: [print, street, table, line.robust].flatMap(({ warnings }) => warnings),
  };
}
