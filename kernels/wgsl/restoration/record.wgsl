// Joins the network's two views of a `width` × `height` tile, as in src/inpaint/detector/views.ts, with a thread for each pixel
// that is kept. `records` has RECORD_WORDS for each: the log odds, the kind and the opacity; then the values, of 16 bits each.
// `lettering` has a bit for each kind that the network knows only upright, for which the turned view is ignored.
struct Params { first_group: u32, width: u32, height: u32, left: u32, top: u32, columns: u32, rows: u32, kinds: u32, lettering: u32, channels: u32 }
@group(0) @binding(1) var<storage> upright: array<f32>;
@group(0) @binding(2) var<storage> turned: array<f32>;
@group(0) @binding(3) var<storage, read_write> records: array<u32>;

var<private> starts: vec2u;
var<private> share: f32;

fn odds_of(log_odds: f32) -> f32 { return select(0, exp(min(log_odds, MOST_LOG_ODDS)), log_odds > -MOST_LOG_ODDS / 2.0); }
fn is_lettering(output: u32) -> bool { return ((p.lettering << FIRST_KIND) >> output) % 2 == 1; }
fn joined(output: u32) -> f32 { return mix(upright[starts.x + output], turned[starts.y + output], select(share, 0, is_lettering(output))); }
fn short(value: f32) -> u32 { return u32(i32(value)) & 0xffff; }

@compute @workgroup_size(GROUP)
fn record(@builtin(global_invocation_id) id: vec3u) {
  let pixel = p.first_group * GROUP + id.x;
  if (pixel >= p.columns * p.rows) { return; }
  let place = vec2u(p.left + pixel % p.columns, p.top + pixel / p.columns);
  let outputs = FIRST_KIND + p.kinds;
  starts = vec2u(place.y * p.width + place.x, place.x * p.height + place.y) * outputs;
  var rest = 1f;
  var whole = 1f;
  for (var output = u32(FIRST_KIND); output < outputs; output++) {
    let own = odds_of(upright[starts.x + output]);
    rest += select(own, 0, is_lettering(output));
    whole += own;
  }
  share = rest / whole / 2;

  var odds = 0f;
  var best = u32(FIRST_KIND);
  for (var output = best; output < outputs; output++) {
    odds += odds_of(joined(output));
    if (joined(output) > joined(best)) { best = output; }
  }
  let log_odds = select(-MOST_LOG_ODDS, log(max(odds, 1e-30)), odds > 0);
  var value = vec3f(joined(0), joined(1), joined(2));
  if (p.channels == 1) { value = vec3f((value.r + value.g + value.b) / 3); }
  value = clamp(value * VALUE_UNIT, vec3f(-255), vec3f(255)) / VALUE_STEP;
  let at = RECORD_WORDS * pixel;
  records[at] = short(log_odds / ODDS_STEP) | ((best - FIRST_KIND) << 16) | (u32(255 * saturate(joined(OPACITY))) << 24);
  records[at + 1] = short(value.r) | (short(value.g) << 16);
  records[at + 2] = short(value.b);
}
