// Writes the transpose of rows × cols of `source` into `out`. A workgroup takes a tile, so that both sides are read and written in rows.
// uses: numbers
struct Params { first_group: u32, rows: u32, cols: u32, source_at: u32, source_pitch: u32, out_at: u32, out_pitch: u32 }
@group(0) @binding(1) var<storage> source: array<u32>;
@group(0) @binding(2) var<storage, read_write> out: array<u32>;

// The extra column spreads a tile's column over the banks.
var<workgroup> tile: array<array<u32, TILE + 1>, TILE>;

@compute @workgroup_size(GROUP)
fn transpose_tile(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let group = p.first_group + id.x;
  let across = groups_for(p.cols, TILE);
  let top = group / across * TILE;
  let left = group % across * TILE;
  let x = thread % TILE;
  for (var y = thread / TILE; y < TILE; y += GROUP / TILE) {
    if (top + y < p.rows && left + x < p.cols) { tile[y][x] = source[p.source_at + (top + y) * p.source_pitch + left + x]; }
  }
  workgroupBarrier();
  for (var y = thread / TILE; y < TILE; y += GROUP / TILE) {
    if (left + y < p.cols && top + x < p.rows) { out[p.out_at + (left + y) * p.out_pitch + top + x] = tile[x][y]; }
  }
}
