// `DescentKernels.descend`: up to `steps` steps of the paper's Algorithm 1, for `problems` lines of `responses` on one
// design of TERMS × rows. The host adds regression/per-thread or regression/per-workgroup. A problem has a column of
// `coefficients`, whose lines are `pitch` apart, and two values for each row in `scratch`. A later launch carries on unless
// it is `done`.
struct Params {
  first_group: u32, problems: u32, rows: u32, pitch: u32, steps: u32,
  responses_at: u32, design_at: u32, coefficients_at: u32, objectives_at: u32
}
@group(0) @binding(1) var<storage> responses: array<f32>;
@group(0) @binding(2) var<storage> design: array<f32>;
@group(0) @binding(3) var<storage, read_write> coefficients: array<f32>;
@group(0) @binding(4) var<storage, read_write> objectives: array<f32>;
@group(0) @binding(5) var<storage, read_write> done: array<u32>;
@group(0) @binding(6) var<storage, read_write> scratch: array<vec2f>;

var<private> problem: u32;
var<private> fit: array<f32, TERMS>;
var<private> direction: array<f32, TERMS>;

fn entry(row: u32, term: u32) -> f32 { return design[p.design_at + term * p.rows + row]; }

// Where a row's residual is kept, with the effect of `direction` on it. Neighbouring threads have neighbouring places.
fn cell(row: u32) -> u32 { return select(problem * p.rows + row, row * p.problems + problem, TEAM == 1); }

fn capped_square(residual: f32) -> f32 { return min(residual * residual, 1); }

// Returns the sum of the capped squares.
fn update_residuals() -> f32 {
  var sum = 0f;
  for (var row = local_id; row < p.rows; row += TEAM) {
    var rest = responses[p.responses_at + problem * p.rows + row];
    for (var k = 0u; k < TERMS; k++) { rest -= fit[k] * entry(row, k); }
    scratch[cell(row)].x = clamp(rest, -f32(RESIDUAL_LIMIT), f32(RESIDUAL_LIMIT));
    sum += capped_square(scratch[cell(row)].x);
  }
  return team_sum(sum);
}

// Minus the gradient of the mean loss. Returns its length.
fn find_direction() -> f32 {
  var squares = 0f;
  for (var k = 0u; k < TERMS; k++) {
    var sum = 0f;
    for (var row = local_id; row < p.rows; row += TEAM) {
      let residual = scratch[cell(row)].x;
      if (abs(residual) <= 1) { sum += residual * entry(row, k); }
    }
    direction[k] = team_sum(sum) / f32(p.rows);
    squares += direction[k] * direction[k];
  }
  for (var row = local_id; row < p.rows; row += TEAM) {
    var drift = 0f;
    for (var k = 0u; k < TERMS; k++) { drift += direction[k] * entry(row, k); }
    scratch[cell(row)].y = drift;
  }
  return sqrt(squares);
}

// Doubles the rate while that lowers the loss. The rows are subtracted one by one, which keeps the digits.
fn search_rate() -> f32 {
  var rate = 0f;
  for (var doubling = 0; doubling <= DOUBLINGS; doubling++) {
    let trial = max(FIRST_RATE, 2 * rate);
    var rise = 0f;
    for (var row = local_id; row < p.rows; row += TEAM) {
      let own = scratch[cell(row)];
      rise += capped_square(own.x - trial * own.y) - capped_square(own.x - rate * own.y);
    }
    if (!team_uniform(team_sum(rise) < 0)) { break; }
    rate = trial;
  }
  return rate;
}

@compute @workgroup_size(GROUP)
fn descend(@builtin(global_invocation_id) id: vec3u) {
  problem = join_team(p.first_group * GROUP + id.x);
  if (!team_uniform(problem < p.problems && done[problem] == 0)) { return; }
  let column = p.coefficients_at + problem;
  for (var k = 0u; k < TERMS; k++) { fit[k] = coefficients[column + k * p.pitch]; }
  var moving = true;
  var objective = update_residuals();
  for (var taken = 0u; team_uniform(moving && taken < p.steps); taken++) {
    let slope = find_direction();
    let rate = search_rate();
    for (var k = 0u; k < TERMS; k++) { fit[k] += rate * direction[k]; }
    objective = update_residuals();
    moving = rate * slope > LEAST_MOVE;
  }
  team_barrier();
  if (local_id > 0) { return; }
  for (var k = 0u; k < TERMS; k++) { coefficients[column + k * p.pitch] = fit[k]; }
  objectives[p.objectives_at + problem] = objective;
  done[problem] = u32(!moving);
}
