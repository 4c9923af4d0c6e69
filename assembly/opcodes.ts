// The instruction set of the row evaluator. AssemblyScript and TypeScript both compile this file.
export enum Opcode {
  end,

  // out = f(a, b, c), lane by lane. Comparisons give 1 or 0.
  copy,
  neg,
  abs,
  sqrt,
  floor,
  add,
  sub,
  mul,
  div,
  min,
  max,
  lt,
  le,
  eq,
  ne,
  select,
  mulAdd,
  mulSub,
  subMul,

  // Elementary functions, from sin to atan2.
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  exp,
  log,
  erf,
  erfc,
  erfcx,
  pow,
  hypot,
  atan2,

  // Moving values between scratch rows and arrays.
  store,
  gather,
  scatter,
  loadLine,
  loadRow,
  narrow,

  // Reductions, each into one f64 per run.
  sum,
  minimum,
  maximum,
  watch,

  // Control.
  jump,
  jumpIfNone,

  // Fused lattice kernels.
  kernel,
}
