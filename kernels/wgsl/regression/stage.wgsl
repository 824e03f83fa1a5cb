// What a stage's kernels and their primitives share. How long a kernel runs depends on the data, so a thread counts its
// operations. Past its budget it has no rows, which ends every loop, and its problem is unresolved.
// A launch is for the `p.running` problems in `listed`. `progress` has each problem's next block, where this stage's count
// from `p.first_block`, or 0 once the problem is unresolved.
// uses: regression/state numbers
@group(0) @binding(2) var<storage> listed: array<u32>;
@group(0) @binding(3) var<storage, read_write> progress: array<u32>;

var<private> rows: u32;
var<private> budget: f32;
var<private> block: u32;
var<private> lane: u32;

// In these two phases of a search, each of a problem's `p.lanes` lanes has a thread or a team.
fn is_spread() -> bool { return p.phase == SCREENING || p.phase == FOLLOWING; }

// False if there is nothing to do.
fn begin_kernel(thread: u32) -> bool {
  let lanes = select(1, p.lanes, is_spread());
  let team = join_team(p.first_group * GROUP + thread);
  let slot = team / lanes;
  lane = team % lanes;
  if (slot < p.running) {
    take_problem(listed[p.listed_at + slot]);
    block = progress[p.progress_at + problem] - p.first_block;
    rows = u32(load(ROWS_PLACE));
    budget = load(BUDGET_PLACE);
  }
  return has_work();
}

fn has_work() -> bool { return team_uniform(rows > 0 && is_own(block)); }

// For one thread of the team, after it has stored the scalars.
fn end_kernel() {
  if (rows == 0) { store(UNRESOLVED_PLACE, 1); }
  if (!is_spread()) { progress[p.progress_at + problem] = select(0, p.first_block + block, load(UNRESOLVED_PLACE) == 0); }
}

fn spend(operations: f32) {
  budget -= operations;
  rows = select(rows, 0, budget < 0);
}

// The most of `count` items that fall to one thread of a team.
fn share_of(count: u32) -> f32 { return f32(groups_for(count, TEAM)); }

// WGSL has no constant for these.
fn from_bits(bits: u32) -> f32 { return bitcast<f32>(bits); }
