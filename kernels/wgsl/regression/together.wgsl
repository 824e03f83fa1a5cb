// Long problems: a workgroup shares one, and its members take the rows in turn. All members must call each function but
// `tile_sum`, and all get the same result.
// uses: group-sum
const TEAM = u32(GROUP);
var<private> member: u32;
var<workgroup> shared_verdict: bool;
var<workgroup> tallies: array<vec3u, GROUP>;
var<workgroup> tiles: array<mat4x4f, GROUP>;

// Returns the number of the thread's problem.
fn join_team(thread: u32) -> u32 {
  member = thread % TEAM;
  return thread / TEAM;
}

fn team_sum(value: f32) -> f32 { return group_sum(value, member); }

fn team_max(value: f32) -> f32 {
  partial_sums[member] = value;
  workgroupBarrier();
  var most = value;
  for (var i = 0u; i < TEAM; i++) { most = max(most, partial_sums[i]); }
  workgroupBarrier();
  return most;
}

// The sum of x, the largest y and the least z.
fn team_tally(tally: vec3u) -> vec3u {
  tallies[member] = tally;
  workgroupBarrier();
  if (member == 0) {
    var joined = tally;
    for (var i = 1u; i < TEAM; i++) {
      let other = tallies[i];
      joined = vec3u(joined.x + other.x, max(joined.y, other.y), min(joined.z, other.z));
    }
    tallies[0] = joined;
  }
  return workgroupUniformLoad(&tallies[0]);
}

fn offer_tile(tile: mat4x4f) {
  workgroupBarrier();
  tiles[member] = tile;
  workgroupBarrier();
}

// An entry of the sum of the tiles last offered.
fn tile_sum(i: u32, j: u32) -> f32 {
  var sum = 0f;
  for (var other = 0u; other < TEAM; other++) { sum += tiles[other][i][j]; }
  return sum;
}

// Every member has the same verdict already, but a branch around a barrier needs proof of that.
fn agree(verdict: bool) -> bool {
  if (member == 0) { shared_verdict = verdict; }
  return workgroupUniformLoad(&shared_verdict);
}

// It goes before and after a write to storage that other members read.
fn publish() { storageBarrier(); }
