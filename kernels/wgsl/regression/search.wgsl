// The `search` primitive. A problem's thread or team takes the candidates one after another. `p.fit` is the present one.
// uses: regression/factor regression/products regression/quantile regression/sample
const MARKED_CANDIDATES = 3u;
// A value's size, rounded down to 8 significant bits.
const EDGE_BITS = 0x7fff0000u;
// Squares of residuals must stay finite.
const RESIDUAL_LIMIT = 1e16f;

struct Search {
  table: u32, responses: u32, gains: u32, votes: u32, marks: vec3u, cap: f32, screen: f32,
  seed: u32, first: u32, candidates: u32, starts: u32, steps: u32, into: u32
}

fn residuals() -> u32 { return p.sample + p.terms * sampled; }

fn copy_vector(source: u32, into: u32) {
  publish();
  for (var k = member; k < p.terms; k += TEAM) { store(into + k, load(source + k)); }
  publish();
}

// Weighs the rows by a variable. The residuals are those of a fit of zeros.
fn take_marks(marks: u32, seed: u32) {
  for (var i = member; i < sampled; i += TEAM) {
    store(p.sample_weights + i, load(marks + sampled_row(seed, i)));
    store(residuals() + i, load(p.sample_responses + i));
  }
}

// Moves the fit, or a fit of zeros, by least squares. With the residuals as one more term, the last line that elimination
// leaves is minus the change.
fn move_fit(given: WeightedRows, from_zero: bool) {
  let size = p.terms + 1;
  fill_gram(given, size, DAMPING, p.system, p.system_diagonal);
  eliminate(p.system, size, p.system_diagonal, 0);
  let last_line = p.system + p.terms * size;
  var tame = true;
  for (var k = 0u; k < p.terms; k++) { tame &= is_tame(load(last_line + k)); }
  for (var k = member; k < p.terms; k += TEAM) {
    store(p.fit + k, select(load(p.fit + k), 0, from_zero) - select(0, load(last_line + k), tame));
  }
  publish();
}

// Returns Σ vote · min(r², cap²).
fn update_residuals(cap: f32) -> f32 {
  spend(f32(2 * p.terms + 6) * share_of(sampled));
  var sum = 0f;
  for (var i = member; i < sampled; i += TEAM) {
    let rest = load(p.sample_responses + i) - strided_dot(p.sample + i, sampled, p.fit, p.terms);
    let residual = clamp(rest, -RESIDUAL_LIMIT, RESIDUAL_LIMIT);
    store(residuals() + i, residual);
    sum += load(p.sample_votes + i) * min(residual * residual, cap * cap);
  }
  return team_sum(sum);
}

// Returns the fit's objective, and leaves the weights of its next step.
fn measure(cap: f32, all_votes: f32) -> f32 {
  update_residuals(cap);
  var edge = cap;
  var reach = cap;
  var trimmed_votes = 0f;
  if (agree(cap == 0)) {
    let half = floor((all_votes + f32(p.terms) + 1) / 2);
    edge = masked_quantile(residuals(), EDGE_BITS, p.sample_votes, sampled, half);
    reach = bitcast<f32>(bitcast<u32>(edge) | 0xffff);
    trimmed_votes = all_votes - half;
  }
  var sum = 0f;
  for (var i = member; i < sampled; i += TEAM) {
    let size = abs(load(residuals() + i));
    let vote = load(p.sample_votes + i);
    store(p.sample_weights + i, select(0, vote, size <= reach));
    sum += vote * min(size * size, edge * edge);
  }
  return team_sum(sum) - select(edge * edge * trimmed_votes, 0, trimmed_votes == 0);
}

// Leaves the candidate in `p.fit`, and returns its objective. Its starts and its steps are turns of one loop, because
// compilers copy a function into each place that calls it.
fn follow_candidate(plan: Search, candidate: u32, all_votes: f32) -> f32 {
  let is_drawn = candidate >= MARKED_CANDIDATES;
  let starts = select(1, plan.starts, is_drawn);
  var least = 0f;
  var objective = 0f;
  var falling = true;
  if (!is_drawn) { take_marks(plan.marks[candidate], plan.seed); }
  for (var turn = 0u; agree(turn < starts + plan.steps && falling && rows > 0); turn++) {
    let is_subset = agree(is_drawn && turn < starts);
    var given = WeightedRows(p.sample, sampled, p.sample_weights, sampled);
    if (is_subset) {
      take_subset(plan.seed, candidate * starts + turn);
      given = WeightedRows(p.subset, p.terms, p.subset_weights, p.terms);
    }
    move_fit(given, turn < starts);
    if (is_subset) {
      let loss = update_residuals(plan.screen);
      if (agree(turn == 0 || loss < least)) {
        least = loss;
        copy_vector(p.fit, p.best_start);
      }
      if (agree(turn + 1 < starts)) { continue; }
      copy_vector(p.best_start, p.fit);
    }
    let next = measure(plan.cap, all_votes);
    falling = turn < starts || next < objective * (1 - LEAST_FALL);
    objective = next;
  }
  return objective;
}

fn search(plan: Search) {
  let all_votes = take_sample(plan.table, plan.responses, plan.gains, plan.votes, plan.seed);
  var least = 0f;
  for (var done = 0u; agree(done < plan.candidates && rows > 0); done++) {
    let objective = follow_candidate(plan, plan.first + done, all_votes);
    if (agree(done == 0 || objective < least)) {
      least = objective;
      copy_vector(p.fit, plan.into);
    }
  }
}
