// The variables of `p.problems` problems of a stack program, `p.size` values each. The host adds regression/alone or
// regression/together, and says where each variable starts. A table's lines are `p.pitch` apart, and a square's `p.terms`.
// Short problems are interleaved, so that neighbouring threads read neighbouring addresses.
// A member touches only its own rows. Vectors and squares are read by all, so a write to one is between two `publish`es.
@group(0) @binding(1) var<storage, read_write> state: array<f32>;

var<private> problem: u32;

// False if there is none left for this thread.
fn take_problem(thread: u32) -> bool {
  problem = join_team(p.first_group * GROUP + thread);
  return problem < p.problems;
}

fn address(place: u32) -> u32 { return select(problem * p.size + place, place * p.problems + problem, TEAM == 1); }
fn load(place: u32) -> f32 { return state[address(place)]; }
fn store(place: u32, value: f32) { state[address(place)] = value; }
