// What a translated stage and its primitives share. How long a stage runs depends on the data, so a thread counts its
// operations. Past its budget it has no rows, which ends every loop, and its problem is unresolved.
// uses: regression/state numbers
var<private> rows: u32;
var<private> budget: f32;

// False if there is nothing to do.
fn begin_stage(thread: u32) -> bool {
  if (take_problem(thread) && load(UNRESOLVED_PLACE) == 0) {
    rows = u32(load(ROWS_PLACE));
    budget = load(BUDGET_PLACE);
  }
  return agree(rows > 0);
}

fn end_stage() {
  if (member == 0 && rows == 0) { store(UNRESOLVED_PLACE, 1); }
}

fn spend(operations: f32) {
  budget -= operations;
  rows = select(rows, 0, budget < 0);
}

// The most of `count` items that fall to one member.
fn share_of(count: u32) -> f32 { return f32(groups_for(count, TEAM)); }

// WGSL has no constant for these.
fn from_bits(bits: u32) -> f32 { return bitcast<f32>(bits); }
