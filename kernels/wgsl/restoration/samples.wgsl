// A picture's values as they are on the host, of 1, 2 or 4 bytes each. `Params` has `sample_bytes`, and the `step`, `unit` and
// `channels` of its `Colours`.
@group(0) @binding(1) var<storage> samples: array<u32>;

fn level(at: u32) -> f32 {
  if (p.sample_bytes == 4) { return bitcast<f32>(samples[at]) * p.unit; }
  let first = at * p.sample_bytes;
  return f32(extractBits(samples[first / 4], first % 4 * 8, p.sample_bytes * 8)) * p.unit;
}

// In grey levels.
fn colour_of(pixel: u32) -> vec3f {
  let at = pixel * p.step;
  let next = u32(p.channels > 1);
  return vec3f(level(at), level(at + next), level(at + 2 * next));
}

// The pixel in the planes of an estimate, as in src/inpaint/estimate.ts.
fn plane_values(pixel: u32) -> vec3f {
  let c = colour_of(pixel);
  if (p.channels == 1) { return vec3f(c.r, 0, 0); }
  return vec3f(c.r + c.g + c.b, c.r - c.b, c.r - 2 * c.g + c.b) / sqrt(vec3f(3, 2, 6));
}
