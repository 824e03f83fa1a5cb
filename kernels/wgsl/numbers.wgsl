// WGSL may assume that no value is NaN or infinite, so matrices that can hold them are read as bits.
const NAN_BITS = 0x7fc00000u;
const INFINITY_BITS = 0x7f800000u;
const HUGE = 1e38f;

fn size_bits(value: f32) -> u32 { return bitcast<u32>(value) & 0x7fffffffu; }
fn is_missing(bits: u32) -> bool { return (bits & 0x7fffffffu) > INFINITY_BITS; }
fn is_bounded(change: f32) -> bool { return size_bits(change) <= size_bits(f32(STEP_LIMIT)); }

// An infinity becomes ± HUGE.
fn finite(bits: u32) -> f32 { return bitcast<f32>(min(bits & 0x7fffffffu, size_bits(HUGE)) | (bits & 0x80000000u)); }

fn groups_for(count: u32, size: u32) -> u32 { return (count + size - 1) / size; }

// The place of (row, column ≤ row) in a packed lower triangle.
fn pair(row: u32, column: u32) -> u32 { return row * (row + 1) / 2 + column; }
