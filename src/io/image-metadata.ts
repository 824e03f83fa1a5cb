// What a file says about its picture, apart from the pixels, in a form that any of the formats can take back.
import { deflateSync } from 'node:zlib';
import type { Metadata as Header } from 'sharp';
import { dpiOfTiff, exifOfTiff, upright } from './exif.js';
import { bigEndian, chunk, chunksOf, typeOf } from './png-chunks.js';

/** All of it describes the picture once that has been turned upright. */
export interface Metadata {
  profile?: Buffer;
  /** Across and down. */
  dpi?: [number, number];
  /** From its TIFF header on. */
  exif?: Buffer;
  xmp?: Buffer;
  /** A JPEG's Photoshop segment. A TIFF's IPTC fields travel with its EXIF. */
  iptc?: Buffer;
  /** A PNG's own chunks of text, and of how its values are to be shown. */
  pngChunks?: Buffer[];
  /** Whether EXIF data was there, and could not be read. */
  broken?: boolean;
}

export const MM_PER_INCH = 25.4;
export const DEFAULT_DPI = 72;
const INCHES_PER_METRE = 1000 / MM_PER_INCH;
const XMP_KEYWORD = 'XML:com.adobe.xmp';
const COLOUR_CHUNKS = ['gAMA', 'cHRM', 'sRGB', 'cICP'];
const PHOTOSHOP = 'Photoshop 3.0\0';

export function isText(whole: Buffer): boolean {
  return ['tEXt', 'zTXt', 'iTXt'].includes(typeOf(whole)) && !whole.includes(XMP_KEYWORD);
}

const tiffOf = (exif: Buffer): Buffer => exif.subarray(exif.toString('latin1', 0, 4) === 'Exif' ? 6 : 0);

/** Nothing if the tags are missing, broken or absurd. */
function taggedDpi(tiff: Buffer): number[] | undefined {
  try {
    const dpi = dpiOfTiff(tiff);
    return dpi.length === 2 && dpi.every((dots) => dots >= 1 && dots < 1e6) ? dpi : undefined;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** The resolution down over that across, as a JPEG's header gives it, or else 1. */
function jfifAspect(file: Buffer): number {
  if (file.toString('latin1', 6, 10) !== 'JFIF') return 1;
  const [across, down] = [file.readUInt16BE(14), file.readUInt16BE(16)];
  return across && down ? down / across : 1;
}

/** The library reports only the resolution across, none for WebP, and 72 for a PNG that says nothing. */
function statedDpi(file: Buffer, { format, density = 0, exif }: Header, chunks: Buffer[]): number[] {
  if (format === 'png') {
    const physical = chunks.find((whole) => typeOf(whole) === 'pHYs' && whole[16] === 1);
    return physical ? [8, 12].map((at) => physical.readUInt32BE(at) / INCHES_PER_METRE) : [];
  }
  const tiff = format === 'tiff' ? file : exif && tiffOf(exif);
  const tagged = tiff && taggedDpi(tiff);
  // A JPEG states it twice, and the library chooses between them.
  if (tagged && (format !== 'jpeg' || Math.abs(tagged[0] - density) < 1)) return tagged;
  return [density, density * jfifAspect(file)];
}

function dpiOf(file: Buffer, header: Header, chunks: Buffer[]): Metadata['dpi'] {
  const [across, down] = statedDpi(file, header, chunks).map(Math.round);
  return across && down ? ((header.orientation ?? 1) > 4 ? [down, across] : [across, down]) : undefined;
}

function exifOf(file: Buffer, { format, exif }: Header): Pick<Metadata, 'exif' | 'broken'> {
  try {
    if (format === 'tiff') return { exif: exifOfTiff(file) };
    return { exif: exif && upright(tiffOf(exif)) };
  } catch (error) {
    if (error instanceof RangeError) return { broken: true };
    throw error;
  }
}

export function metadataOf(file: Buffer, header: Header): Metadata {
  const { format, icc, xmp, iptc } = header;
  const chunks = format === 'png' ? chunksOf(file) : [];
  const turned = xmp?.toString('latin1').replace(/(tiff:Orientation(?:=["']|>))\d/, (_, name: string) => `${name}1`);
  return {
    profile: icc,
    dpi: dpiOf(file, header, chunks),
    ...exifOf(file, header),
    xmp: turned ? Buffer.from(turned, 'latin1') : undefined,
    iptc: format === 'jpeg' && iptc?.toString('latin1').startsWith(PHOTOSHOP) ? iptc : undefined,
    pngChunks: chunks.filter((whole) => isText(whole) || COLOUR_CHUNKS.includes(typeOf(whole))),
  };
}

/** As the chunks of a PNG. */
export function asChunks({ profile, dpi, exif, xmp, pngChunks = [] }: Metadata): Buffer[] {
  const named = (name: string, data: Buffer): Buffer => Buffer.concat([Buffer.from(name, 'latin1'), data]);
  const perMetre = dpi?.map((dots) => bigEndian(Math.round(dots * INCHES_PER_METRE)));
  return [
    profile && chunk('iCCP', named('icc\0\0', deflateSync(profile))),
    perMetre && chunk('pHYs', Buffer.concat([...perMetre, Buffer.of(1)])),
    exif && chunk('eXIf', exif),
    xmp && chunk('iTXt', named(`${XMP_KEYWORD}\0\0\0\0\0`, xmp)),
    ...pngChunks,
  ].filter((whole) => whole !== undefined);
}

/** A JPEG file with the segment added after its other application segments. */
export function withIptc(jpeg: Buffer, iptc: Buffer): Buffer {
  let at = 2;
  while (jpeg[at + 1] >> 4 === 0xe) at += 2 + jpeg.readUInt16BE(at + 2);
  const marker = Buffer.of(0xff, 0xed, (iptc.length + 2) >> 8, (iptc.length + 2) & 255);
  return Buffer.concat([jpeg.subarray(0, at), marker, iptc, jpeg.subarray(at)]);
}
