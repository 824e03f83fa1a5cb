// `VideoKernels.learn` at a rank of UNKNOWNS, with a thread for each of `count` pixels from `first` on. `update` has their
// bytes as frames × (channels + mask) × count. `weights` is rank × frames, and then the stiffnesses and the shrinkages.
// uses: video/compare own-system
struct Params { first_group: u32, first: u32, count: u32, pixels: u32, channels: u32, frames: u32, noise_memory: f32 }
@group(0) @binding(1) var<storage, read_write> layer: array<f32>;
@group(0) @binding(2) var<storage, read_write> noise: array<f32>;
@group(0) @binding(3) var<storage> weights: array<f32>;
@group(0) @binding(4) var<storage> update: array<u32>;

var<private> item: u32;

fn level(frame: u32, plane: u32) -> f32 { return byte_of(update[((frame * (p.channels + 1) + plane) * p.count + item) / 4], item); }
fn counts(frame: u32) -> bool { return level(frame, p.channels) == 0; }
fn weight(k: u32, frame: u32) -> f32 { return weights[k * p.frames + frame]; }
fn place(k: u32, channel: u32) -> u32 { return (k * p.channels + channel) * p.pixels + p.first + item; }

fn colour_in(frame: u32) -> vec3f {
  if (p.channels == 1) { return vec3f(level(frame, 0), 0, 0); }
  return vec3f(level(frame, 0), level(frame, 1), level(frame, 2));
}

@compute @workgroup_size(GROUP)
fn learn(@builtin(global_invocation_id) id: vec3u) {
  item = p.first_group * GROUP + id.x;
  if (item >= p.count) { return; }
  var own: array<vec3f, UNKNOWNS>;
  for (var k = 0u; k < UNKNOWNS; k++) {
    let stiffness = weight(UNKNOWNS, k);
    own_normal[pair(k, k)] = stiffness + weight(UNKNOWNS, UNKNOWNS + k);
    for (var c = 0u; c < p.channels; c++) { own[k][c] = stiffness * layer[place(k, c)]; }
  }
  for (var frame = 0u; frame < p.frames; frame++) {
    if (!counts(frame)) { continue; }
    let colour = colour_in(frame);
    for (var k = 0u; k < UNKNOWNS; k++) {
      own[k] += weight(k, frame) * colour;
      for (var l = 0u; l <= k; l++) { own_normal[pair(k, l)] += weight(k, frame) * weight(l, frame); }
    }
  }
  factorise(UNKNOWNS);
  for (var c = 0u; c < p.channels; c++) {
    for (var k = 0u; k < UNKNOWNS; k++) { own_side[k] = own[k][c]; }
    eliminate(UNKNOWNS);
    substitute(UNKNOWNS);
    for (var k = 0u; k < UNKNOWNS; k++) {
      own[k][c] = own_side[k];
      layer[place(k, c)] = own_side[k];
    }
  }

  let pixel = p.first + item;
  var sums = p.noise_memory * vec3f(noise[pixel], noise[p.pixels + pixel], 1);
  for (var frame = 0u; frame < p.frames; frame++) {
    if (!counts(frame)) { continue; }
    var model = vec3f();
    for (var k = 0u; k < UNKNOWNS; k++) { model += weight(k, frame) * own[k]; }
    let parts = split_residual(colour_in(frame) - as_level(model));
    sums += vec3f(parts.x * parts.x, parts.y, 1);
  }
  noise[pixel] = sums.x / sums.z;
  noise[p.pixels + pixel] = sums.y / sums.z;
}
