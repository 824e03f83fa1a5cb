// The real tables for regression. In each, the response is the last column.
import { copyFile, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { RDATASETS, readCsv, selectColumns, writeCsv } from './csv.js';
import { run } from './fetch-set.js';

/** Each table is its `source` in Rdatasets, with the `columns` named, and without the rows that lack a value. */
function fromRdatasets(tables) {
  const names = Object.keys(tables);
  return {
    ...RDATASETS,
    paths: names.map((name) => `csv/${tables[name].source}.csv`),
    files: names.map((name) => `${name}.csv`),
    async convert(sources, folder) {
      for (const [index, name] of names.entries()) {
        const { columns, recode = (row) => row } = tables[name];
        const [header, ...rows] = selectColumns(await readCsv(sources[index]), columns.split(' '));
        await writeCsv(join(folder, `${name}.csv`), [header, ...rows.filter((row) => !row.includes('')).map(recode)]);
      }
    },
  };
}

const CLASSIC = {
  hbk: { source: 'robustbase/hbk', columns: 'X1 X2 X3 Y' },
  stars: { source: 'robustbase/starsCYG', columns: 'log.Te log.light' },
  telephone: { source: 'robustbase/telef', columns: 'Year Calls' },
  wood: { source: 'robustbase/wood', columns: 'x1 x2 x3 x4 x5 y' },
  stackloss: { source: 'datasets/stackloss', columns: 'Air.Flow Water.Temp Acid.Conc. stack.loss' },
};

const TABLES = {
  chickweight: {
    source: 'datasets/ChickWeight',
    columns: 'Time Diet weight',
    // A letter makes the diet's number a category.
    recode: ([time, diet, weight]) => [time, `D${diet}`, weight],
  },
  engel: { source: 'quantreg/engel', columns: 'income foodexp' },
  guns: { source: 'AER/Guns', columns: 'prisoners income density law state violent' },
  hitters: {
    source: 'ISLR/Hitters',
    columns:
      'AtBat Hits HmRun Runs RBI Walks Years CAtBat CHits CHmRun CRuns CRBI CWalks League Division PutOuts Assists Errors NewLeague Salary',
  },
  k401k: { source: 'wooldridge/k401k', columns: 'mrate age ltotemp sole prate' },
  mammals: { source: 'MASS/mammals', columns: 'body brain' },
  mroz: { source: 'wooldridge/mroz', columns: 'kidslt6 kidsge6 age educ exper nwifeinc hours' },
};

const NIST = ['Norris', 'Pontius', 'NoInt1', 'Longley', 'Filip', 'Wampler1', 'Wampler2', 'Wampler3'];

/** A problem's table and its certified coefficients. A polynomial's powers are written out as columns. */
function parseNist(text) {
  const certified = [...text.matchAll(/^\s*B(\d+)\s+(\S+)\s+\S+\s*$/gm)];
  const intercept = certified[0][1] === '0';
  const numbers = Array.from({ length: certified.length - intercept }, (_, term) => term + 1);
  const [first, last] = /Data\s+\(lines (\d+) to (\d+)\)/.exec(text).slice(1).map(Number);
  const rows = text
    .split('\n')
    .slice(first - 1, last)
    .map((line) => {
      const [y, ...x] = line.trim().split(/\s+/).map(Number);
      return [...(x.length === 1 ? numbers.map((power) => x[0] ** power) : x), y];
    });
  return {
    table: [[...numbers.map((number) => `x${number}`), 'y'], ...rows],
    expected: { intercept, coefficients: certified.map((match) => Number(match[2])) },
  };
}

async function convertNist(sources, folder) {
  const answers = {};
  for (const [index, title] of NIST.entries()) {
    const { table, expected } = parseNist(await readFile(sources[index], 'utf8'));
    await writeCsv(join(folder, `${title.toLowerCase()}.csv`), table);
    answers[title.toLowerCase()] = expected;
  }
  await writeFile(join(folder, 'expected.json'), JSON.stringify(answers, null, 1));
}

/** The paper's authors publish their data in R's own format alone. */
const PAPER = { repository: 'rruimao/ACLS', commit: '35ccd9efa983416b9f7264d58d47028f56e0078a', folder: 'regression' };

/** Loads `source` in R, runs the statements, and writes the `result` that they make to `file`. */
function convertInR(statements, source, file) {
  const program = [
    'paths <- commandArgs(TRUE)',
    'loaded <- load(paths[1])',
    ...statements,
    'write.csv(result, paths[2], row.names = FALSE, quote = FALSE)',
  ];
  return run('Rscript', ['-e', program.join('; '), source, file]);
}

const NCI60_IN_R = [
  'genes <- t(gene[c("MT1E", "ARHGAP29", "MALL", "ANXA3", "MAL2", "BAMBI", "KRT19"), ])',
  'antibody <- 2^unlist(protein[which(protein[, 1] == "KRT19"), -1])',
  'result <- scale(cbind(genes, antibody), scale = FALSE)',
];
const EXAMPLE_IN_R = ['result <- get(loaded)[, c("X1", "X2", "X3", "X4", "X5", "Y")]'];

/** @type {Record<string, import('./fetch-set.js').RealSet>} */
export const REGRESSION_SETS = {
  classic: {
    credit:
      'Textbook tables with known outliers: Hawkins, Bradu and Kass (1984), Rousseeuw (1984), Rousseeuw and Leroy (1987), Brownlee (1965)',
    ...fromRdatasets(CLASSIC),
    megabytes: 0.01,
    folder: 'classic',
  },
  tables: {
    credit:
      "Tables from R's packages AER, datasets, ISLR, MASS, quantreg and wooldridge, by way of Arel-Bundock's Rdatasets, which credits each source",
    ...fromRdatasets(TABLES),
    megabytes: 0.4,
    folder: 'tables',
  },
  nist: {
    credit: "NIST's Statistical Reference Datasets for linear least squares",
    repository: 'mathnet/mathnet-numerics',
    commit: '84e9432bc1e8a6b2ae7acd32cda4175abeaeaed1',
    paths: NIST.map((title) => `data/NIST/${title}.dat`),
    megabytes: 0.03,
    folder: 'nist',
    files: [...NIST.map((title) => `${title.toLowerCase()}.csv`), 'expected.json'],
    convert: convertNist,
  },
  nci60: {
    credit:
      "NCI-60 transcript and protein profiles, from the US National Cancer Institute's CellMiner, as extracted by Sun, Mao and Zhou",
    ...PAPER,
    paths: ['Dataset/nci60.RData'],
    megabytes: 3,
    files: ['nci60-krt19.csv', 'nci60.RData'],
    async convert([source], folder) {
      await convertInR(NCI60_IN_R, source, join(folder, 'nci60-krt19.csv'));
      await copyFile(source, join(folder, 'nci60.RData'));
    },
  },
  'paper-examples': {
    credit: 'The two simulated examples of Sun, Mao and Zhou',
    ...PAPER,
    paths: ['Example/ex_1.Rdata', 'Example/ex_2.Rdata'],
    megabytes: 0.01,
    files: ['paper-example-1.csv', 'paper-example-2.csv'],
    async convert(sources, folder) {
      for (const [index, source] of sources.entries())
        await convertInR(EXAMPLE_IN_R, source, join(folder, `paper-example-${index + 1}.csv`));
    },
  },
};
