// `PatchKernels.lasso` by coordinate descent, with a workgroup for each line. A step is a round: the threads share the atoms
// to find the one that gains most, and then share the entries to sweep those in use. `table` is the atoms' transpose.
// `residuals` is lines × entries, NaN where missing, and starts as the data. `codes` is rank × pitch, of which the block starts
// at `first`. `active_set` (lines × rank) lists the atoms that each line uses.
// uses: numbers group-sum
struct Params { first_group: u32, entries: u32, rank: u32, first: u32, pitch: u32, first_step: u32, steps: u32, penalty: f32 }
// `least_gain` turns negative when the line is done.
struct State { least_gain: f32, active_count: u32 }
@group(0) @binding(1) var<storage> atoms: array<f32>;
@group(0) @binding(2) var<storage> table: array<f32>;
@group(0) @binding(3) var<storage, read_write> residuals: array<u32>;
@group(0) @binding(4) var<storage, read_write> codes: array<f32>;
@group(0) @binding(5) var<storage, read_write> active_set: array<u32>;
@group(0) @binding(6) var<storage, read_write> states: array<State>;

// Descent ends when no atom gains this share of the penalty times the line's length, which is about its objective.
const LEAST_GAIN = 3e-6;

struct Move { atom: u32, code: f32, change: f32, gain: f32 }

var<private> line: u32;
var<private> thread: u32;
var<workgroup> state: State;
var<workgroup> best_moves: array<Move, GROUP>;
var<workgroup> products: array<vec2f, GROUP>;
var<workgroup> chosen: Move;

fn code_at(atom: u32) -> u32 { return atom * p.pitch + p.first + line; }

// An entry's part of an atom's slope, and of its squared length.
fn product(value: f32, j: u32) -> vec2f {
  let bits = residuals[line * p.entries + j];
  return select(value, 0, is_missing(bits)) * vec2f(finite(bits), value);
}

fn move_of(atom: u32, sums: vec2f) -> Move {
  let norm = sums.y + 1e-30;
  let old = codes[code_at(atom)];
  let free = sums.x + norm * old;
  let code = sign(free) * max(0, abs(free) - p.penalty) / norm;
  let change = code - old;
  return Move(atom, code, change, change * (sums.x - norm * change / 2) - p.penalty * (abs(code) - abs(old)));
}

fn begin() {
  var squares = 0f;
  for (var j = thread; j < p.entries; j += GROUP) {
    let bits = residuals[line * p.entries + j];
    if (!is_missing(bits)) { squares += finite(bits) * finite(bits); }
  }
  for (var atom = thread; atom < p.rank; atom += GROUP) { codes[code_at(atom)] = 0; }
  let total = group_sum(squares, thread);
  if (thread == 0) { states[line] = State(LEAST_GAIN * p.penalty * sqrt(total), 0); }
}

// Adds the atom that gains most to the active set, or ends the line.
fn choose() {
  storageBarrier();
  var best = Move();
  for (var atom = thread; atom < p.rank; atom += GROUP) {
    var sums = vec2f();
    for (var j = 0u; j < p.entries; j++) { sums += product(table[j * p.rank + atom], j); }
    let candidate = move_of(atom, sums);
    if (candidate.gain > best.gain) { best = candidate; }
  }
  best_moves[thread] = best;
  workgroupBarrier();
  if (thread == 0) {
    for (var other = 1u; other < GROUP; other++) { if (best_moves[other].gain > best.gain) { best = best_moves[other]; } }
    if (best.gain <= state.least_gain) { state.least_gain = -1; }
    // Those that have fallen to zero leave the list, and the chosen one goes first.
    var next = best.atom;
    var count = 0u;
    for (var at = 0u; at <= state.active_count; at++) {
      let atom = next;
      if (at < state.active_count) { next = active_set[line * p.rank + at]; }
      if (at == 0 || (atom != best.atom && codes[code_at(atom)] != 0)) {
        active_set[line * p.rank + count] = atom;
        count++;
      }
    }
    state.active_count = count;
  }
  storageBarrier();
}

// A thread reads and writes only its own entries here.
fn descend(atom: u32) {
  var sums = vec2f();
  for (var j = thread; j < p.entries; j += GROUP) { sums += product(atoms[atom * p.entries + j], j); }
  products[thread] = sums;
  workgroupBarrier();
  if (thread == 0) {
    for (var other = 1u; other < GROUP; other++) { sums += products[other]; }
    chosen = move_of(atom, sums);
    codes[code_at(atom)] = chosen.code;
  }
  workgroupBarrier();
  for (var j = thread; j < p.entries; j += GROUP) {
    let bits = residuals[line * p.entries + j];
    if (!is_missing(bits)) { residuals[line * p.entries + j] = bitcast<u32>(finite(bits) - chosen.change * atoms[atom * p.entries + j]); }
  }
}

@compute @workgroup_size(GROUP)
fn lasso(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) index: u32) {
  line = p.first_group + id.x;
  thread = index;
  if (p.first_step == 0) { begin(); }
  if (thread == 0) { state = states[line]; }
  var now = workgroupUniformLoad(&state);
  for (var taken = 0u; taken < p.steps && now.least_gain >= 0; taken++) {
    choose();
    now = workgroupUniformLoad(&state);
    for (var turn = 0u; turn < SWEEPS * now.active_count && now.least_gain >= 0; turn++) {
      descend(active_set[line * p.rank + turn % now.active_count]);
    }
  }
  if (thread == 0) { states[line] = now; }
}
