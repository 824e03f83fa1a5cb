// The variables of `p.problems` problems of a stack program, `p.size` values each. The host adds regression/per-thread or
// regression/per-workgroup, and says where each variable starts. A table's lines are `p.pitch` apart, and a square's `p.terms`.
// Short problems are interleaved, so that neighbouring threads read neighbouring addresses.
// A team is the threads that share a problem. Each touches only its own rows. Vectors and squares are read by all, so a write
// to one has a `team_barrier` before and after it.
@group(0) @binding(1) var<storage, read_write> state: array<f32>;

var<private> problem: u32;
var<private> first_address: u32;
var<private> address_step: u32;

fn take_problem(number: u32) {
  problem = number;
  first_address = select(number * p.size, number, TEAM == 1);
  address_step = select(1, p.problems, TEAM == 1);
}

fn address(place: u32) -> u32 { return first_address + place * address_step; }
fn load(place: u32) -> f32 { return state[address(place)]; }
fn store(place: u32, value: f32) { state[address(place)] = value; }
