// EXIF is a TIFF file without pixels. The image library neither reads these tags from a TIFF nor writes them to one, so
// they are carried across here.

interface Tag {
  id: number;
  type: number;
  count: number;
  /** Little-endian. */
  value: Buffer;
  /** The directory that it points to. */
  children?: Tag[];
}

const ORIENTATION = 274;
const IPTC = 33723;
const [RESOLUTIONS, RESOLUTION_UNIT] = [[282, 283], 296];
const [THUMBNAIL, THUMBNAIL_BYTES] = [513, 514];
// EXIF, GPS.
const DIRECTORIES = [34665, 34853];
// Document, description, make, model, page, software, date, artist, computer, rating, copyright, and those of Windows.
const DESCRIPTIVE = [269, 270, 271, 272, 285, 305, 306, 315, 316, 18246, 33432, 40091, 40092, 40093, 40094, 40095];
// The maker's note and the interoperability directory hold offsets, which would be wrong once moved.
const UNMOVABLE = [37500, 40965];
// Bytes of a value, by its type. A fraction is two words of four.
const SIZES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4];
const [SHORT, LONG, FRACTIONS] = [3, 4, [5, 10]];
const ENTRY_BYTES = 12;

const isBigEndian = (tiff: Buffer): boolean => tiff[0] === 0x4d;

function numberAt(tiff: Buffer, at: number, bytes: number): number {
  return isBigEndian(tiff) ? tiff.readUIntBE(at, bytes) : tiff.readUIntLE(at, bytes);
}

function entriesAt(tiff: Buffer, directory: number): number[] {
  return Array.from({ length: numberAt(tiff, directory, 2) }, (_, index) => directory + 2 + ENTRY_BYTES * index);
}

function firstDirectory(tiff: Buffer): number {
  if (numberAt(tiff, 2, 2) !== 42) throw new RangeError('not a classic TIFF structure');
  return numberAt(tiff, 4, 4);
}

function readTags(tiff: Buffer, directory: number, wanted: (id: number) => boolean): Tag[] {
  const entries = entriesAt(tiff, directory).filter((entry) => wanted(numberAt(tiff, entry, 2)));
  return entries.flatMap((entry): Tag[] => {
    const [id, type, count] = [numberAt(tiff, entry, 2), numberAt(tiff, entry + 2, 2), numberAt(tiff, entry + 4, 4)];
    const [bytes, pointer] = [count * SIZES[type], numberAt(tiff, entry + 8, 4)];
    if (DIRECTORIES.includes(id)) {
      const children = readTags(tiff, pointer, (child) => ![...UNMOVABLE, ...DIRECTORIES].includes(child));
      return [{ id, type: LONG, count: 1, value: Buffer.alloc(4), children }];
    }
    const start = bytes > 4 ? pointer : entry + 8;
    if (!bytes || start + bytes > tiff.length) return [];
    const value = Buffer.from(tiff.subarray(start, start + bytes));
    const word = FRACTIONS.includes(type) ? 4 : SIZES[type];
    if (isBigEndian(tiff) && id !== IPTC)
      for (let at = 0; at < bytes; at += word) value.subarray(at, at + word).reverse();
    return [{ id, type, count, value }];
  });
}

function descriptiveTags(tiff: Buffer): Tag[] {
  return readTags(tiff, firstDirectory(tiff), (id) => [...DESCRIPTIVE, ...DIRECTORIES, IPTC].includes(id));
}

/** A little-endian directory that will stand at `start`, with its long values after it. `kept` are finished entries. */
function directoryOf(tags: Tag[], start: number, kept: Buffer[] = []): Buffer {
  let end = start + 2 + ENTRY_BYTES * (tags.length + kept.length) + 4;
  const bodies: Buffer[] = [];
  const entries = tags.map(({ id, type, count, value, children }) => {
    const entry = Buffer.alloc(ENTRY_BYTES);
    entry.writeUInt16LE(id, 0);
    entry.writeUInt16LE(type, 2);
    entry.writeUInt32LE(count, 4);
    if (!children && value.length <= 4) return entry.fill(value, 8, 8 + value.length);
    const body = children ? directoryOf(children, end) : value;
    entry.writeUInt32LE(end, 8);
    bodies.push(body, Buffer.alloc(body.length % 2));
    end += body.length + (body.length % 2);
    return entry;
  });
  const all = [...kept, ...entries].sort((a, b) => a.readUInt16LE() - b.readUInt16LE());
  return Buffer.concat([Buffer.of(all.length & 255, all.length >> 8), ...all, Buffer.alloc(4), ...bodies]);
}

/** What a TIFF file says about its picture, as EXIF. Throws a RangeError if the structure is broken. */
export function exifOfTiff(tiff: Buffer): Buffer | undefined {
  const tags = descriptiveTags(tiff);
  return tags.length > 0 ? Buffer.concat([Buffer.from('II*\0\x08\0\0\0', 'latin1'), directoryOf(tags, 8)]) : undefined;
}

/** Dots per inch, across and down. Throws a RangeError if the structure is broken. */
export function dpiOfTiff(tiff: Buffer): number[] {
  const tags = readTags(tiff, firstDirectory(tiff), (id) => [...RESOLUTIONS, RESOLUTION_UNIT].includes(id));
  // Unit 1 is none, 2 an inch and 3 a centimetre.
  const scale = [0, 0, 1, 2.54][tags.find(({ id }) => id === RESOLUTION_UNIT)?.value[0] ?? 2];
  return tags
    .filter(({ id }) => RESOLUTIONS.includes(id))
    .map(({ value }) => (scale * value.readUInt32LE(0)) / value.readUInt32LE(4));
}

/** In place. It would still show what was removed from the picture. */
function eraseThumbnail(exif: Buffer): void {
  const first = firstDirectory(exif);
  const link = first + 2 + ENTRY_BYTES * numberAt(exif, first, 2);
  const second = link + 4 <= exif.length ? numberAt(exif, link, 4) : 0;
  if (second === 0) return;
  exif.fill(0, link, link + 4);
  if (second + 2 > exif.length) return;
  const entries = entriesAt(exif, second).filter((entry) => entry + ENTRY_BYTES <= exif.length);
  const [start, bytes] = [THUMBNAIL, THUMBNAIL_BYTES].map((id) => {
    const entry = entries.find((at) => numberAt(exif, at, 2) === id);
    return entry ? numberAt(exif, entry + 8, 4) : 0;
  });
  if (start > 0) exif.subarray(start, start + bytes).fill(0);
}

/** A copy that says the pixels are upright, and has no thumbnail. Throws a RangeError if the structure is broken. */
export function upright(exif: Buffer): Buffer {
  const copy = Buffer.from(exif);
  descriptiveTags(copy);
  eraseThumbnail(copy);
  for (const entry of entriesAt(copy, firstDirectory(copy))) {
    if (numberAt(copy, entry, 2) === ORIENTATION && numberAt(copy, entry + 2, 2) === SHORT)
      copy.set(isBigEndian(copy) ? [0, 1] : [1, 0], entry + 8);
  }
  return copy;
}

/** A little-endian TIFF file with the tags added, in a new directory at its end. */
export function withExif(tiff: Buffer, exif: Buffer): Buffer {
  const tags = descriptiveTags(exif);
  const kept = entriesAt(tiff, firstDirectory(tiff))
    .map((entry) => tiff.subarray(entry, entry + ENTRY_BYTES))
    .filter((entry) => !tags.some(({ id }) => id === entry.readUInt16LE()));
  const start = tiff.length + (tiff.length % 2);
  const file = Buffer.concat([tiff, Buffer.alloc(start - tiff.length), directoryOf(tags, start, kept)]);
  file.writeUInt32LE(start, 4);
  return file;
}
