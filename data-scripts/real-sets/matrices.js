// The real matrices. Each is written as it is, and with seeded damage.
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeNpy } from '../../dist/io/npy/write.js';
import { RDATASETS, readCsv, selectColumns, writeCsv } from './csv.js';
import { readMatVariable } from './mat-file.js';
import { shiftAndHide, withOutages } from './matrix-damage.js';

function matrixOf(rows, cols, valueAt) {
  const data = new Float32Array(rows * cols).map((_, at) => valueAt(Math.floor(at / cols), at % cols));
  return { data, rows, cols };
}

/** A cell that is no number, such as R's NA, becomes NaN. */
const matrixOfCells = (cells) => matrixOf(cells.length, cells[0].length, (row, col) => parseFloat(cells[row][col]));

async function writeWithDamage(folder, name, matrix) {
  await writeNpy(join(folder, `${name}.npy`), matrix);
  await writeNpy(join(folder, `${name}.damaged.npy`), shiftAndHide(matrix));
}

const outputsOf = (name, ...others) => ({
  folder: 'matrices',
  files: [`${name}.npy`, `${name}.damaged.npy`, ...others],
});

const CAR_MEASURES = 'Price Displacement BHP Torque Acceleration TopSpeed MPG Weight Length Width Height'.split(' ');

async function convertCars([source], folder) {
  const table = await readCsv(source);
  // This copy has renamed the first column.
  table[0][0] = 'Maker';
  await writeCsv(join(folder, 'topgear.csv'), table);
  await writeWithDamage(folder, 'topgear', matrixOfCells(selectColumns(table, CAR_MEASURES).slice(1)));
}

/** A row is 64 pixels, and then the digit that they show. */
async function convertDigits([source], folder) {
  await writeWithDamage(folder, 'digits', matrixOfCells((await readCsv(source)).map((row) => row.slice(0, 64))));
}

/** A row is a sample's name, its octane number, and then its spectrum. */
async function convertOctane([source], folder) {
  const [, ...samples] = await readCsv(source);
  await writeWithDamage(folder, 'octane', matrixOfCells(samples.map((row) => row.slice(2))));
}

async function convertDemand([source], folder) {
  const HALF_HOURS = 48;
  const [, ...demand] = selectColumns(await readCsv(source), ['Demand']);
  const days = matrixOf(demand.length / HALF_HOURS, HALF_HOURS, (day, time) => demand[day * HALF_HOURS + time][0]);
  await writeWithDamage(folder, 'elec', days);
  await writeNpy(join(folder, 'elec.gaps.npy'), withOutages(days));
}

/** A row is one day at one station. */
async function convertMetro([source], folder) {
  const [stations, days, times] = [80, 25, 108];
  const counts = await readMatVariable(source, 'tensor');
  const countAt = (row, time) => counts[Math.floor(row / days) + stations * ((row % days) + days * time)];
  await writeWithDamage(folder, 'metro', matrixOf(stations * days, times, countAt));
}

/** Of the pixels of a picture `width` wide, the index of the nth in its even rows and even columns. */
const halvedPixel = (n, width) => 2 * width * Math.floor(n / (width / 2)) + 2 * (n % (width / 2));

/** A row is the spectrum of one pixel. */
async function convertJasper([source], folder) {
  const [side, bands] = [100, 198];
  const spectra = await readMatVariable(source, 'Y');
  const valueAt = (pixel, band) => spectra[halvedPixel(pixel, side) * bands + band];
  await writeWithDamage(folder, 'jasper', matrixOf(side ** 2 / 4, bands, valueAt));
}

/** A column is the face under one light, at half its size. A binary PGM file ends with its pixels. */
async function convertFaces([source], folder) {
  const [width, height] = [168, 192];
  const names = (await readdir(source)).filter((name) => /E[+-]\d+\.pgm$/.test(name)).sort();
  const files = await Promise.all(names.map((name) => readFile(join(source, name))));
  const faces = files.map((bytes) => bytes.subarray(-width * height));
  const valueAt = (pixel, face) => {
    const corner = halvedPixel(pixel, width);
    return Math.round([0, 1, width, width + 1].reduce((total, step) => total + faces[face][corner + step], 0) / 4);
  };
  await writeWithDamage(folder, 'yale', matrixOf((width * height) / 4, faces.length, valueAt));
}

/** @type {Record<string, import('./fetch-set.js').RealSet>} */
export const MATRIX_SETS = {
  topgear: {
    credit: "Cars of the BBC's Top Gear, collected by Alfons for robustHD",
    repository: 'STAN-UAntwerp/robpy',
    commit: '2130423ec60456f8d65f036e417126bd97450190',
    paths: ['robpy/datasets/data/topgear.csv'],
    megabytes: 0.1,
    ...outputsOf('topgear', 'topgear.csv'),
    convert: convertCars,
  },
  digits: {
    credit: 'Handwritten digits, by Alpaydin and Kaynak',
    repository: 'vishalburri/BACKPROPAGATION-NN',
    commit: '3b89fb7ed142ee44b511b0f60f76bc21eebdfa3a',
    paths: ['optdigits.tes'],
    megabytes: 0.3,
    ...outputsOf('digits'),
    convert: convertDigits,
  },
  octane: {
    credit: 'Near-infrared spectra of petrol, by Esbensen, Schönkopf and Midtgaard',
    repository: 'core-skills/06-multivariate-analysis',
    commit: '465e804d2913065a237ea9835b939a6c48d09b59',
    paths: ['data/octane.csv'],
    megabytes: 0.1,
    ...outputsOf('octane'),
    convert: convertOctane,
  },
  elec: {
    credit: "Victoria's demand for electricity, from the Australian Energy Market Operator, by way of Rdatasets",
    ...RDATASETS,
    paths: ['csv/tsibbledata/vic_elec.csv'],
    megabytes: 3,
    ...outputsOf('elec', 'elec.gaps.npy'),
    convert: convertDemand,
  },
  metro: {
    credit: "Passengers of Hangzhou's metro, by way of Chen's transdim",
    repository: 'xinychen/transdim',
    commit: '99a31275f12504f59b0c3d3debd50fea92b2e973',
    paths: ['datasets/Hangzhou-data-set/tensor.mat'],
    megabytes: 0.3,
    ...outputsOf('metro'),
    convert: convertMetro,
  },
  jasper: {
    credit: "Jasper Ridge as seen by NASA's AVIRIS spectrometer, by way of Zhu",
    repository: 'MeiShaohui/Spectral-Variability-Augmented-Sparse-Unmixing',
    commit: '9e3e2264f0b4547780d6da79f69973f93599bb45',
    paths: ['data/jasperRidge2_R198.mat'],
    megabytes: 3,
    ...outputsOf('jasper'),
    convert: convertJasper,
  },
  yale: {
    credit: 'One face of the Yale Face Database B, by Georghiades, Belhumeur and Kriegman',
    repository: 'Uranium2/recognition',
    commit: '55008b5f2ab707eb7ae4464daa727d30b858d488',
    paths: ['CroppedYale/yaleB05'],
    megabytes: 2,
    ...outputsOf('yale'),
    convert: convertFaces,
  },
};
