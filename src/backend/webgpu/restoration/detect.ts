// `Restorer.detect`: a tile's own bytes go up, and its answers come back as integers.
import { cropOf, type Box, type Colours } from '../../../core/colours.js';
import { DETECTOR, type Detection, type Detector, type Tile } from '../../restoration.js';
import type { NetworkRunner } from '../network.js';
import type { Session, View } from '../session.js';
import { sampleParams, writeBytes } from './samples.js';

const RECORD_WORDS = 3;
const FEATURES = 8;

function viewsOf(session: Session, colours: Colours, seen: Box): Record<'upright' | 'turned', View> {
  const { width, height } = seen;
  const pixels = width * height;
  const [columns, rows] = [Math.min(width, colours.width - seen.left), Math.min(height, colours.height - seen.top)];
  const inside = { ...seen, width: columns, height: rows };
  const views = { upright: session.allocate(FEATURES * pixels), turned: session.allocate(FEATURES * pixels) };
  const own = {
    samples: writeBytes(session, cropOf(colours.data, colours.width, inside, colours.step)),
    tones: session.allocate(4 * pixels),
    details: session.allocate(4 * pixels),
  };
  const params = { width, height, columns, rows, ...sampleParams(colours) };
  for (const entry of ['find_tones', 'find_details', 'find_features']) {
    session.launch(
      { files: ['restoration/features'], entry, sizes: DETECTOR },
      { buffers: { ...own, ...views }, params, threads: pixels, operationsPerThread: 1000 },
    );
  }
  session.free(...Object.values(own));
  return views;
}

function unpack(records: Int32Array, kept: Box, { width, count }: Colours, detection: Detection): void {
  const { logOdds, kinds, opacities, values } = detection;
  for (let y = kept.top, at = 0; y < kept.top + kept.height; y++) {
    for (let pixel = y * width + kept.left, end = pixel + kept.width; pixel < end; pixel++, at += RECORD_WORDS) {
      // Each array keeps the low bits.
      logOdds[pixel] = records[at];
      kinds[pixel] = records[at] >> 16;
      opacities[pixel] = records[at] >> 24;
      values[count * pixel] = records[at + 1];
      if (count === 1) continue;
      values[count * pixel + 1] = records[at + 1] >> 16;
      values[count * pixel + 2] = records[at + 2];
    }
  }
}

export async function detect(
  session: Session,
  runner: NetworkRunner,
  ...[detector, colours, { seen, kept }, detection]: [Detector, Colours, Tile, Detection]
): Promise<void> {
  const { width, height } = seen;
  const views = viewsOf(session, colours, seen);
  const upright = runner.run(detector.network, views.upright, seen);
  const turned = runner.run(detector.network, views.turned, { width: height, height: width });
  const pixels = kept.width * kept.height;
  const records = session.allocate(RECORD_WORDS * pixels);
  const lettering = detector.upright.reduce((bits, isSet, kind) => bits | (Number(isSet) << kind), 0);
  session.launch(
    { files: ['restoration/record'], entry: 'record', sizes: { ...DETECTOR, RECORD_WORDS } },
    {
      buffers: { upright, turned, records },
      params: {
        ...{ width, height, left: kept.left - seen.left, top: kept.top - seen.top },
        ...{ columns: kept.width, rows: kept.height, kinds: detector.kinds.length, lettering, channels: colours.count },
      },
      threads: pixels,
      operationsPerThread: 500,
    },
  );
  session.free(upright, turned);
  unpack(await session.take(records, new Int32Array(RECORD_WORDS * pixels)), kept, colours, detection);
}
