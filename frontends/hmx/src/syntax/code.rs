//! Terms in postfix form, between reading and building.
//!
//! Strings and JSON trees both become this code. Reading needs no arena, so one thread can read
//! while another builds.

use std::ops::Range;

use solver_core::Lookup;

use super::Fault;
use crate::{ErrorKind, Origin, Relation};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Var,
    Base,
    Shared,
    Top,
    Bot,
    Zero,
    One,
    Dynamic,
    /// Names the next part of the record or variant being read.
    Label,
    /// Takes a bound, and brings a type parameter into scope.
    Binder,
    /// Brings the variable of a `rec` into scope.
    RecBinder,
    // These take `count` terms.
    /// Ends the latest `RecBinder`.
    Rec,
    Record,
    Variant,
    Tuple,
    Meet,
    Join,
    App,
    Not,
    Optional,
    Range,
    Function,
    /// Says how many binders the `Polymorphic` after it ends.
    Quantify,
    Polymorphic,
    /// Takes two terms, in reverse if it says so.
    Relation(Relation, bool),
    /// A predicate, on `count` terms.
    Holds,
    /// Gives the next constraint the next of the origins.
    Origin,
    /// The constraints up to `EndChoice` belong to alternatives.
    StartChoice,
    /// Ends an alternative, whose cost is `count`.
    Alternative,
    EndChoice,
    /// Makes a wish of the last constraint or choice, with the weight `count`.
    Weight,
    /// Marks the last constraint or choice as trusted.
    Trusted,
    Exists,
    ExistsRest,
    /// Takes the bound of the `Forall`s that follow, if `count` is 1.
    Bound,
    Forall,
    /// Takes the bound of the `Forall` before it.
    OwnBound,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Op {
    pub(crate) kind: Kind,
    pub(crate) count: u32,
    /// Its name follows the previous one in `Code::names`.
    pub(crate) name_length: u32,
    /// Where it starts in the source.
    pub(crate) at: u32,
}

impl Op {
    #[inline]
    pub(super) fn name_length(&self) -> usize {
        self.name_length as usize
    }

    pub(crate) fn span(&self) -> Range<usize> {
        let quote = matches!(self.kind, Kind::Var | Kind::RecBinder | Kind::Exists | Kind::Forall);
        self.at as usize..self.at as usize + (self.name_length() + usize::from(quote)).max(1)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Code {
    pub(crate) ops: Vec<Op>,
    pub(super) names: String,
    /// One for each `Var`.
    pub(super) lookups: Vec<Lookup>,
    pub(crate) origins: Vec<Origin>,
}

impl Code {
    #[inline]
    pub(crate) fn emit(&mut self, kind: Kind, count: usize, at: usize) {
        self.ops.push(Op { kind, count: count as u32, name_length: 0, at: at as u32 });
    }

    #[inline(always)]
    pub(crate) fn emit_variable(&mut self, name: &str, at: usize) {
        self.lookups.push(Lookup::of(name));
        self.emit_named(Kind::Var, name, 0, at);
    }

    /// For any name but a variable's.
    #[inline(always)]
    pub(crate) fn emit_named(&mut self, kind: Kind, name: &str, count: usize, at: usize) {
        self.names.push_str(name);
        self.ops.push(Op {
            kind,
            count: count as u32,
            name_length: name.len() as u32,
            at: at as u32,
        });
    }

    /// Makes the function that was just emitted bind the last `binders` type parameters.
    pub(crate) fn quantify(&mut self, binders: usize, at: usize) -> Result<(), Fault> {
        let Some(function) = self.ops.pop_if(|op| op.kind == Kind::Function) else {
            let message = "forall must be followed by a function type";
            return Err(Fault::new(ErrorKind::Syntax, message, at..at + 1));
        };
        self.emit(Kind::Quantify, binders, at);
        self.ops.push(Op { kind: Kind::Polymorphic, ..function });
        Ok(())
    }

    pub(crate) fn clear(&mut self) {
        self.ops.clear();
        self.names.clear();
        self.lookups.clear();
        self.origins.clear();
    }

    pub(super) fn ends_in_a_name(&self) -> bool {
        self.ops.last().is_some_and(|op| matches!(op.kind, Kind::Base | Kind::App))
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = &str> {
        let mut end = 0;
        self.ops.iter().filter_map(move |op| {
            end += op.name_length();
            (op.kind == Kind::Var).then(|| &self.names[end - op.name_length()..end])
        })
    }
}
