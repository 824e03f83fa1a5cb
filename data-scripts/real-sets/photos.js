// The real pictures: film scans with their restorations, and undamaged photographs and pages.
import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import sharp from 'sharp';
import { readImage } from '../../dist/io/image-file.js';
import { damage } from '../pictures.js';

const writePng = (path, { data, width, height, channels }) =>
  sharp(data, { raw: { width, height, channels } })
    .toColourspace(channels === 1 ? 'b-w' : 'srgb')
    .toFile(path);

/** `sources` gives each file's path in the repository. */
function convertEach(sources, convertOne) {
  const files = Object.keys(sources);
  return {
    paths: Object.values(sources),
    files,
    async convert(checkedOut, folder) {
      for (const [index, file] of files.entries()) await convertOne(checkedOut[index], join(folder, file));
    },
  };
}

const SIDE = 640;

/** Keeps the middle, of up to 640 pixels each way. */
async function cropMiddle(source, file) {
  const whole = await sharp(source).metadata();
  const [width, height] = [Math.min(SIDE, whole.width), Math.min(SIDE, whole.height)];
  await sharp(source)
    .extract({ left: (whole.width - width) >> 1, top: (whole.height - height) >> 1, width, height })
    .toColourspace(whole.channels === 1 ? 'b-w' : 'srgb')
    .toFile(file);
}

const SET12 = 'TrainingCodes/DnCNN_TrainingCodes_DagNN_v1.1/testsets/Set12';
const SET12_NUMBERS = [1, 2, 3, 4, 5, 6, 7];
const set12Files = (n) => [`grey-${n}.png`, `saltpepper10/grey-${n}.png`, `saltpepper10/grey-${n}.mask.png`];

async function convertSet12(sources, folder) {
  for (const [index, number] of SET12_NUMBERS.entries()) {
    const [cleanFile, damagedFile, maskFile] = set12Files(number).map((file) => join(folder, file));
    const { image, mask } = damage((await readImage(sources[index])).image, ['saltAndPepper']);
    await Promise.all([copyFile(sources[index], cleanFile), writePng(damagedFile, image), writePng(maskFile, mask)]);
  }
}

/** `title` is a scan's name in the repository, and `corners` has the left and top of each piece that is scored. */
const SCANS = [
  {
    name: 'c50',
    title: 'cinestill50d_half_1',
    corners: [
      [20, 0],
      [600, 0],
      [20, 400],
      [600, 400],
    ],
  },
  {
    name: 'c800a',
    title: 'cinestill800t_half_1',
    corners: [
      [0, 0],
      [0, 400],
      [590, 100],
    ],
  },
  // No default was chosen on this one, so that it can show what to expect of other scans.
  {
    name: 'c800b',
    title: 'cinestill800t_half_5',
    kind: 'held-out-scan',
    corners: [
      [100, 100],
      [800, 100],
      [100, 550],
      [800, 550],
    ],
  },
];
const PIECE = { width: 512, height: 400 };
/** A pixel counts as damaged where the restoration changed a colour by more than this, which JPEG's noise rarely does. */
const MOST_NOISE = 8;
const pieceFiles = ({ name, kind = 'scan' }, piece) =>
  ['damaged', 'clean', 'mask'].map((role) => `scored/${kind}/${name}-${piece + 1}.${role}.png`);

async function convertScans(sources, folder) {
  for (const [index, { name, corners }] of SCANS.entries()) {
    const [scan, restoration] = sources.slice(2 * index);
    await copyFile(scan, join(folder, `real/film-${name}.jpg`));
    for (const [piece, [left, top]] of corners.entries()) {
      const cut = (source) =>
        sharp(source, { ignoreIcc: true })
          .extract({ left, top, ...PIECE })
          .raw()
          .toBuffer();
      const [damaged, clean] = [await cut(scan), await cut(restoration)];
      const mask = new Uint8Array(PIECE.width * PIECE.height);
      damaged.forEach((value, at) => {
        if (Math.abs(value - clean[at]) > MOST_NOISE) mask[Math.floor(at / 3)] = 255;
      });
      const [damagedFile, cleanFile, maskFile] = pieceFiles(SCANS[index], piece).map((file) => join(folder, file));
      await writePng(damagedFile, { ...PIECE, data: damaged, channels: 3 });
      await writePng(cleanFile, { ...PIECE, data: clean, channels: 3 });
      await writePng(maskFile, { ...PIECE, data: mask, channels: 1 });
    }
  }
}

const BSD_NUMBERS = Array.from({ length: 17 }, (_, index) => String(4 * index).padStart(4, '0'));
const URBAN_NUMBERS = ['006', '010', '016', '020', '026', '030', '036', '040', '046', '050'];

/** @type {Record<string, import('./fetch-set.js').RealSet>} */
export const PHOTO_SETS = {
  scans: {
    credit: "Film scans and an expert's restorations, by Ivanova, Williamson and Henderson (2023)",
    repository: 'daniela997/FilmDamageSimulator',
    commit: 'd866daa6cef46d207f171fa5e94fd920ff2bd304',
    paths: SCANS.flatMap(({ title }) => ['input', 'target'].map((role) => `static/images/${role}_${title}.jpg`)),
    megabytes: 4,
    folder: 'photos',
    files: SCANS.flatMap((scan) => [
      `real/film-${scan.name}.jpg`,
      ...scan.corners.flatMap((_, piece) => pieceFiles(scan, piece)),
    ]),
    convert: convertScans,
  },
  bsd: {
    credit: 'Photographs of CBSD68, from the Berkeley Segmentation Dataset of Martin, Fowlkes, Tal and Malik (2001)',
    repository: 'clausmichele/CBSD68-dataset',
    commit: '51a07a95884ac7c8bdd5d1614f9da781adc3c4a0',
    megabytes: 5,
    folder: 'photos/clean',
    ...convertEach(
      Object.fromEntries(BSD_NUMBERS.map((n) => [`bsd-${n}.png`, `CBSD68/original_png/${n}.png`])),
      copyFile,
    ),
  },
  urban: {
    credit: 'Photographs of Urban100, collected by Huang, Singh and Ahuja (2015)',
    repository: 'jbhuang0604/SelfExSR',
    commit: '8f6dd8c1d20cb7e8792a7177b4f6fd677633f598',
    megabytes: 13,
    folder: 'photos/clean',
    ...convertEach(
      Object.fromEntries(
        URBAN_NUMBERS.map((n) => [`urban-${n}.png`, `data/Urban100/image_SRF_4/img_${n}_SRF_4_HR.png`]),
      ),
      cropMiddle,
    ),
  },
  pages: {
    credit: 'Scanned pages, from the tests of Tesseract OCR',
    repository: 'tesseract-ocr/test',
    commit: '232ff181c66516116ec0e84c4963f70de15050fd',
    megabytes: 1,
    folder: 'photos/clean',
    ...convertEach(
      {
        'page-8071-0933B.png': 'testing/8071_093.3B.tif',
        'page-eurotext.png': 'testing/eurotext.tif',
        'page-hebtypo.png': 'testing/hebtypo.jpg',
      },
      cropMiddle,
    ),
  },
  set12: {
    credit: 'The Set12 photographs, as collected by Zhang, Zuo, Chen, Meng and Zhang (2017)',
    repository: 'cszn/DnCNN',
    commit: 'e93b27812d3ff523a3a79d19e5e50d233d7a8d0a',
    paths: SET12_NUMBERS.map((number) => `${SET12}/0${number}.png`),
    megabytes: 0.3,
    folder: 'images',
    files: SET12_NUMBERS.flatMap(set12Files),
    convert: convertSet12,
  },
  kodak: {
    credit: "Crops of two photographs of Kodak's suite",
    repository: 'cszn/FFDNet',
    commit: 'e787f46df2f374ff3591186706229cb9a0591fea',
    megabytes: 1,
    folder: 'images',
    ...convertEach(
      { 'colour-1.png': 'testsets/Kodak24/kodim05.png', 'colour-2.png': 'testsets/Kodak24/kodim23.png' },
      copyFile,
    ),
  },
};
