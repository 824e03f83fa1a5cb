// `PatchKernels.predict` for a band of `pixels` pixels. `planes` has its channels, and then a plane that is 1 where missing.
// `corners` has the lefts, the tops, and then for each column and each row the number of the corner there, or −1.
// A thread for each of a block's `patches` fills `terms`, (2 + channels) × size × patches. A thread for each pixel then adds its
// own to `sums`, (3 + channels) × pixels, as WGSL has no atomic floats and their order would vary.
// uses: own-system
struct Params {
  first_group: u32, width: u32, pixels: u32, channels: u32, lefts: u32, tops: u32, everywhere: u32,
  first_patch: u32, patches: u32, first_pixel: u32, end_pixel: u32,
}
@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> corners: array<i32>;
@group(0) @binding(3) var<storage> precisions: array<f32>;
@group(0) @binding(4) var<storage> volumes: array<f32>;
@group(0) @binding(5) var<storage, read_write> terms: array<f32>;
@group(0) @binding(6) var<storage, read_write> classes: array<f32>;
@group(0) @binding(7) var<storage, read_write> sums: array<f32>;

const SIZE = u32(UNKNOWNS);
const VARIANCE = 0u;
const COLOUR_VARIANCE = 1u;
const VALUES = 2u;

var<private> corner: u32;
var<private> values: array<f32, SIZE>;
var<private> gaps: array<u32, SIZE>;

fn pixel_of(plane: u32, i: u32) -> f32 { return planes[plane * p.pixels + corner + i / PATCH_SIDE * p.width + i % PATCH_SIDE]; }
fn term(kind: u32, i: u32, item: u32) -> u32 { return (kind * SIZE + i) * p.patches + item - p.first_patch; }
fn coupling(shape: u32, i: u32, j: u32) -> f32 { return precisions[(shape * SIZE + i) * SIZE + j]; }

// Loads a channel less its mean, and returns the mean.
fn load_channel(channel: u32) -> f32 {
  var mean = 0f;
  for (var i = 0u; i < SIZE; i++) { mean += pixel_of(channel, i) / f32(SIZE); }
  for (var i = 0u; i < SIZE; i++) { values[i] = pixel_of(channel, i) - mean; }
  return mean;
}

fn pull(shape: u32, i: u32, end: u32) -> f32 {
  var sum = 0f;
  for (var j = 0u; j < end; j++) { sum += coupling(shape, i, j) * values[j]; }
  return sum;
}

fn classify() -> u32 {
  var best = 0u;
  var least = HUGE;
  for (var shape = 0u; shape < PATCH_CLASSES; shape++) {
    var energy = f32(LEAST_ENERGY);
    for (var i = 0u; i < SIZE; i++) { energy += values[i] * (2 * pull(shape, i, i) + coupling(shape, i, i) * values[i]); }
    if (energy * volumes[shape] < least) {
      least = energy * volumes[shape];
      best = shape;
    }
  }
  return best;
}

// One over a pixel's conditional variance, given the patch's other sound pixels.
fn conditional_precision(shape: u32, i: u32, count: u32) -> f32 {
  let is_gap = pixel_of(p.channels, i) > 0;
  for (var g = 0u; g < count; g++) { own_side[g] = select(coupling(shape, gaps[g], i), f32(gaps[g] == i), is_gap); }
  let explained = eliminate(count);
  return max(PATCH_SLACK, select(coupling(shape, i, i) - explained, 1 / max(explained, 1e-30), is_gap));
}

@compute @workgroup_size(GROUP)
fn predict(@builtin(global_invocation_id) id: vec3u) {
  let item = p.first_patch + p.first_group * GROUP + id.x;
  if (item >= p.first_patch + p.patches) { return; }
  corner = u32(corners[p.lefts + item / p.lefts]) * p.width + u32(corners[item % p.lefts]);
  var count = 0u;
  for (var i = 0u; i < SIZE; i++) {
    gaps[count] = i;
    count += u32(pixel_of(p.channels, i));
  }
  classes[item] = -1;
  if (count == 0 && p.everywhere == 0) { return; }
  load_channel(0);
  let shape = classify();
  classes[item] = f32(shape);

  for (var g = 0u; g < count; g++) {
    for (var h = 0u; h <= g; h++) { own_normal[pair(g, h)] = coupling(shape, gaps[g], gaps[h]) + PATCH_SLACK * f32(g == h); }
  }
  factorise(count);
  var own_precisions: array<f32, SIZE>;
  for (var i = 0u; i < SIZE; i++) { own_precisions[i] = conditional_precision(shape, i, count); }
  let freedom = max(f32(SIZE - count), LEAST_FREEDOM);

  for (var c = 0u; c < p.channels; c++) {
    let mean = load_channel(c);
    for (var g = 0u; g < count; g++) { own_side[g] = pull(shape, gaps[g], SIZE); }
    eliminate(count);
    substitute(count);
    for (var g = 0u; g < count; g++) { values[gaps[g]] -= own_side[g]; }
    var energy = 0f;
    for (var i = 0u; i < SIZE; i++) {
      own_side[i] = pull(shape, i, SIZE);
      energy += values[i] * own_side[i];
    }
    for (var i = 0u; i < SIZE; i++) {
      let residual = (1 - pixel_of(p.channels, i)) * own_side[i] / own_precisions[i];
      let variance = (max(0, energy - residual * own_side[i]) + LEAST_ENERGY) / (own_precisions[i] * freedom);
      terms[term(VALUES + c, i, item)] = mean + values[i] - residual;
      if (c == 0) {
        terms[term(VARIANCE, i, item)] = variance;
        terms[term(COLOUR_VARIANCE, i, item)] = 0;
      } else { terms[term(COLOUR_VARIANCE, i, item)] += variance / 2; }
    }
  }
}

@compute @workgroup_size(GROUP)
fn gather(@builtin(global_invocation_id) id: vec3u) {
  let pixel = p.first_pixel + p.first_group * GROUP + id.x;
  if (pixel >= p.end_pixel) { return; }
  let at = vec2u(pixel % p.width, pixel / p.width);
  var totals: array<f32, 6>;
  for (var i = 0u; i < SIZE; i++) {
    let within = vec2u(i % PATCH_SIDE, i / PATCH_SIDE);
    if (any(within > at)) { continue; }
    let left = corners[p.lefts + p.tops + at.x - within.x];
    let top = corners[p.lefts + p.tops + p.width + at.y - within.y];
    if (left < 0 || top < 0) { continue; }
    let item = u32(top) * p.lefts + u32(left);
    if (item - p.first_patch >= p.patches || classes[item] < 0) { continue; }
    let weight = 1 / terms[term(VARIANCE, i, item)];
    totals[0] += weight;
    totals[1] += 1;
    for (var kind = COLOUR_VARIANCE; kind < VALUES + p.channels; kind++) { totals[kind + 1] += weight * terms[term(kind, i, item)]; }
  }
  for (var plane = 0u; plane < 3 + p.channels; plane++) { sums[plane * p.pixels + pixel] += totals[plane]; }
}
