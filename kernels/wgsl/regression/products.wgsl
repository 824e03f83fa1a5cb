// The primitives that multiply. Each argument is the place where a variable starts.
// uses: regression/stage

// Σ value k of the first × value k of the second, where the first's are `stride` apart.
fn strided_dot(first: u32, stride: u32, second: u32, count: u32) -> f32 {
  var sum = 0f;
  for (var k = 0u; k < count; k++) { sum += load(first + k * stride) * load(second + k); }
  return sum;
}

fn project(table: u32, values: u32, into: u32) {
  spend(f32(p.terms) * (2 * share_of(rows) + 16));
  team_barrier();
  for (var k = 0u; k < p.terms; k++) {
    var own = 0f;
    for (var row = local_id; row < rows; row += TEAM) { own += load(table + k * p.pitch + row) * load(values + row); }
    let sum = team_sum(own);
    if (local_id == 0) { store(into + k, sum); }
  }
  team_barrier();
}

fn combine(table: u32, vector: u32, into: u32) {
  spend(2 * f32(p.terms) * share_of(rows));
  for (var row = local_id; row < rows; row += TEAM) { store(into + row, strided_dot(table + row, p.pitch, vector, p.terms)); }
}

fn multiply_strided(square: u32, line_stride: u32, stride: u32, vector: u32, into: u32) {
  spend(2 * f32(p.terms) * share_of(p.terms));
  team_barrier();
  for (var k = local_id; k < p.terms; k += TEAM) {
    store(into + k, strided_dot(square + k * line_stride, stride, vector, p.terms));
  }
  team_barrier();
}

fn multiply(square: u32, vector: u32, into: u32) { multiply_strided(square, p.terms, 1, vector, into); }
fn multiply_transposed(square: u32, vector: u32, into: u32) { multiply_strided(square, 1, p.terms, vector, into); }

fn leverages(table: u32, square: u32, into: u32) {
  spend(f32(p.terms * (p.terms + 1)) * share_of(rows));
  for (var row = local_id; row < rows; row += TEAM) {
    var sum = 0f;
    for (var k = 0u; k < p.terms; k++) {
      let part = strided_dot(table + row, p.pitch, square + k * p.terms, k + 1);
      sum += part * part;
    }
    store(into + row, sum);
  }
}
