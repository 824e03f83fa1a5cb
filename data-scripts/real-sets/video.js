// The real clips. Their sources are folders of numbered frames, which become NAME.mp4 and lossless NAME.truth.mkv.
import { copyFile, readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import sharp from 'sharp';
import { locateFfmpeg } from '../../dist/io/ffmpeg/locate.js';
import { run } from './fetch-set.js';

/** Returns what ffmpeg writes to its standard output. */
async function ffmpeg(args, input) {
  const options = { encoding: 'buffer', maxBuffer: 1 << 28 };
  const running = run((await locateFfmpeg()).path, ['-v', 'error', ...args.map(String)], options);
  // If ffmpeg stops reading, its own message says why.
  running.child.stdin.on('error', () => {}).end(input);
  return (await running).stdout;
}

const DECODERS = { jpg: 'mjpeg', png: 'png', bmp: 'bmp' };
const inNumberOrder = new Intl.Collator('en', { numeric: true }).compare;

/** Gives ffmpeg the pictures in the folders, one folder after another, as a clip of 25 frames a second. */
async function convertFrames(folders, output) {
  const paths = [];
  for (const folder of folders) {
    const names = (await readdir(folder)).filter((name) => /\d\.(jpg|png|bmp)$/.test(name));
    paths.push(...names.sort(inNumberOrder).map((name) => join(folder, name)));
  }
  const pictures = [];
  for (const path of paths) pictures.push(await readFile(path));
  const input = ['-f', 'image2pipe', '-c:v', DECODERS[paths[0].slice(-3)], '-i', 'pipe:0'];
  return ffmpeg([...input, ...output], Buffer.concat(pictures));
}

const LOSSLESS_GREY = ['-c:v', 'ffv1', '-pix_fmt', 'gray'];
const H264 = ['-c:v', 'libx264', '-pix_fmt', 'yuv420p'];
// As in the clips that the benchmarks were measured on. x264's output depends on its number of threads.
const CRF_15 = [...H264, '-crf', 15, '-threads', 3];
const CRF_18 = [...H264, '-crf', 18, '-threads', 1];

const rawFrames = (format) => ['-f', 'rawvideo', '-pix_fmt', format, 'pipe:1'];

/** Writes the empty scene: for each pixel, the median of the frames in which it is labelled background. */
async function writeMedianBackground(file, frames, labels, { width, height }) {
  const pixels = width * height;
  const scene = new Uint8Array(3 * pixels).map((_, at) => {
    const seen = [];
    for (let pixel = Math.floor(at / 3); pixel < labels.length; pixel += pixels)
      if (labels[pixel] === 0) seen.push(frames[3 * pixel + (at % 3)]);
    seen.sort((a, b) => a - b);
    return Math.round((seen[(seen.length - 1) >> 1] + seen[seen.length >> 1]) / 2);
  });
  await sharp(scene, { raw: { width, height, channels: 3 } }).toFile(file);
}

/**
 * A clip whose `frames` and `labels` are folders in `root`. It is scaled to `size` if one is given, which it must be
 * for `hasBackground`.
 */
function labelledClip(
  name,
  { root, frames = 'input', labels = ['groundtruth'], quality, size, hasBackground, ...set },
) {
  const scaled = (method) => (size ? ['-vf', `scale=${size.width}:${size.height}:flags=${method}`] : []);
  return {
    ...set,
    paths: [frames, ...labels].map((folder) => `${root}/${folder}`),
    folder: 'video',
    files: [`${name}.mp4`, `${name}.truth.mkv`, ...(hasBackground ? [`${name}.background.png`] : [])],
    async convert([pictures, ...masks], folder) {
      const convertPictures = (output) => convertFrames([pictures], [...scaled('area'), ...output]);
      const convertMasks = (output) => convertFrames(masks, [...scaled('neighbor'), ...output]);
      const stem = join(folder, name);
      await convertPictures([...quality, `file:${stem}.mp4`]);
      await convertMasks([...LOSSLESS_GREY, `file:${stem}.truth.mkv`]);
      if (!hasBackground) return;
      const [colours, greys] = [await convertPictures(rawFrames('rgb24')), await convertMasks(rawFrames('gray'))];
      await writeMedianBackground(`${stem}.background.png`, colours, greys, size);
    },
  };
}

const CDNET = { credit: 'A clip of CDnet, by Goyette, Jodoin, Porikli, Konrad and Ishwar (2012)' };
const FGSEGNET = { repository: 'lim-anggun/FgSegNet', commit: '7aa31e2eba2bbe29f4725c040288e0090c453316' };
const MCV = { repository: 'mcv-m6-video/mcv-m6-2018-team8', commit: '7474522b38f9da1552889b8aef1be0603c8942dc' };
const COL780 = { repository: 'surajiitd/Computer-Vision-COL780', commit: '17bca25098c586c3f72fd6af39cbcb85aeac2284' };

const sbi = (title) => ({
  credit: 'A clip of SBI, by Maddalena and Petrosino (2015), with masks by Wang, Luo and Jodoin',
  ...FGSEGNET,
  root: `SBI2015_dataset/${title}`,
});

const ucsd = (title) => ({
  credit: "A clip of UCSD's background subtraction set, by Mahadevan and Vasconcelos (2010)",
  ...FGSEGNET,
  root: `UCSD_dataset/${title}_/${title}`,
  frames: 'in',
  quality: CRF_18,
});

const LABELLED_CLIPS = {
  highway: {
    ...CDNET,
    repository: 'ZZZZZZZJJHHH/FrameDifference',
    commit: '07919e2e14a9e0473d26f4b079b22a7d0949a276',
    root: 'highway',
    megabytes: 28,
    quality: CRF_15,
  },
  traffic: { ...CDNET, ...MCV, root: 'databases/traffic', megabytes: 16, quality: CRF_15 },
  canoe: {
    ...CDNET,
    ...COL780,
    root: 'Assignment1/data/moving_bg',
    labels: ['background gt', 'groundtruth'],
    megabytes: 20,
    quality: CRF_15,
  },
  office: {
    ...CDNET,
    repository: 'e-sha/Background-subtraction',
    commit: '6fec8854e076ca5e53fab3ec343e58935c9f56dc',
    root: 'data/office',
    megabytes: 29,
    quality: CRF_18,
  },
  fall: {
    ...CDNET,
    ...MCV,
    root: 'databases/fall',
    megabytes: 164,
    quality: CRF_18,
    size: { width: 360, height: 240 },
  },
  zoom: { ...CDNET, ...COL780, root: 'Assignment1/data/ptz', megabytes: 18, quality: CRF_18 },
  clouds: {
    credit: 'A clip from the data of the computer vision course COL780',
    ...COL780,
    root: 'Assignment1/data/illumination',
    labels: ['background gt', 'groundtruth'],
    megabytes: 30,
    quality: CRF_15,
    size: { width: 320, height: 240 },
  },
  board: { ...sbi('Board'), megabytes: 13, quality: CRF_15 },
  cavignal: { ...sbi('CaVignal'), megabytes: 10, quality: CRF_15 },
  hall: { ...sbi('HallAndMonitor'), megabytes: 40, quality: CRF_15 },
  foliage: { ...sbi('Foliage'), megabytes: 2, quality: CRF_18, size: { width: 200, height: 144 }, hasBackground: true },
  toscana: { ...sbi('Toscana'), megabytes: 4, quality: CRF_18, size: { width: 400, height: 300 }, hasBackground: true },
  fog: { ...ucsd('traffic'), megabytes: 2 },
  boats: { ...ucsd('boats'), megabytes: 2 },
  ocean: { ...ucsd('ocean'), megabytes: 1 },
  peds: { ...ucsd('peds'), megabytes: 1 },
};

/** @type {Record<string, import('./fetch-set.js').RealSet>} */
export const VIDEO_SETS = {
  ...Object.fromEntries(Object.entries(LABELLED_CLIPS).map(([name, clip]) => [name, labelledClip(name, clip)])),
  'hall-background': {
    credit: 'The empty scene of a clip of SBI, by Maddalena and Petrosino (2015)',
    repository: 'andrewssobral/mctc4bmi',
    commit: 'fbcbcd25654b818646387c3d6a64304fb60e12dd',
    paths: ['sequences/HallAndMonitor/GT_HallAndMonitor.png'],
    megabytes: 0.2,
    folder: 'video',
    files: ['hall.background.png'],
    convert: ([source], folder) => copyFile(source, join(folder, 'hall.background.png')),
  },
  lobby: {
    credit: 'The lobby clip of Li, Huang, Gu and Tian (2004)',
    repository: 'wxiao0421/onlineRPCA-matlab',
    commit: '59b20b0b4f9f1c23e39d2de9ebb78eeeae8323a1',
    paths: ['data/Lobby'],
    megabytes: 97,
    folder: 'video',
    files: ['lobby.mkv'],
    convert: (sources, folder) => convertFrames(sources, [...LOSSLESS_GREY, `file:${join(folder, 'lobby.mkv')}`]),
  },
};
