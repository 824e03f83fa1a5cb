// An `Estimate` on the device. The picture goes up once, a pass gives back only what it has learnt, and the planes come back
// at the end.
import type { Colours, Size } from '../../../core/colours.js';
import { quantile } from '../../../core/statistics.js';
import { PATCH_CLASSES, PATCH_SIDE } from '../../patch-constants.js';
import { pairCount } from '../../factors.js';
import type { PatchModel } from '../../patches.js';
import { PASS, type Band, type DamageRule, type Estimate, type PatchMoments } from '../../restoration.js';
import { predictBand, SIZE, writeModel, type DeviceModel } from '../patches.js';
import { shifted, type Launch, type Session, type View } from '../session.js';
import { sampleParams, writeBytes } from './samples.js';

const MOMENTS = PATCH_CLASSES * (pairCount(SIZE) + 1);

type Bindings = { buffers: Record<string, View>; params: Launch['params'] };

function fillSmoothly(session: Session, fine: View, { width, height }: Size): void {
  const half = { width: Math.ceil(width / 2), height: Math.ceil(height / 2) };
  const coarse = session.allocate(half.width * half.height);
  const launch = (entry: string, threads: number): void =>
    session.launch(
      { files: ['restoration/fill'], entry },
      { buffers: { fine, coarse }, params: { width, height }, threads, operationsPerThread: 50 },
    );
  launch('shrink', half.width * half.height);
  if (half.width * half.height > 1) fillSmoothly(session, coarse, half);
  launch('spread', width * height);
  session.free(coarse);
}

/** What classify.wgsl needs of a rule. */
function writeRule(session: Session, rule: DamageRule): Bindings {
  if (rule.kind !== 'odds') return { buffers: {}, params: { cap: rule.kind === 'fixed' ? rule.tau : 0 } };
  const inks = Float32Array.from(rule.inks.flatMap(({ odds, strokes, clipped }) => [odds, +strokes, +clipped]));
  return {
    buffers: {
      labels: writeBytes(session, rule.labels),
      sound: writeBytes(session, rule.sound),
      inks: session.write(inks),
    },
    params: { has_odds: true, random_odds: rule.randomOdds, boldness: rule.boldness },
  };
}

export class DeviceEstimate implements Estimate {
  /** The channels, and then a plane that is 1 where missing. */
  private readonly planes: View[];
  private readonly classifying: Bindings;
  private moments: View;
  private written?: { model: PatchModel; tables: DeviceModel };

  constructor(
    private readonly session: Session,
    private readonly colours: Colours,
    private readonly rule: DamageRule,
  ) {
    const { width, height, count } = colours;
    const [samples, missing] = [writeBytes(session, colours.data), writeBytes(session, rule.missing)];
    const pixels = width * height;
    this.planes = Array.from({ length: count + 1 }, (_, plane) => {
      const out = session.allocate(pixels);
      const params = { pixels, plane, ...sampleParams(colours) };
      session.launch(
        { files: ['restoration/start'], entry: 'start' },
        { buffers: { samples, missing, out }, params, threads: pixels, operationsPerThread: 50 },
      );
      if (plane < count) fillSmoothly(session, out, colours);
      return out;
    });
    session.free(missing);
    const { buffers, params } = writeRule(session, rule);
    this.classifying = {
      buffers: { ...buffers, samples },
      params: { ...params, ...sampleParams(colours), width, height, searches: rule.searches },
    };
    this.moments = session.allocate(MOMENTS);
  }

  async update(model: PatchModel, band: Band): Promise<number | undefined> {
    const { session, classifying } = this;
    const { width, count: channels } = this.colours;
    const { lefts, everywhere, last } = band;
    const tops = band.tops.map((top) => top - band.tops[0]);
    const [origin, pixels] = [band.tops[0] * width, (tops[tops.length - 1] + PATCH_SIDE) * width];
    const [first, end] = [band.top * width, band.bottom * width];
    const planes = session.allocate(this.planes.length * pixels);
    this.planes.forEach((plane, c) => session.copy(shifted(plane, origin), shifted(planes, c * pixels), pixels));

    const tables = this.tablesOf(model);
    const results = predictBand(session, tables, { planes, channels, pixels, width, lefts, tops, everywhere });
    const common = {
      buffers: { ...classifying.buffers, ...tables, ...results, planes },
      params: { ...classifying.params, origin, pixels, first, end, last, lefts: lefts.length },
    };
    session.launch(
      { files: ['restoration/classify'], entry: 'classify_pixel', sizes: PASS },
      { ...common, threads: pixels, operationsPerThread: 300 },
    );
    if (band.learnt.length > 0) this.learn(common, band.learnt);
    this.planes.forEach((plane, c) =>
      session.copy(shifted(planes, c * pixels + first - origin), shifted(plane, first), end - first),
    );
    const variances = last ? session.read(shifted(results.sums, pixels), new Float32Array(pixels)) : undefined;
    session.free(planes, ...Object.values(results));
    return variances && quantile(await variances, 0.5, (variance) => (variance < 0 ? NaN : variance));
  }

  takeMoments(): Promise<PatchMoments> {
    const moments = this.session.take(this.moments, new Float32Array(MOMENTS));
    this.moments = this.session.allocate(MOMENTS);
    return moments;
  }

  async finish(): Promise<Float32Array[]> {
    const { session, rule } = this;
    session.free(
      this.moments,
      ...Object.values(this.classifying.buffers),
      ...Object.values(this.written?.tables ?? {}),
    );
    const planes = await Promise.all(
      this.planes.map((plane) => session.take(plane, new Float32Array(rule.missing.length))),
    );
    rule.missing.set(planes.pop() as Float32Array);
    return planes;
  }

  private tablesOf(model: PatchModel): DeviceModel {
    if (this.written?.model !== model) {
      this.session.free(...Object.values(this.written?.tables ?? {}));
      this.written = { model, tables: writeModel(this.session, model) };
    }
    return this.written.tables;
  }

  private learn({ buffers, params }: Bindings, patches: Int32Array): void {
    const { session, moments } = this;
    const count = patches.length;
    const own = { learnt: session.write(patches), centred: session.allocate((SIZE + 2) * count) };
    const kernel = { files: ['restoration/learn'], sizes: PASS };
    const common = { buffers: { ...buffers, ...own, moments }, params: { ...params, count } };
    session.launch({ ...kernel, entry: 'centre' }, { ...common, threads: count, operationsPerThread: 2 * SIZE ** 2 });
    session.launchSteps(
      { ...kernel, entry: 'add_moments' },
      { ...common, threads: MOMENTS, operationsPerThread: 10 },
      count,
    );
    session.free(...Object.values(own));
  }
}
