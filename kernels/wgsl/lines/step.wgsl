// The second half of `Backend.regress`, with a thread for each line. `systems` is what matrix/dots made of the free
// components: (free + their pairs) × lines. `weights` is rank × pitch, and `summary` 6 × pitch.
// A step factorises one row, and the last also solves.
// uses: symmetric
struct Params { first_group: u32, lines: u32, free: u32, frozen: u32, first: u32, pitch: u32, first_step: u32, steps: u32 }
@group(0) @binding(1) var<storage, read_write> systems: array<f32>;
@group(0) @binding(2) var<storage, read_write> weights: array<f32>;
@group(0) @binding(3) var<storage, read_write> summary: array<f32>;

const FALL = 4;
var<private> line: u32;

fn side(at: u32) -> f32 { return systems[at * p.lines + line]; }
fn set_side(at: u32, value: f32) { systems[at * p.lines + line] = value; }
fn normal(at: u32) -> f32 { return side(p.free + at); }
fn set_normal(at: u32, value: f32) { set_side(p.free + at, value); }

@compute @workgroup_size(GROUP)
fn step_line(@builtin(global_invocation_id) id: vec3u) {
  line = p.first_group * GROUP + id.x;
  if (line >= p.lines) { return; }
  let end = p.first_step + p.steps;
  for (var k = p.first_step; k < end; k++) { set_normal(pair(k, k), normal(pair(k, k)) * (1 + DAMPING)); }
  factorise_rows(p.first_step, end);
  if (end < p.free) { return; }
  let fall = eliminate(p.free);
  if (!substitute(p.free)) { return; }
  for (var k = 0u; k < p.free; k++) { weights[(p.frozen + k) * p.pitch + p.first + line] += side(k); }
  summary[FALL * p.pitch + p.first + line] = fall;
}
