// Adds a band's `learnt` patches to `moments`, as `PatchLearner` does. `planes`, `corners` and `classes` are those of
// patches/predict. `centred` has, for each patch, its values less their mean, the weight of their products, and its own weight.
// uses: numbers
struct Params { first_group: u32, width: u32, pixels: u32, channels: u32, lefts: u32, count: u32, first_step: u32, steps: u32 }
@group(0) @binding(1) var<storage> planes: array<f32>;
@group(0) @binding(2) var<storage> corners: array<u32>;
@group(0) @binding(3) var<storage> classes: array<f32>;
@group(0) @binding(4) var<storage> precisions: array<f32>;
@group(0) @binding(5) var<storage> learnt: array<u32>;
@group(0) @binding(6) var<storage, read_write> centred: array<f32>;
@group(0) @binding(7) var<storage, read_write> moments: array<f32>;

const SIZE = u32(PATCH_SIDE * PATCH_SIDE);
const STRIDE = SIZE + 2;
const PAIRS = SIZE * (SIZE + 1) / 2;

// A thread for each patch.
@compute @workgroup_size(GROUP)
fn centre(@builtin(global_invocation_id) id: vec3u) {
  let item = p.first_group * GROUP + id.x;
  if (item >= p.count || classes[learnt[item]] < 0) { return; }
  let corner = corners[p.lefts + learnt[item] / p.lefts] * p.width + corners[learnt[item] % p.lefts];
  var values: array<f32, SIZE>;
  var mean = 0f;
  var known = 0f;
  for (var i = 0u; i < SIZE; i++) {
    let at = corner + i / PATCH_SIDE * p.width + i % PATCH_SIDE;
    values[i] = planes[at];
    mean += values[i] / f32(SIZE);
    known += 1 - planes[p.channels * p.pixels + at];
  }
  var variance = 0f;
  var energy = f32(LEAST_ENERGY);
  for (var i = 0u; i < SIZE; i++) {
    values[i] -= mean;
    centred[item * STRIDE + i] = values[i];
    variance += values[i] * values[i] / f32(SIZE);
    let row = (u32(classes[learnt[item]]) * SIZE + i) * SIZE;
    var pull = precisions[row + i] * values[i];
    for (var j = 0u; j < i; j++) { pull += 2 * precisions[row + j] * values[j]; }
    energy += pull * values[i];
  }
  let weight = min(1, variance / FLAT_VARIANCE) * known / f32(SIZE);
  centred[item * STRIDE + SIZE] = weight * f32(SIZE) / energy;
  centred[item * STRIDE + SIZE + 1] = weight;
}

// A thread for each of the moments. A step is a patch.
@compute @workgroup_size(GROUP)
fn add_moments(@builtin(global_invocation_id) id: vec3u) {
  let at = p.first_group * GROUP + id.x;
  if (at >= PATCH_CLASSES * (PAIRS + 1)) { return; }
  let shape = f32(at / (PAIRS + 1));
  let place = at % (PAIRS + 1);
  var i = 0u;
  while (pair(i + 1, 0) <= place) { i++; }
  let j = place - pair(i, 0);
  var sum = 0f;
  for (var item = p.first_step; item < p.first_step + p.steps; item++) {
    if (classes[learnt[item]] != shape) { continue; }
    let first = item * STRIDE;
    sum += select(centred[first + SIZE] * centred[first + i] * centred[first + j], centred[first + SIZE + 1], place == PAIRS);
  }
  moments[at] += sum;
}
