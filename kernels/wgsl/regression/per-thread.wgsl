// Short problems: a thread has one to itself, and its neighbours have the next ones. per-workgroup.wgsl explains the functions.
const TEAM = 1u;
const local_id = 0u;
var<private> own_tile: mat4x4f;

fn join_team(thread: u32) -> u32 { return thread; }
fn team_sum(value: f32) -> f32 { return value; }
fn team_max(value: f32) -> f32 { return value; }
fn team_tally(tally: vec3u) -> vec3u { return tally; }
fn share_tile(tile: mat4x4f) { own_tile = tile; }
fn tile_sum(i: u32, j: u32) -> f32 { return own_tile[i][j]; }
fn team_uniform(condition: bool) -> bool { return condition; }
fn team_barrier() {}
