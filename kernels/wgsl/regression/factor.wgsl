// The `factor` primitive, and the two steps that the search shares with it. They work in a square of `size` lines.
// uses: regression/stage

// `count` weighted rows of a table whose lines are `pitch` apart.
struct WeightedRows { table: u32, pitch: u32, weights: u32, count: u32 }

fn load_four(places: vec4u) -> vec4f { return vec4f(load(places.x), load(places.y), load(places.z), load(places.w)); }

// Fills the square's upper triangle, in tiles of 4 × 4, and copies the diagonal to `diagonal`.
fn fill_gram(given: WeightedRows, size: u32, damping: f32, square: u32, diagonal: u32) {
  let last = vec4u(size - 1);
  team_barrier();
  for (var top = 0u; top < size; top += 4) {
    for (var left = top; left < size; left += 4) {
      spend(25 * share_of(given.count) + 64);
      let lines = given.table + min(top + vec4u(0, 1, 2, 3), last) * given.pitch;
      let others = given.table + min(left + vec4u(0, 1, 2, 3), last) * given.pitch;
      var tile = mat4x4f();
      for (var row = local_id; row < min(given.count, rows); row += TEAM) {
        let weight = load(given.weights + row);
        if (weight != 0) {
          let own = weight * load_four(lines + row);
          let other = load_four(others + row);
          tile += mat4x4f(own.x * other, own.y * other, own.z * other, own.w * other);
        }
      }
      share_tile(tile);
      for (var entry = local_id; entry < 16; entry += TEAM) {
        let i = top + entry / 4;
        let j = left + entry % 4;
        if (i <= j && j < size) {
          var sum = tile_sum(entry / 4, entry % 4);
          if (i == j) {
            sum += damping * (sum + 1);
            store(diagonal + i, sum);
          }
          store(square + i * size + j, sum);
        }
      }
    }
  }
  team_barrier();
}

// 0 for a term that is left out.
fn kept_pivot(square: u32, size: u32, k: u32, diagonal: u32, tolerance: f32) -> f32 {
  let pivot = load(square + k * size + k);
  return select(0, pivot, pivot > tolerance * (load(diagonal + k) + 1));
}

// Gaussian elimination of G = U D Uᵀ, for a unit lower triangle U. It leaves D on the diagonal, and U⁻¹ below it.
fn eliminate(square: u32, size: u32, diagonal: u32, tolerance: f32) {
  spend(2 * f32(size * size) * share_of(size));
  for (var k = 0u; k + 1 < size; k++) {
    let pivot = kept_pivot(square, size, k, diagonal, tolerance);
    let above = square + k * size;
    for (var i = k + 1 + local_id; i < size; i += TEAM) {
      let line = square + i * size;
      let ratio = select(0, load(above + i) / pivot, pivot > 0);
      store(line + k, -ratio);
      // The entries before column k belong to U⁻¹, and those from column i on to G.
      for (var done = 0u; done < k + size - i; done++) {
        let j = select(done + i - k, done, done < k);
        store(line + j, load(line + j) - ratio * load(above + j));
      }
    }
    team_barrier();
  }
}

fn factor(table: u32, weights: u32, tolerance: f32, into: u32, pivots: u32) {
  fill_gram(WeightedRows(table, p.pitch, weights, rows), p.terms, 0, into, pivots);
  eliminate(into, p.terms, pivots, tolerance);
  for (var k = local_id; k < p.terms; k += TEAM) {
    let pivot = kept_pivot(into, p.terms, k, pivots, tolerance);
    let scale = select(0, 1 / sqrt(pivot), pivot > 0);
    store(pivots + k, pivot);
    for (var j = 0u; j < p.terms; j++) {
      let place = into + k * p.terms + j;
      store(place, select(scale * f32(j == k), scale * load(place), j < k && pivot > 0));
    }
  }
  team_barrier();
}
