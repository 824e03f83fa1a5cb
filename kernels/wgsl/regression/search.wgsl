// The `search` primitive. `p.fit` is the present candidate. Among many problems, each one's thread or team does the WHOLE of
// it. A few would leave the device idle, so each gets many lanes and three launches, with the same result: the lanes share
// the SCREENING of the starts, then the FOLLOWING of the candidates, and one does the PICKING of the best.
// uses: regression/factor regression/products regression/quantile regression/sample
const MARKED_CANDIDATES = 3u;
// A value's size, rounded down to 8 significant bits.
const EDGE_BITS = 0x7fff0000u;

struct Search {
  table: u32, responses: u32, gains: u32, votes: u32, marks: vec3u, cap: f32, screen: f32,
  seed: u32, first: u32, candidates: u32, starts: u32, steps: u32, into: u32
}

fn residuals() -> u32 { return own(p.sample) + p.terms * sampled; }

fn copy_vector(source: u32, into: u32) {
  team_barrier();
  for (var k = local_id; k < p.terms; k += TEAM) { store(into + k, load(source + k)); }
  team_barrier();
}

// Weighs the rows by a variable. The residuals are those of a fit of zeros.
fn take_marks(marks: u32, seed: u32) {
  for (var i = local_id; i < sampled; i += TEAM) {
    store(own(p.sample_weights) + i, load(marks + sampled_row(seed, i)));
    store(residuals() + i, load(own(p.sample_responses) + i));
  }
}

// Moves the fit, or a fit of zeros, by least squares. With the residuals as one more term, the last line that elimination
// leaves is minus the change.
fn move_fit(given: WeightedRows, from_zero: bool) {
  let size = p.terms + 1;
  fill_gram(given, size, DAMPING, own(p.system), own(p.system_diagonal));
  eliminate(own(p.system), size, own(p.system_diagonal), 0);
  let last_line = own(p.system) + p.terms * size;
  var bounded = true;
  for (var k = 0u; k < p.terms; k++) { bounded &= is_bounded(load(last_line + k)); }
  for (var k = local_id; k < p.terms; k += TEAM) {
    store(own(p.fit) + k, select(load(own(p.fit) + k), 0, from_zero) - select(0, load(last_line + k), bounded));
  }
  team_barrier();
}

// Returns Σ vote · min(r², cap²).
fn update_residuals(cap: f32) -> f32 {
  spend(f32(2 * p.terms + 6) * share_of(sampled));
  var sum = 0f;
  for (var i = local_id; i < sampled; i += TEAM) {
    let rest = load(own(p.sample_responses) + i) - strided_dot(own(p.sample) + i, sampled, own(p.fit), p.terms);
    let residual = clamp(rest, -f32(RESIDUAL_LIMIT), f32(RESIDUAL_LIMIT));
    store(residuals() + i, residual);
    sum += load(own(p.sample_votes) + i) * min(residual * residual, cap * cap);
  }
  return team_sum(sum);
}

// Returns the fit's objective, and leaves the weights of its next step.
fn measure(cap: f32, all_votes: f32) -> f32 {
  update_residuals(cap);
  var edge = cap;
  var reach = cap;
  var trimmed_votes = 0f;
  if (team_uniform(cap == 0)) {
    let half = floor((all_votes + f32(p.terms) + 1) / 2);
    edge = masked_quantile(residuals(), EDGE_BITS, own(p.sample_votes), sampled, half);
    reach = bitcast<f32>(bitcast<u32>(edge) | 0xffff);
    trimmed_votes = all_votes - half;
  }
  var sum = 0f;
  for (var i = local_id; i < sampled; i += TEAM) {
    let size = abs(load(residuals() + i));
    let vote = load(own(p.sample_votes) + i);
    store(own(p.sample_weights) + i, select(0, vote, size <= reach));
    sum += vote * min(size * size, edge * edge);
  }
  return team_sum(sum) - select(edge * edge * trimmed_votes, 0, trimmed_votes == 0);
}

// Leaves the candidate in `p.fit`, and returns its objective. It tries the starts from `first` up to `end`. Starts and steps
// are turns of one loop, because compilers copy a function into each place that calls it. Screening ends with a start's loss.
fn follow_candidate(plan: Search, candidate: u32, all_votes: f32, first: u32, end: u32) -> f32 {
  let is_drawn = candidate >= MARKED_CANDIDATES;
  var least = 0f;
  var objective = 0f;
  var falling = true;
  if (!is_drawn) { take_marks(plan.marks[candidate], plan.seed); }
  for (var turn = first; team_uniform(turn < end + plan.steps && falling && rows > 0); turn++) {
    let is_subset = team_uniform(is_drawn && turn < end);
    var given = WeightedRows(own(p.sample), sampled, own(p.sample_weights), sampled);
    if (is_subset) {
      take_subset(plan.seed, candidate * plan.starts + turn);
      given = WeightedRows(own(p.subset), p.terms, own(p.subset_weights), p.terms);
    }
    move_fit(given, turn < end);
    if (is_subset) {
      let loss = update_residuals(plan.screen);
      if (p.phase == SCREENING) { return loss; }
      if (team_uniform(turn == first || loss < least)) {
        least = loss;
        copy_vector(own(p.fit), own(p.best_start));
      }
      if (team_uniform(turn + 1 < end)) { continue; }
      copy_vector(own(p.best_start), own(p.fit));
    }
    let next = measure(plan.cap, all_votes);
    falling = turn < end || next < objective * (1 - LEAST_FALL);
    objective = next;
  }
  return objective;
}

// The first of the least among `count` values that are `step` apart.
fn least_of(place: u32, count: u32, step: u32) -> u32 {
  var best = 0u;
  for (var at = 1u; at < count; at++) { best = select(best, at, load(place + at * step) < load(place + best * step)); }
  return best;
}

fn search(plan: Search) {
  let is_screened = p.phase != WHOLE && plan.candidates * plan.starts <= SCREENED_STARTS;
  let per_candidate = select(1, plan.starts, p.phase == SCREENING);
  let items = select(plan.candidates * per_candidate, 0, p.phase == SCREENING && !is_screened);
  let share = max(1, groups_for(items, select(p.lanes, 1, p.phase == WHOLE)));
  if (p.phase == PICKING) {
    copy_vector(p.best_fit + least_of(p.best_objective, groups_for(items, share), p.lane_size) * p.lane_size, plan.into);
    return;
  }
  let end = min(items, (lane + 1) * share);
  if (team_uniform(lane * share >= end)) { return; }
  let all_votes = take_sample(plan.table, plan.responses, plan.gains, plan.votes, plan.seed);
  var least = 0f;
  for (var item = lane * share; team_uniform(item < end && rows > 0); item++) {
    let candidate = plan.first + item / per_candidate;
    var starts = vec2u(0, plan.starts);
    if (p.phase == SCREENING) {
      if (team_uniform(candidate < MARKED_CANDIDATES)) { continue; }
      starts = item % plan.starts + vec2u(0, 1);
    } else if (candidate < MARKED_CANDIDATES) {
      starts.y = 1;
    } else if (is_screened) {
      starts = least_of(p.losses + item * plan.starts, plan.starts, 1) + vec2u(0, 1);
    }
    let objective = follow_candidate(plan, candidate, all_votes, starts.x, starts.y);
    if (p.phase == SCREENING) {
      if (local_id == 0) { store(p.losses + item, objective); }
    } else if (team_uniform(item == lane * share || objective < least)) {
      least = objective;
      if (local_id == 0) { store(own(p.best_objective), objective); }
      copy_vector(own(p.fit), select(own(p.best_fit), plan.into, p.phase == WHOLE));
    }
  }
}
