// One layer of `NetworkKernels.infer`. A thread makes four channels of one pixel. Channels are counted in fours.
// A window starts `border` pixels before `stride` times the pixel. With `spread` 2, a pixel has one of four 1 × 1 kernels.
struct Params {
  first_group: u32, width: u32, height: u32, inputs: u32, outputs: u32,
  side: u32, stride: u32, spread: u32, border: u32, adds: u32, rectifies: u32,
}
@group(0) @binding(1) var<storage> input: array<vec4f>;
@group(0) @binding(2) var<storage> weights: array<vec4f>;
@group(0) @binding(3) var<storage> biases: array<vec4f>;
@group(0) @binding(4) var<storage> added: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> out: array<vec4f>;

@compute @workgroup_size(GROUP)
fn convolve(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let at = (p.first_group + id.x) * GROUP + thread;
  if (at >= p.width * p.height * p.outputs) { return; }
  let channel = at % p.outputs;
  let pixel = vec2u(at / p.outputs % p.width, at / p.outputs / p.width);
  let size = vec2u(p.width, p.height) * p.stride / p.spread;
  let first_tap = pixel.y % p.spread * p.spread + pixel.x % p.spread;
  var sum = biases[channel];
  for (var tap = 0u; tap < p.side * p.side; tap++) {
    // A place before the edge wraps round, and so is beyond the size too.
    let place = pixel * p.stride / p.spread + vec2u(tap % p.side, tap / p.side) - p.border;
    if (any(place >= size)) { continue; }
    let values = (place.y * size.x + place.x) * p.inputs;
    for (var i = 0u; i < p.inputs; i++) {
      let w = ((first_tap + tap) * p.inputs + i) * 4 * p.outputs + channel;
      sum += mat4x4f(weights[w], weights[w + p.outputs], weights[w + 2 * p.outputs], weights[w + 3 * p.outputs]) * input[values + i];
    }
  }
  if (p.adds != 0) { sum += added[at]; }
  out[at] = select(sum, max(sum, vec4f()), p.rectifies != 0);
}
