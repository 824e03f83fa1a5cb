// Moves variables between the state and `plain`, which has the host's layout: one problem after another.
// `directory` has `moves` moves, and then each problem's number in `plain`.
// uses: regression/state
struct Params { first_group: u32, problems: u32, size: u32, moves: u32 }
@group(0) @binding(2) var<storage> directory: array<u32>;
@group(0) @binding(3) var<storage, read_write> plain: array<f32>;

// A variable has `lines` lines, which are `length` long in the state and `plain_length` in `plain`. Where the latter is 0,
// `plain_start` holds the bits of a number that stands for all values.
struct Move { start: u32, plain_start: u32, lines: u32, length: u32, plain_length: u32, by_row: bool }

fn move_at(index: u32) -> Move {
  let at = index * MOVE_FIELDS;
  return Move(
    directory[at], directory[at + 1], directory[at + 2], directory[at + 3], directory[at + 4], directory[at + 5] != 0);
}

fn plain_line(of_move: Move, line: u32) -> u32 {
  return of_move.plain_start + (directory[p.moves * MOVE_FIELDS + problem] * of_move.lines + line) * of_move.plain_length;
}

@compute @workgroup_size(GROUP)
fn gather(@builtin(global_invocation_id) id: vec3u) {
  take_problem(join_team(p.first_group * GROUP + id.x));
  if (problem >= p.problems) { return; }
  for (var index = 0u; index < p.moves; index++) {
    let next = move_at(index);
    for (var line = 0u; line < next.lines; line++) {
      let source = plain_line(next, line);
      for (var at = local_id; at < next.length; at += TEAM) {
        var value = bitcast<f32>(next.plain_start);
        if (next.plain_length > 0) { value = plain[source + at]; }
        store(next.start + line * next.length + at, value);
      }
    }
  }
}

// The padding gets zeros.
@compute @workgroup_size(GROUP)
fn scatter(@builtin(global_invocation_id) id: vec3u) {
  take_problem(join_team(p.first_group * GROUP + id.x));
  if (problem >= p.problems) { return; }
  for (var index = 0u; index < p.moves; index++) {
    let next = move_at(index);
    let own = select(next.length, u32(load(ROWS_PLACE)), next.by_row);
    for (var line = 0u; line < next.lines; line++) {
      let out = plain_line(next, line);
      for (var at = local_id; at < next.plain_length; at += TEAM) {
        var value = 0f;
        if (at < own) { value = load(next.start + line * next.length + at); }
        plain[out + at] = value;
      }
    }
  }
}
