/** Evaluates a step function by bisection. Its table is f64: the number of knots, the knots, and a level for each. */
export function lookUp<T>(out: usize, keys: usize, table: usize, bytes: usize): void {
  const length = load<f64>(table) as usize;
  // Whole blocks, since a uniform value is read from every lane of its block.
  for (let at: usize = 0; at < bytes; at += sizeof<T>()) {
    const key = load<T>(keys + at) as f64;
    let low: usize = 0;
    for (let high = length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (load<f64>(table + 8 * middle, 8) <= key) low = middle;
      else high = middle;
    }
    store<T>(out + at, load<f64>(table + 8 * (length + low), 8) as T);
  }
}
