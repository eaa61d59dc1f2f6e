// All that the package exports, wherever it runs.

export type * from "./answer.js";
export { InputError, LimitError } from "./errors.js";
export type * from "./options.js";
export type * from "./problem.js";
export type * from "./program.js";
export { Session } from "./session.js";
export { infer, solve } from "./solve.js";
