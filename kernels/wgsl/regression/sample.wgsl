// The rows that a search sees, and its subsets of them. `p.sample` and `p.subset` are tables with one more line than there
// are terms, which holds the residuals. Their lines are `sampled` and `p.terms` apart.
// uses: regression/stage
var<private> sampled: u32;

// Each lane has its own copy of the search's variables.
fn own(place: u32) -> u32 { return place + lane * p.lane_size; }

fn draw(seed: u32, place: u32) -> u32 {
  let sum = seed * FIRST_MIX + place * WEYL_STEP;
  let mixed = (sum ^ (sum >> 16)) * FIRST_MIX;
  return ((mixed ^ (mixed >> 13)) * SECOND_MIX) >> 16;
}

// The formula of `Search` in whole numbers, as float32 would round it to other rows.
fn sampled_row(seed: u32, i: u32) -> u32 {
  let stride = rows / sampled;
  let halves = (2 * i + 1) * (rows % sampled) + sampled;
  let fraction = ((halves % (2 * sampled)) << 16) / (2 * sampled);
  return i * stride + halves / (2 * sampled) + ((fraction + draw(seed, ~i) * (stride - 1)) >> 16);
}

fn limited(value: f32) -> f32 { return clamp(value, -f32(VALUE_LIMIT), f32(VALUE_LIMIT)); }

// Returns the sum of the sample's votes.
fn take_sample(table: u32, responses: u32, gains: u32, votes: u32, seed: u32) -> f32 {
  sampled = min(rows, max(SEARCHED_ROWS, SEARCHED_ROWS_PER_TERM * p.terms));
  var total = 0f;
  team_barrier();
  for (var i = local_id; i < sampled; i += TEAM) {
    let row = sampled_row(seed, i);
    let gain = load(gains + row);
    for (var k = 0u; k < p.terms; k++) { store(own(p.sample) + k * sampled + i, limited(gain * load(table + k * p.pitch + row))); }
    store(own(p.sample_responses) + i, limited(gain * load(responses + row)));
    let vote = load(votes + row);
    store(own(p.sample_votes) + i, vote);
    total += vote;
  }
  team_barrier();
  return team_sum(total);
}

// By Floyd's method. The residuals are those of a fit of zeros.
fn take_subset(seed: u32, subset: u32) {
  spend(f32(p.terms * p.terms) + 2 * f32(p.terms) * share_of(p.terms));
  for (var i = 0u; i < p.terms && local_id == 0; i++) {
    let last = sampled - p.terms + i;
    var row = f32((draw(seed, subset * p.terms + i) * (last + 1)) >> 16);
    for (var earlier = 0u; earlier < i; earlier++) { row = select(row, f32(last), load(own(p.subset_rows) + earlier) == row); }
    store(own(p.subset_rows) + i, row);
  }
  team_barrier();
  for (var i = local_id; i < p.terms; i += TEAM) {
    let row = u32(load(own(p.subset_rows) + i));
    for (var k = 0u; k <= p.terms; k++) {
      store(own(p.subset) + k * p.terms + i, load(select(own(p.sample) + k * sampled, own(p.sample_responses), k == p.terms) + row));
    }
    store(own(p.subset_weights) + i, 1);
  }
}
