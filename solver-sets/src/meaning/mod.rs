//! What a model of a problem with `sets` must satisfy. It shares no reasoning with the solver.
