// A level of `fillSmoothly` in src/inpaint/planes.ts, where NaN is missing. `coarse` has half the size of `fine`, rounded up.
// uses: numbers
struct Params { first_group: u32, width: u32, height: u32 }
@group(0) @binding(1) var<storage, read_write> fine: array<u32>;
@group(0) @binding(2) var<storage, read_write> coarse: array<u32>;

fn coarse_size() -> vec2u { return (vec2u(p.width, p.height) + 1) / 2; }

// A thread for each coarse value.
@compute @workgroup_size(GROUP)
fn shrink(@builtin(global_invocation_id) id: vec3u) {
  let cell = p.first_group * GROUP + id.x;
  let size = coarse_size();
  if (cell >= size.x * size.y) { return; }
  var sum = vec2f();
  for (var i = 0u; i < 4; i++) {
    let place = 2 * vec2u(cell % size.x, cell / size.x) + vec2u(i % 2, i / 2);
    if (place.x >= p.width || place.y >= p.height) { continue; }
    let bits = fine[place.y * p.width + place.x];
    if (!is_missing(bits)) { sum += vec2f(finite(bits), 1); }
  }
  // The last level has nothing to be filled from.
  coarse[cell] = select(bitcast<u32>(sum.x / max(1, sum.y)), NAN_BITS, sum.y == 0 && size.x * size.y > 1);
}

fn mean_at(x: u32, y: u32) -> f32 { return bitcast<f32>(coarse[y * coarse_size().x + x]); }

// A thread for each fine value.
@compute @workgroup_size(GROUP)
fn spread(@builtin(global_invocation_id) id: vec3u) {
  let at = p.first_group * GROUP + id.x;
  if (at >= p.width * p.height || !is_missing(fine[at])) { return; }
  let place = vec2u(at % p.width, at / p.width);
  let near = place / 2;
  let far = min(max(near + 2 * (place % 2), vec2u(1)) - 1, coarse_size() - 1);
  fine[at] = bitcast<u32>((9 * mean_at(near.x, near.y) + 3 * (mean_at(far.x, near.y) + mean_at(near.x, far.y)) + mean_at(far.x, far.y)) / 16);
}
