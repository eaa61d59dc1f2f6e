//! Type checkers for a small ML, for F<: and for OCaml, built on the public API of [`hmx`] alone. They are
//! what `solve infer` runs, and worked examples for anyone who writes their own.
//!
//! ```
//! use hmx_lang::{Options, System};
//!
//! let typed = hmx_lang::infer("let get = fun r -> r.x", &Options::new(System::Finite))?;
//! assert_eq!(typed.bindings[0].ty, "{x: 'a} -> 'a");
//! # Ok::<(), hmx::Error>(())
//! ```

mod ast;
mod blame;
mod document;
mod excerpt;
mod fsub;
#[cfg(feature = "json")]
#[doc(hidden)]
pub mod json;
mod ml;
mod ocaml;
mod outcome;
mod parse;
mod spelling;
mod strictness;
mod types;

use hmx::{Budget, Error};

pub use document::{Document, Finding, Hover};
pub use excerpt::excerpt;
pub use outcome::{Binding, Diagnostic, Inference, Note, Subexpression, Suspect};

/// A type system, and with it a language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum System {
    /// ML with contravariant arrows and finite types (Duggan).
    Finite,
    /// ML with invariant arrows and `Top` (Fisher and Perez).
    Positive,
    /// Strictness analysis of ML without records, tuples or `forall` (Amtoft).
    Strictness,
    /// Colored local inference for F<: (Pierce and Turner; Odersky, Zenger and Zenger).
    Local,
    /// The core of OCaml 4.13, typed by equality as `ocamlc` types it.
    Ocaml,
}

impl System {
    /// Whether it is the ML with subtyping.
    fn is_ml_with_subtyping(self) -> bool {
        matches!(self, System::Finite | System::Positive)
    }
}

/// How to type a program. Each setting names the system that reads it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The type system.
    pub system: System,
    /// `Finite`: whether `Top` exists.
    pub top: bool,
    /// `Finite` and `Positive`: whether `Bot` exists.
    pub bot: bool,
    /// `Finite` and `Positive`: whether types may be recursive.
    pub recursive: bool,
    /// `Strictness`: values for parameters, by the number of their arrow.
    pub assumptions: Vec<(usize, bool)>,
    /// `Strictness`: whether to annotate every subexpression.
    pub tree: bool,
    /// `Local`: whether to take the lower bound where no type argument is best.
    pub least_if_ambiguous: bool,
    /// `Local`: whether to give the fully annotated program.
    pub elaborate: bool,
    /// The budget for the whole program.
    pub budget: Budget,
}

impl Options {
    /// The defaults for a system.
    pub fn new(system: System) -> Self {
        Options {
            system,
            top: false,
            bot: false,
            recursive: false,
            assumptions: Vec::new(),
            tree: false,
            least_if_ambiguous: false,
            elaborate: false,
            budget: Budget::default(),
        }
    }

    /// A setting that the system would ignore, and a system that reads it, as users name them.
    #[doc(hidden)]
    pub fn misplaced(&self) -> Option<(&'static str, String)> {
        use System::{Finite, Local, Positive, Strictness};
        // Each setting, and the systems that take it. One that has `Top` or `Bot` anyway takes that too.
        let takers: [(bool, &str, &[System]); 7] = [
            (self.top, "top", &[Finite, Positive, Local]),
            (self.bot, "bot", &[Finite, Positive, Local]),
            (self.recursive, "recursive", &[Finite, Positive]),
            (!self.assumptions.is_empty(), "assume", &[Strictness]),
            (self.tree, "tree", &[Strictness]),
            (self.least_if_ambiguous, "ambiguous", &[Local]),
            (self.elaborate, "elaborate", &[Local]),
        ];
        let (_, setting, systems) = takers
            .into_iter()
            .find(|(given, _, systems)| *given && !systems.contains(&self.system))?;
        Some((setting, format!("{:?}", systems[0]).to_lowercase()))
    }
}

/// Types a program. Type errors are part of the result, and checking goes on after each.
///
/// # Errors
/// If the program cannot be read, or uses something that the system does not have.
pub fn infer(source: &str, options: &Options) -> Result<Inference, Error> {
    let options = &Options { budget: options.budget.start().remaining(), ..options.clone() };
    let check = match options.system {
        System::Finite | System::Positive => ml::check,
        System::Strictness => strictness::analyse,
        System::Local => fsub::check,
        System::Ocaml => return ocaml::check(source, &options.budget),
    };
    let program =
        tracing::debug_span!("parse").in_scope(|| parse::program(source, options.system))?;
    let _span = tracing::debug_span!("infer", declarations = program.declarations.len()).entered();
    check(&program, options)
}
