export type UnaryOperator = "-" | "!";
export type BinaryOperator = "+" | "-" | "*" | "/" | "^" | "<" | "<=" | ">" | ">=" | "==" | "!=" | "&&" | "||";

/** A parsed expression. `column` counts from 1. */
export type Syntax =
  | { kind: "number"; value: number }
  | { kind: "name"; name: string; column: number }
  | { kind: "call"; name: string; args: Syntax[]; column: number }
  | { kind: "unary"; operator: UnaryOperator; operand: Syntax }
  | { kind: "binary"; operator: BinaryOperator; left: Syntax; right: Syntax }
  | { kind: "conditional"; test: Syntax; whenTrue: Syntax; whenFalse: Syntax };
