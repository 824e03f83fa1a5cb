// `VideoKernels.render`, with a thread for each word of a plane. `out` gets the background's planes, and then the levels.
// uses: video/compare
struct Params {
  first_group: u32, words: u32, row_words: u32, channels: u32, rank: u32, quiet: f32, glare: f32, shadow: f32,
  least_brightness: f32, least_colour: f32, per_brightness: f32, per_colour: f32
}
@group(0) @binding(1) var<storage> layer: array<vec4f>;
@group(0) @binding(2) var<storage> noise: array<vec4f>;
@group(0) @binding(3) var<storage> weights: array<f32>;
@group(0) @binding(4) var<storage> picture: array<u32>;
@group(0) @binding(5) var<storage, read_write> losses: array<u32>;
@group(0) @binding(6) var<storage, read_write> out: array<u32>;

var<workgroup> farthest: array<f32, GROUP>;

@compute @workgroup_size(GROUP)
fn measure(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let item = p.first_group * GROUP + id.x;
  let word = min(item, p.words - 1);
  var model: mat3x4f;
  var seen: vec3u;
  for (var c = 0u; c < p.channels; c++) {
    for (var k = 0u; k < p.rank; k++) { model[c] += weights[k] * layer[(k * p.channels + c) * p.words + word]; }
    seen[c] = picture[c * p.words + word];
  }
  var packed: vec3u;
  var packed_losses = 0u;
  for (var i = 0u; i < 4; i++) {
    let background = as_level(transpose(model)[i]);
    let residuals = vec3f(byte_of(seen.x, i), byte_of(seen.y, i), byte_of(seen.z, i)) - background;
    let parts = split_residual(residuals);
    let allowance = select(p.glare, p.shadow, parts.x < 0) * mean(background);
    let in_brightness = parts.x * parts.x / (p.least_brightness + p.per_brightness * noise[word][i] + allowance * allowance);
    let in_colour = parts.y / (p.least_colour + p.per_colour * noise[p.words + word][i]);
    packed |= vec3u(background) << vec3u(8 * i);
    packed_losses |= u32(round(min(LOSS_LIMIT, LOSS_AT_CAP * (in_brightness + in_colour)))) << (8 * i);
    farthest[thread] = max(max(farthest[thread], abs(residuals.x)), max(abs(residuals.y), abs(residuals.z)));
  }
  workgroupBarrier();
  if (item >= p.words) { return; }
  let run = thread & ~3u;
  let is_quiet = max(max(farthest[run], farthest[run + 1]), max(farthest[run + 2], farthest[run + 3])) <= p.quiet;
  losses[word] = select(packed_losses, 0, is_quiet);
  for (var c = 0u; c < p.channels; c++) { out[c * p.words + word] = packed[c]; }
}

// Nine losses add up within a byte, so a word's four sums are made at once.
@compute @workgroup_size(GROUP)
fn grade(@builtin(global_invocation_id) id: vec3u) {
  let word = p.first_group * GROUP + id.x;
  if (word >= p.words) { return; }
  let x = word % p.row_words;
  var rows = vec3u(word);
  if (word >= p.row_words) { rows.x -= p.row_words; }
  if (word + p.row_words < p.words) { rows.z += p.row_words; }
  var sums = 0u;
  for (var i = 0; i < 3; i++) {
    let own = losses[rows[i]];
    let before = select(own & 255, losses[rows[i] - u32(x > 0)] >> 24, x > 0);
    let after = select(own >> 24, losses[rows[i] + u32(x + 1 < p.row_words)] & 255, x + 1 < p.row_words);
    sums += own + ((own << 8) | before) + ((own >> 8) | (after << 24));
  }
  var levels = 0u;
  for (var i = 0u; i < 4; i++) {
    levels |= (u32(byte_of(sums, i) > 9 * FAINT_LOSS) + u32(byte_of(sums, i) > 9 * LOSS_AT_CAP)) << (8 * i);
  }
  out[p.channels * p.words + word] = levels;
}
