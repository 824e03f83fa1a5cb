// The second half of `FactorKernels.classify`: adds up what factors/classify left for a block of `cols` columns from row `first` on.
// `summary` holds the variables' tally (4 × pitch) and the observations' (4 × cols) as the bits of floats, and then the
// histogram as integers. It is one buffer so that it is read back at once, and atomic because threads share the histogram.
// uses: group-sum
struct Params { first_group: u32, cols: u32, first: u32, pitch: u32, first_step: u32, steps: u32 }
@group(0) @binding(1) var<storage> bins: array<f32>;
@group(0) @binding(2) var<storage> freedom: array<f32>;
@group(0) @binding(3) var<storage> squares: array<f32>;
@group(0) @binding(4) var<storage, read_write> summary: array<atomic<u32>>;

var<workgroup> counts: array<atomic<u32>, HISTOGRAM_BINS>;

fn tally_of(item: u32) -> vec4f {
  let inlier = freedom[item] > 0;
  return vec4f(f32(inlier), f32(!inlier && bins[item] >= 0), freedom[item], squares[item]);
}

// A workgroup for each row.
@compute @workgroup_size(GROUP)
fn tally_variable(@builtin(workgroup_id) id: vec3u, @builtin(local_invocation_index) thread: u32) {
  let row = p.first_group + id.x;
  var own = vec4f();
  for (var col = thread; col < p.cols; col += GROUP) {
    let item = row * p.cols + col;
    own += tally_of(item);
    if (bins[item] >= 0) { atomicAdd(&counts[u32(bins[item])], 1); }
  }
  let sums = vec4f(group_sum(own.x, thread), group_sum(own.y, thread), group_sum(own.z, thread), group_sum(own.w, thread));
  if (thread < 4) { atomicStore(&summary[thread * p.pitch + p.first + row], bitcast<u32>(sums[thread])); }
  for (var bin = thread; bin < HISTOGRAM_BINS; bin += GROUP) {
    let count = atomicLoad(&counts[bin]);
    if (count > 0) { atomicAdd(&summary[4 * (p.pitch + p.cols) + bin], count); }
  }
}

// A thread for each column, and a step for each row. It carries on from the stored sums, so blocks do not change them.
@compute @workgroup_size(GROUP)
fn tally_observation(@builtin(global_invocation_id) id: vec3u) {
  let col = p.first_group * GROUP + id.x;
  if (col >= p.cols) { return; }
  let places = 4 * p.pitch + col + p.cols * vec4u(0, 1, 2, 3);
  var sums: vec4f;
  for (var i = 0; i < 4; i++) { sums[i] = bitcast<f32>(atomicLoad(&summary[places[i]])); }
  for (var row = p.first_step; row < p.first_step + p.steps; row++) { sums += tally_of(row * p.cols + col); }
  for (var i = 0; i < 4; i++) { atomicStore(&summary[places[i]], bitcast<u32>(sums[i])); }
}
