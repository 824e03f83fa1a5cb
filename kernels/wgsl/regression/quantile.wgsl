// The `quantile` primitive, by bisection on the values' bits. Each pass moves a bound to a value that a row has, so it takes
// about log₂ rows passes, and never more than 32.
// uses: regression/stage
const SIGN_BIT = 0x80000000u;
const ALL_BITS = 0xffffffffu;
const VOTE_STEPS = 16f;

// Keys are in the order of their values.
fn key_of(bits: u32) -> u32 { return bits ^ select(SIGN_BIT, ALL_BITS, bits >= SIGN_BIT); }
fn value_of(key: u32) -> f32 { return bitcast<f32>(key ^ select(ALL_BITS, SIGN_BIT, key >= SIGN_BIT)); }

// It sees only the bits of each value that are in `mask`.
fn masked_quantile(values: u32, mask: u32, votes: u32, count: u32, rank: f32) -> f32 {
  var low = 0u;
  var high = ALL_BITS;
  while (team_uniform(low < high)) {
    spend(8 * share_of(count) + f32(TEAM));
    let middle = low + (high - low) / 2;
    // The votes up to the middle, and the nearest keys on either side of it.
    var own = vec3u(0, 0, ALL_BITS);
    for (var row = local_id; row < min(count, rows); row += TEAM) {
      let vote = u32(load(votes + row) * VOTE_STEPS);
      let key = key_of(bitcast<u32>(load(values + row)) & mask);
      let joined = select(vec3u(own.xy, min(own.z, key)), vec3u(own.x + vote, max(own.y, key), own.z), key <= middle);
      own = select(own, joined, vote > 0);
    }
    let tally = team_tally(own);
    let is_reached = tally.z == ALL_BITS || (tally.x > 0 && f32(tally.x) >= rank * VOTE_STEPS);
    low = select(tally.z, low, is_reached);
    high = select(high, tally.y, is_reached);
  }
  return select(value_of(high), 0, high == 0);
}

fn quantile(values: u32, votes: u32, rank: f32) -> f32 { return masked_quantile(values, ALL_BITS, votes, rows, rank); }
