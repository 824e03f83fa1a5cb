// Long problems: a workgroup shares one, and its threads take the rows in turn. All of them must call each function but
// `tile_sum`, and all get the same result.
// uses: group-sum
const TEAM = u32(GROUP);
var<private> local_id: u32;
var<workgroup> shared_condition: bool;
var<workgroup> tallies: array<vec3u, GROUP>;
var<workgroup> tiles: array<mat4x4f, GROUP>;

// Returns the number of the thread's problem.
fn join_team(thread: u32) -> u32 {
  local_id = thread % TEAM;
  return thread / TEAM;
}

fn team_sum(value: f32) -> f32 { return group_sum(value, local_id); }

fn team_max(value: f32) -> f32 {
  partial_sums[local_id] = value;
  workgroupBarrier();
  var most = value;
  for (var i = 0u; i < TEAM; i++) { most = max(most, partial_sums[i]); }
  workgroupBarrier();
  return most;
}

// The sum of x, the largest y and the least z.
fn team_tally(tally: vec3u) -> vec3u {
  tallies[local_id] = tally;
  workgroupBarrier();
  if (local_id == 0) {
    var joined = tally;
    for (var i = 1u; i < TEAM; i++) {
      let other = tallies[i];
      joined = vec3u(joined.x + other.x, max(joined.y, other.y), min(joined.z, other.z));
    }
    tallies[0] = joined;
  }
  return workgroupUniformLoad(&tallies[0]);
}

fn share_tile(tile: mat4x4f) {
  workgroupBarrier();
  tiles[local_id] = tile;
  workgroupBarrier();
}

// An entry of the sum of the tiles that were last shared.
fn tile_sum(i: u32, j: u32) -> f32 {
  var sum = 0f;
  for (var other = 0u; other < TEAM; other++) { sum += tiles[other][i][j]; }
  return sum;
}

// Every thread has the same value already, but WGSL allows a branch around a barrier only if it can prove that.
fn team_uniform(condition: bool) -> bool {
  if (local_id == 0) { shared_condition = condition; }
  return workgroupUniformLoad(&shared_condition);
}

// It goes before and after a write to storage that other threads read.
fn team_barrier() { storageBarrier(); }
