// The first half of `FactorKernels.classify`, with a thread for each entry of a block of `rows` × `cols` from row `first` on.
// `variables` is 5 × pitch and `observations` 3 × cols, with the rule's fields as rows. Three matrices of the block's shape
// are rewritten for factors/tally:
//   bins     from w·u to the entry's bin, or to −1 if it is missing
//   freedom  from uᵀ C u to an inlier's keep, which is positive, or else 0
//   squares  from wᵀ S w to an inlier's r² / v, or else 0
// uses: numbers
struct Params {
  first_group: u32, rows: u32, cols: u32, first: u32, pitch: u32, values_at: u32, precisions_at: u32, scores_at: u32,
  has_scores: u32, cut: f32
}
@group(0) @binding(1) var<storage> values: array<u32>;
@group(0) @binding(2) var<storage> variables: array<u32>;
@group(0) @binding(3) var<storage> observations: array<f32>;
@group(0) @binding(4) var<storage, read_write> precisions: array<f32>;
@group(0) @binding(5) var<storage, read_write> scores: array<f32>;
@group(0) @binding(6) var<storage, read_write> bins: array<f32>;
@group(0) @binding(7) var<storage, read_write> freedom: array<f32>;
@group(0) @binding(8) var<storage, read_write> squares: array<f32>;

struct Variable { noise: f32, size: f32, slack: f32, least_cap: f32, most_cap: f32 }
struct Classified { signed_precision: f32, score: f32, bin: f32, freedom: f32, square: f32 }

fn field(index: u32, row: u32) -> f32 { return finite(variables[index * p.pitch + p.first + row]); }

// The exponent of z⁴ is the bin.
fn bin_of(z: f32) -> f32 {
  let limited = min(z, 1e9);
  let square = limited * limited;
  return clamp(f32(size_bits(square * square) >> 23) - 127 + HISTOGRAM_BINS / 2, 0, HISTOGRAM_BINS - 1);
}

fn classify_value(item: u32, value: f32) -> Classified {
  let row = item / p.cols;
  let col = item % p.cols;
  let own = Variable(field(0, row), field(1, row), field(2, row), field(3, row), field(4, row));
  let residual = value - bins[item];
  let noise = own.noise * observations[col] + observations[p.cols + col] * own.size;
  let q = max(vec2f(freedom[item], squares[item]), vec2f());
  let k = max(1 - max(precisions[p.precisions_at + item], 0) * q, vec2f(LEAST_KEEP));
  let keep = k.x * k.y;
  let deviation = sqrt(noise + own.slack + q.x / k.x + q.y / k.y);
  let size = abs(residual);
  let z = size / (keep * deviation);
  let limit = min(p.cut, max(LEAST_CUT, TAIL_CUT * sqrt(sqrt(own.size) / deviation)));
  let standardised = residual / sqrt(noise);
  if (size <= own.least_cap || (size <= own.most_cap && z <= limit)) {
    return Classified(1 / noise, standardised, bin_of(z), keep, standardised * standardised);
  }
  let share = observations[2 * p.cols + col] * OUTLIER_PULL / max(z, OUTLIER_PULL);
  return Classified(-share / deviation / deviation, share * residual / deviation, bin_of(z), 0, 0);
}

@compute @workgroup_size(GROUP)
fn classify_entry(@builtin(global_invocation_id) id: vec3u) {
  let item = p.first_group * GROUP + id.x;
  if (item >= p.rows * p.cols) { return; }
  let bits = values[p.values_at + item];
  var result = Classified(0, 0, -1, 0, 0);
  if (!is_missing(bits)) { result = classify_value(item, finite(bits)); }
  precisions[p.precisions_at + item] = result.signed_precision;
  if (p.has_scores != 0) { scores[p.scores_at + item] = result.score; }
  bins[item] = result.bin;
  freedom[item] = result.freedom;
  squares[item] = result.square;
}
