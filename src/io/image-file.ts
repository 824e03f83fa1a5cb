// Single images, read and written with their values as they are stored: no colour profile is applied, and no depth is lost.
import { readFile } from 'node:fs/promises';
import type { Sharp } from 'sharp';
import { firstLineOf, InputError } from '../core/errors.js';
import { checkImageSize, type Image } from '../inpaint/image.js';
import { withExif } from './exif.js';
import { statInput, withFileErrors } from './file-errors.js';
import { formatOf, FORMATS, type Format } from './image-format.js';
import { asChunks, DEFAULT_DPI, isText, MM_PER_INCH, metadataOf, withIptc, type Metadata } from './image-metadata.js';
import { withChunks } from './png-chunks.js';
import { loadSharp, spaceOf } from './sharp.js';

export interface ImageFile {
  image: Image;
  metadata: Metadata;
  warnings: string[];
}

const SETTINGS = {
  jpeg: { quality: 98, chromaSubsampling: '4:4:4' },
  webp: { lossless: true, exact: true },
  tiff: { compression: 'deflate' },
} as const;

export async function readImage(path: string): Promise<ImageFile> {
  if (!(await statInput(path)).isFile())
    throw new InputError(`${path} is not a file; give a PNG, JPEG, WebP or TIFF image`);
  const sharp = await loadSharp();
  // From bytes, as libvips would take brackets in a name for options, and would remember a file that has since changed.
  const bytes = await withFileErrors('read', path, () => readFile(path));
  const unreadable = (error: unknown): never => {
    throw new InputError(
      `${path} is not a readable image (${firstLineOf(error)}); give a whole PNG, JPEG, WebP or TIFF file`,
    );
  };
  const open = (ignoreIcc: boolean): Sharp => sharp(bytes, { limitInputPixels: false, failOn: 'error', ignoreIcc });
  const header = await open(true).metadata().catch(unreadable);
  const { format, autoOrient, space, depth, channels, hasAlpha, pages = 1 } = header;
  if (!Object.values(FORMATS).includes(format as Format)) unreadable(`it is ${format}`);
  checkImageSize(autoOrient, path);
  if (depth !== 'uchar' && depth !== 'ushort') unreadable(`its values are ${depth}, not 8 or 16 bits`);

  const warnings = pages > 1 ? [`${path} has ${pages} pages or frames, and only the first was used`] : [];
  const converted = !['b-w', 'grey16', 'srgb', 'rgb16'].includes(space);
  if (converted) warnings.push(`${path} is in ${space}, and was converted to sRGB`);
  const [grey, deep] = [!converted && channels < 3, depth === 'ushort'];
  const read = (pipeline: Sharp): Promise<Buffer> => pipeline.raw({ depth }).toBuffer().catch(unreadable);
  // sharp's raw grey has no room for alpha, so that comes as colour, and two of its four channels are kept.
  const greyWithAlpha = grey && hasAlpha;
  const raw = await read(
    open(!converted)
      .autoOrient()
      .toColourspace(spaceOf(grey && !greyWithAlpha, deep)),
  );
  const values = deep
    ? new Uint16Array(raw.buffer, raw.byteOffset, raw.length / 2)
    : new Uint8Array(raw.buffer, raw.byteOffset, raw.length);
  const data = greyWithAlpha ? values.subarray(0, values.length / 2).map((_, at) => values[2 * at + (at & 1)]) : values;
  const image = {
    data,
    ...autoOrient,
    channels: (data.length / (autoOrient.width * autoOrient.height)) as Image['channels'],
  };
  const metadata = metadataOf(bytes, { ...header, icc: converted ? undefined : header.icc });
  if (metadata.broken) warnings.push(`the EXIF data of ${path} cannot be read, and is left out of the result`);
  return { image, metadata, warnings };
}

/** What a file of that name cannot hold of the image. */
export function lossesIn(path: string, { data, channels }: Image): string[] {
  const format = formatOf(path);
  return [
    ...(format === 'jpeg' ? ['the exact values of sound pixels'] : []),
    ...(format === 'jpeg' && channels % 2 === 0 ? ['alpha'] : []),
    ...((format === 'jpeg' || format === 'webp') && data.BYTES_PER_ELEMENT > 1 ? ['16 bits'] : []),
  ];
}

/** The metadata that only the input's own format can hold. */
export function fieldsLostIn(path: string, { iptc, xmp, pngChunks }: Metadata): string | undefined {
  if (formatOf(path) !== 'png' && pngChunks?.some(isText)) return 'text fields';
  // XMP repeats them.
  return formatOf(path) !== 'jpeg' && iptc && !xmp ? 'IPTC fields' : undefined;
}

/** In the format that the name asks for. Floats become 16 bits. */
export async function encodeImage(
  path: string,
  { data, width, height, channels }: Image,
  metadata: Metadata = {},
): Promise<Buffer> {
  const sharp = await loadSharp();
  const format = formatOf(path) as Format;
  const values =
    data instanceof Float32Array ? new Uint16Array(data.length).map((_, at) => Math.round(65535 * data[at])) : data;
  const deep = values instanceof Uint16Array;
  const space = spaceOf(channels < 3, deep && (format === 'png' || format === 'tiff'));
  const pixels = sharp(values, { raw: { width, height, channels }, limitInputPixels: false });
  try {
    // sharp attaches a profile only by converting to it, and EXIF only as text, but it keeps what its input has.
    const plain = await pixels
      .toColourspace(spaceOf(channels < 3, deep))
      .png({ compressionLevel: format === 'png' ? 6 : 0 })
      .toBuffer();
    const tagged = withChunks(plain, asChunks(metadata));
    if (format === 'png') return tagged;
    const { exif, iptc, dpi: [across, down] = [DEFAULT_DPI, DEFAULT_DPI] } = metadata;
    const resolution = format === 'tiff' && { xres: across / MM_PER_INCH, yres: down / MM_PER_INCH };
    const file = await sharp(tagged, { limitInputPixels: false })
      .keepMetadata()
      .toColourspace(space)
      .toFormat(format, { ...SETTINGS[format], ...resolution })
      .toBuffer();
    return format === 'tiff' && exif ? withExif(file, exif) : format === 'jpeg' && iptc ? withIptc(file, iptc) : file;
  } catch (error) {
    throw new InputError(`the image cannot be written as ${path} (${firstLineOf(error)}); use PNG`);
  }
}
