// One thread solves a symmetric system as L D Lᵀ. The includer stores it: `normal` and `set_normal` for the packed lower
// triangle, and `side` and `set_side` for the vector.
// uses: numbers

// Leaves L, with 1 / D on the diagonal. An unknown with no positive pivot is left at zero.
fn factorise(size: u32) { factorise_rows(0, size); }

// The rows before `first` must be done.
fn factorise_rows(first: u32, end: u32) {
  for (var i = first; i < end; i++) {
    for (var j = 1u; j < i; j++) {
      var sum = normal(pair(i, j));
      for (var k = 0u; k < j; k++) { sum -= normal(pair(i, k)) * normal(pair(j, k)); }
      set_normal(pair(i, j), sum);
    }
    var pivot = normal(pair(i, i));
    for (var j = 0u; j < i; j++) {
      let scaled = normal(pair(i, j));
      let factor = scaled * normal(pair(j, j));
      set_normal(pair(i, j), factor);
      pivot -= factor * scaled;
    }
    set_normal(pair(i, i), select(0, 1 / max(pivot, 1e-30), pivot > 1e-30));
  }
}

// The first half of a solution. Returns sideᵀ normal⁻¹ side.
fn eliminate(size: u32) -> f32 {
  var explained = 0f;
  for (var i = 0u; i < size; i++) {
    var rest = side(i);
    for (var j = 0u; j < i; j++) { rest -= normal(pair(i, j)) * side(j); }
    set_side(i, rest);
    explained += rest * (rest * normal(pair(i, i)));
  }
  return explained;
}

// The second half, which leaves the solution in the vector. Returns whether all of it is within STEP_LIMIT.
fn substitute(size: u32) -> bool {
  var bounded = true;
  for (var done = 1u; done <= size; done++) {
    let i = size - done;
    var sum = side(i) * normal(pair(i, i));
    for (var j = i + 1; j < size; j++) { sum -= normal(pair(j, i)) * side(j); }
    set_side(i, sum);
    bounded = bounded && is_bounded(sum);
  }
  return bounded;
}
