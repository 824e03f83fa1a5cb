// The first half of `Backend.regress`, with a workgroup for each line: residuals, spread, cap and tallies in one launch.
// `kept` (lines × entries) gets the inliers' residuals and NaN elsewhere. `summary` is 6 × pitch.
// uses: lines/residual group-sum
struct Params {
  first_group: u32, entries: u32, rank: u32, first: u32, pitch: u32, data_at: u32, has_gains: u32, cap: f32, share: f32, widening: f32
}
@group(0) @binding(4) var<storage> gains: array<u32>;
@group(0) @binding(5) var<storage, read_write> kept: array<u32>;
@group(0) @binding(6) var<storage, read_write> summary: array<f32>;

const BINS = 256u;
// A float's exponent and its next seven bits order as a number, so two histograms find a quantile.
var<workgroup> exponents: array<atomic<u32>, BINS>;
var<workgroup> fractions: array<atomic<u32>, BINS / 2>;
var<workgroup> found: vec2u;

fn gained_size(bits: u32, entry: u32) -> u32 {
  if (p.has_gains == 0 || is_missing(bits)) { return bits & 0x7fffffffu; }
  return select(size_bits(finite(bits) * finite(gains[entry])), NAN_BITS, is_missing(gains[entry]));
}

// The exponent of the spread, and its order among the sizes that have it.
fn find_exponent(observed: f32) -> vec2u {
  let beyond_rank = max(1, ceil((observed - f32(p.rank)) * p.share - 1e-3));
  var at = vec2u(0, u32(min(observed, f32(p.rank) + beyond_rank)));
  for (; at.x + 1 < BINS && atomicLoad(&exponents[at.x]) < at.y; at.x++) { at.y -= atomicLoad(&exponents[at.x]); }
  return at;
}

fn spread_of(start: u32, observed: f32, thread: u32) -> f32 {
  if (thread == 0) { found = find_exponent(observed); }
  let exponent = workgroupUniformLoad(&found);
  for (var entry = thread; entry < p.entries; entry += GROUP) {
    let size = gained_size(kept[start + entry], entry);
    if (size >> 23 == exponent.x && !is_missing(size)) { atomicAdd(&fractions[(size >> 16) & 127], 1); }
  }
  workgroupBarrier();
  if (thread == 0) {
    var at = vec2u(0, exponent.y);
    for (; at.x < 127 && atomicLoad(&fractions[at.x]) < at.y; at.x++) { at.y -= atomicLoad(&fractions[at.x]); }
    found = at;
  }
  return finite((exponent.x << 23) | (workgroupUniformLoad(&found).x << 16));
}

@compute @workgroup_size(GROUP)
fn classify(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let line = p.first_group + id.x;
  let start = line * p.entries;
  var seen = 0f;
  for (var entry = thread; entry < p.entries; entry += GROUP) {
    let bits = residual(line, entry);
    kept[start + entry] = bits;
    let size = gained_size(bits, entry);
    if (is_missing(size)) { continue; }
    seen += 1;
    if (p.share > 0) { atomicAdd(&exponents[size >> 23], 1); }
  }
  let observed = group_sum(seen, thread);
  var spread = 0f;
  if (p.share > 0) { spread = spread_of(start, observed, thread); }

  let cap = min(HUGE, max(p.cap, p.widening * spread));
  var tally = vec3f();
  for (var entry = thread; entry < p.entries; entry += GROUP) {
    let bits = kept[start + entry];
    let size = gained_size(bits, entry);
    if (size <= size_bits(cap)) {
      tally += vec3f(1, 0, finite(bits) * finite(bits));
    } else {
      tally.y += f32(size <= size_bits(2 * cap));
      kept[start + entry] = NAN_BITS;
    }
  }
  let report = array(observed, group_sum(tally.x, thread), group_sum(tally.y, thread), group_sum(tally.z, thread), 0, spread);
  if (thread < 6) { summary[thread * p.pitch + p.first + line] = report[thread]; }
}
