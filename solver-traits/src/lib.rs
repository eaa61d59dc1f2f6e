//! Traits: predicates that hold when the declared instances derive them (after Jones, *Qualified
//! Types*), as a [`Layer`] over another back end.
//!
//! Depend on the `hmx` crate, which re-exports the stable part of this one.
//!
//! | Module | Job |
//! |---|---|
//! | `declarations` | Traits, instances and givens, with their index and their refusals |
//! | `prover` | Decides goals that have no unknown, each once, and gives their derivations |
//! | `search` | Finds values for the unknowns, under which the prover succeeds |
//! | `oracle` | Puts every question of subtyping to the back end below |
//! | `schemes` | Cuts the predicates of a scheme down to those that wait on its variables |
//! | `meaning` | Verifies each derivation. It uses the declarations, and none of the others |

mod declarations;
mod laws;
mod layer;
mod meaning;
mod miss;
mod oracle;
mod prover;
mod schemes;
mod search;

pub use declarations::{Instance, Trait, Traits, TraitsBuilder, check_givens};
pub use layer::Layer;
pub use miss::{Miss, MissKind};
