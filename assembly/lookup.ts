/** Evaluates a step function by bisection. Its table is f64: the number of knots, the knots, and a level for each. */
export function lookUp<T>(out: usize, keys: usize, table: usize, count: usize): void {
  const length = load<f64>(table) as usize;
  for (let site: usize = 0; site < count; site++) {
    const key = load<T>(keys + site * sizeof<T>()) as f64;
    let low: usize = 0;
    for (let high = length; high - low > 1; ) {
      const middle = (low + high) >> 1;
      if (load<f64>(table + 8 * middle, 8) <= key) low = middle;
      else high = middle;
    }
    store<T>(out + site * sizeof<T>(), load<f64>(table + 8 * (length + low), 8) as T);
  }
}
