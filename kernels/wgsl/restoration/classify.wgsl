// Finds the damaged pixels of a band and moves them to their predictions, as src/inpaint does, with a thread for each pixel.
// `planes` and `sums` are those of patches/predict, and start at the picture's pixel `origin`. The counts in `sums` become
// variances, or −1. `labels` and `sound` have a byte for each of the picture's pixels. Without odds or a `cap`, a missing
// pixel stays so.
// uses: restoration/samples
struct Params {
  first_group: u32, width: u32, height: u32, origin: u32, pixels: u32, first: u32, end: u32, searches: u32, last: u32,
  sample_bytes: u32, step: u32, channels: u32, unit: f32, cap: f32, has_odds: u32, random_odds: f32, boldness: f32,
}
struct Ink { odds: f32, strokes: f32, clipped: f32 }
@group(0) @binding(2) var<storage, read_write> planes: array<f32>;
@group(0) @binding(3) var<storage, read_write> sums: array<f32>;
@group(0) @binding(4) var<storage> labels: array<u32>;
@group(0) @binding(5) var<storage> sound: array<u32>;
@group(0) @binding(6) var<storage> inks: array<Ink>;

// Densities and odds stay within float32.
const LEAST_DENSITY = 1e-30f;

fn label_of(pixel: u32) -> u32 { return extractBits(labels[pixel / 4], pixel % 4 * 8, 8); }

fn touches_own_ink(pixel: u32) -> bool {
  for (var i = 0u; i < 9; i++) {
    // A place before the edge wraps round, and so is beyond the size too.
    let place = vec2u(pixel % p.width + i % 3, pixel / p.width + i / 3) - 1;
    if (i != 4 && place.x < p.width && place.y < p.height && label_of(place.y * p.width + place.x) == label_of(pixel)) { return true; }
  }
  return false;
}

// Both arguments are for brightness and for colour.
fn chance_of(pixel: u32, squares: vec2f, variances: vec2f) -> f32 {
  if (p.has_odds == 0) { return f32(p.cap == 0 || sqrt((squares.x + squares.y) / f32(p.channels)) > p.cap); }
  if (extractBits(sound[pixel / 4], pixel % 4 * 8, 8) != 0) { return 0; }
  let scales = VARIANCE_FACTOR * variances + LEAST_VARIANCE;
  let bases = 1 / (1 + squares / (T_FREEDOM * scales));
  let peaked = T_PEAK * bases.x * bases.x * bases.x;
  var density = peaked / sqrt(scales.x);
  if (p.channels > 1) { density *= bases.y * bases.y * bases.y * sqrt(bases.y) / (radians(360) * scales.y); }
  var odds = p.random_odds / max(density, LEAST_DENSITY);
  if (label_of(pixel) > 0) {
    let ink = inks[label_of(pixel) - 1];
    odds += select(ink.odds, 1, ink.strokes > 0 && touches_own_ink(pixel)) / max(select(density, peaked, ink.clipped > 0), LEAST_DENSITY);
  }
  return 1 - 1 / (1 + p.boldness * min(odds, 1 / LEAST_DENSITY));
}

@compute @workgroup_size(GROUP)
fn classify_pixel(@builtin(global_invocation_id) id: vec3u) {
  let at = p.first_group * GROUP + id.x;
  if (at >= p.pixels) { return; }
  let share = 1 / max(sums[at], LEAST_DENSITY);
  let variances = vec2f(sums[p.pixels + at], sums[2 * p.pixels + at]) * share;
  sums[p.pixels + at] = select(-1, variances.x, sums[at] > 0);
  let pixel = p.origin + at;
  let gap_at = p.channels * p.pixels + at;
  if (pixel < p.first || pixel >= p.end || (p.searches == 0 && planes[gap_at] == 0)) { return; }
  let observed = plane_values(pixel);
  var predicted = vec3f();
  for (var c = 0u; c < p.channels; c++) { predicted[c] = sums[(3 + c) * p.pixels + at] * share; }
  let residuals = observed - predicted;
  let chance = chance_of(pixel, vec2f(residuals.x * residuals.x, dot(residuals.yz, residuals.yz)), variances);
  let is_gap = chance > select(DAMAGED_CHANCE, DOUBTFUL_CHANCE, p.last != 0);
  planes[gap_at] = f32(is_gap);
  let moved = mix(observed, predicted, select(0, select(1, chance, p.last != 0), is_gap));
  for (var c = 0u; c < p.channels; c++) { planes[c * p.pixels + at] = moved[c]; }
}
