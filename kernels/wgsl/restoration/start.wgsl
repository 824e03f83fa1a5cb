// One plane of an estimate, with NaN at the missing pixels. The plane after the last channel is 1 there, and 0 elsewhere.
// `missing` has a byte for each pixel.
// uses: restoration/samples numbers
struct Params { first_group: u32, pixels: u32, plane: u32, sample_bytes: u32, step: u32, channels: u32, unit: f32 }
@group(0) @binding(2) var<storage> missing: array<u32>;
@group(0) @binding(3) var<storage, read_write> out: array<u32>;

@compute @workgroup_size(GROUP)
fn start(@builtin(global_invocation_id) id: vec3u) {
  let pixel = p.first_group * GROUP + id.x;
  if (pixel >= p.pixels) { return; }
  let is_gap = extractBits(missing[pixel / 4], pixel % 4 * 8, 8) != 0;
  if (p.plane == p.channels) { out[pixel] = bitcast<u32>(f32(is_gap)); }
  else { out[pixel] = select(bitcast<u32>(plane_values(pixel)[p.plane]), NAN_BITS, is_gap); }
}
