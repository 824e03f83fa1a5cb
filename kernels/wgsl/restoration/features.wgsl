// The detector's input, as in src/inpaint/detector/features.ts, in three entry points with a thread for each pixel of a tile.
// `samples` holds the `columns` × `rows` of it that are within the picture. `upright` and `turned` are the two views.
// uses: restoration/samples
struct Params { first_group: u32, width: u32, height: u32, columns: u32, rows: u32, sample_bytes: u32, step: u32, channels: u32, unit: f32 }
@group(0) @binding(2) var<storage, read_write> tones: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> details: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> upright: array<vec4f>;
@group(0) @binding(5) var<storage, read_write> turned: array<vec4f>;

fn place_of(pixel: u32) -> vec2u { return vec2u(pixel % p.width, pixel / p.width); }

// The pixel with this number in the square around another. Beyond the border the last ones are repeated.
fn neighbour(pixel: u32, radius: i32, number: i32) -> u32 {
  let offset = vec2i(number % (2 * radius + 1), number / (2 * radius + 1)) - radius;
  let place = vec2u(clamp(vec2i(place_of(pixel)) + offset, vec2i(), vec2i(vec2u(p.width, p.height)) - 1));
  return place.y * p.width + place.x;
}

@compute @workgroup_size(GROUP)
fn find_tones(@builtin(global_invocation_id) id: vec3u) {
  let pixel = p.first_group * GROUP + id.x;
  if (pixel >= p.width * p.height) { return; }
  let place = min(place_of(pixel), vec2u(p.columns, p.rows) - 1);
  let c = colour_of(place.y * p.columns + place.x) / 255;
  tones[pixel] = vec4f((c.r + c.g + c.b) / 3, (c.r - c.b) / 2, c.g / 2 - (c.r + c.b) / 4, 0);
}

@compute @workgroup_size(GROUP)
fn find_details(@builtin(global_invocation_id) id: vec3u) {
  let pixel = p.first_group * GROUP + id.x;
  if (pixel >= p.width * p.height) { return; }
  const COUNT = (2 * DETAIL_RADIUS + 1) * (2 * DETAIL_RADIUS + 1);
  var sum = vec4f();
  for (var i = 0; i < COUNT; i++) { sum += tones[pixel] - tones[neighbour(pixel, DETAIL_RADIUS, i)]; }
  details[pixel] = sum / COUNT;
}

@compute @workgroup_size(GROUP)
fn find_features(@builtin(global_invocation_id) id: vec3u) {
  let pixel = p.first_group * GROUP + id.x;
  if (pixel >= p.width * p.height) { return; }
  const COUNT = (2 * ACTIVITY_RADIUS + 1) * (2 * ACTIVITY_RADIUS + 1);
  var sum = 0f;
  for (var i = 0; i < COUNT; i++) { sum += abs(details[neighbour(pixel, ACTIVITY_RADIUS, i)].x); }
  let busy = sum / COUNT + 0.004;
  let tone = tones[pixel];
  let detail = details[pixel];
  upright[2 * pixel] = vec4f((tone.x - 0.5) * 3, tone.yz * 5, detail.x * 10);
  upright[2 * pixel + 1] = vec4f(detail.yz * 20, detail.x / busy * 0.6, log(busy * 40) * 0.8);
  let across = place_of(pixel).x * p.height + place_of(pixel).y;
  turned[2 * across] = upright[2 * pixel];
  turned[2 * across + 1] = upright[2 * pixel + 1];
}
