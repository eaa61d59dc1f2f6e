//! The typing rules. Each passes the expected type inwards, in the order that `ocamlc` does,
//! since that decides what a constructor, a field or a format string means.
//!
//! Every equation has a [`Site`]. An expression touches its context, and each of its parts, only
//! through equations of its own, so removing those is like removing the expression's own rule.

mod bindings;
mod data;
mod expressions;
mod formats;
mod hints;
mod patterns;
mod recursion;
mod weak;
mod written;

use hmx::backend::Meter;
use hmx::equality::Unifier;
use hmx::{Budget, Error, Term, Terms, Theory, View};
use rustc_hash::FxHashMap;

use super::declared::{Declarations, Home};
use super::ids::DeclaredId;
use super::names::{Meaning, Names};
use super::syntax::{ExprId, Item, Name, PatternId, Tree};
use crate::blame::Trace;
use crate::outcome::Checked;
pub(super) use bindings::Bound;
use weak::Holder;
use written::Nameless;

/// Where an equation comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Site {
    pub(super) expr: ExprId,
    pub(super) role: Role,
}

/// What an equation says of its expression. The left side is what something has, and the right
/// side is what is wanted of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// Its type is the one that its context expects.
    Itself,
    /// This part of it has the type that it needs there.
    Part(ExprId),
    /// The function that it calls takes these arguments.
    Call(ExprId),
    /// This pattern of it fits the value that is matched.
    Pattern(PatternId),
    /// It has no `else`, so its one branch is a `unit`.
    NoElse(ExprId),
    /// A constructor in it, or in this pattern of it, has the wrong number of arguments. The
    /// equation is one that never holds.
    Arity { pattern: Option<PatternId>, wanted: u32, given: u32 },
}

/// The types that the rules themselves mention.
#[derive(Clone, Copy, Debug)]
pub(super) struct Builtins {
    int: Term,
    float: Term,
    char: Term,
    string: Term,
    bool: Term,
    pub(super) unit: Term,
    exn: Term,
    pub(super) list: DeclaredId,
    array: DeclaredId,
    format: DeclaredId,
    /// For the formats `%ld`, `%Ld` and `%nd`.
    sized_ints: [Term; 3],
}

pub(super) struct Typer<'s> {
    pub(super) source: &'s str,
    pub(super) tree: &'s Tree<'s>,
    pub(super) unifier: Unifier,
    pub(super) declarations: Declarations<'s>,
    pub(super) names: Names<'s>,
    pub(super) builtins: Builtins,
    pub(super) trace: Trace<Site>,
    /// How many of the unifier's equations the trace has seen.
    traced: usize,
    /// The first equation of this phrase that could not hold.
    pub(super) clash: Option<Site>,
    /// The slip that may be behind that clash.
    pub(super) hint: Option<String>,
    /// Whether this phrase uses something whose own definition has failed.
    pub(super) tainted: bool,
    /// The type variables of this phrase's annotations.
    variables: Vec<(&'s str, Term)>,
    /// Whether evaluating an expression may make something mutable, where that has been decided.
    expansive: FxHashMap<ExprId, bool>,
    /// The functions whose bodies are being typed, and which have no `rec`.
    being_defined: Vec<&'s str>,
    /// The weak variables of earlier phrases.
    weak: FxHashMap<Term, Holder<'s>>,
    nameless: Nameless,
    meter: Meter,
}

impl<'s> Typer<'s> {
    /// A typer that knows the standard library.
    pub(super) fn new(
        source: &'s str,
        tree: &'s Tree<'s>,
        library: &'s [Item<'s>],
        theory: Theory,
        budget: &Budget,
    ) -> Checked<Self> {
        let mut unifier = Unifier::new(Terms::new(theory.clone()), budget);
        let mut declarations = Declarations::new(tree, theory);
        let mut names = Names { source, ..Names::default() };
        for item in library {
            declare(item, &Home::Predefined, &mut declarations, &mut names)?;
        }
        let mut ty = |name: &str| -> Checked<Term> {
            Ok(unifier.app(declarations[builtin(&names, name)?].constructor, &[])?)
        };
        let builtins = Builtins {
            int: ty("int")?,
            float: ty("float")?,
            char: ty("char")?,
            string: ty("string")?,
            bool: ty("bool")?,
            unit: ty("unit")?,
            exn: ty("exn")?,
            list: builtin(&names, "list")?,
            array: builtin(&names, "array")?,
            format: builtin(&names, "format6")?,
            sized_ints: [ty("int32")?, ty("int64")?, ty("nativeint")?],
        };
        Ok(Typer {
            source,
            tree,
            unifier,
            declarations,
            names,
            builtins,
            trace: Trace::default(),
            traced: 0,
            clash: None,
            hint: None,
            tainted: false,
            variables: Vec::new(),
            expansive: FxHashMap::default(),
            being_defined: Vec::new(),
            weak: FxHashMap::default(),
            nameless: Nameless::default(),
            meter: budget.start(),
        })
    }

    /// Takes a phrase of the program that defines no value.
    pub(super) fn declare(&mut self, item: &'s Item<'s>) -> Checked<()> {
        declare(item, &Home::Program, &mut self.declarations, &mut self.names)
    }

    /// Adds an equation. Typing goes on after a clash, since blame needs all the equations.
    fn equate(&mut self, has: Term, wanted: Term, expr: ExprId, role: Role) -> Checked<()> {
        let site = Site { expr, role };
        if !self.unifier.equate(has, wanted)? && self.clash.is_none() {
            (self.clash, self.hint) = (Some(site), self.hint(has, wanted, site));
        }
        // Those before the last are the unifier's own, for aliases.
        let equations = self.unifier.equations();
        for (index, &equation) in equations.iter().enumerate().skip(self.traced) {
            self.trace.record(equation, (index + 1 == equations.len()).then_some(site));
        }
        self.traced = equations.len();
        Ok(())
    }

    fn applied(&mut self, id: DeclaredId, arguments: &[Term]) -> Result<Term, Error> {
        self.unifier.app(self.declarations[id].constructor, arguments)
    }

    /// The declared type that a term is known to be by now.
    fn known(&self, term: Term) -> Option<DeclaredId> {
        match self.unifier.view(self.unifier.head(term)) {
            View::App(constructor, _) => Some(self.declarations.of_constructor(constructor)),
            _ => None,
        }
    }
}

/// The library's type of this name, whatever the program has declared since.
fn builtin(names: &Names<'_>, text: &str) -> Checked<DeclaredId> {
    let latest = names.ty(&Name { module: None, text, span: 0..0 })?;
    Ok(names.types.all(text).last().copied().unwrap_or(latest))
}

fn declare<'s>(
    item: &'s Item<'s>,
    home: &Home,
    declarations: &mut Declarations<'s>,
    names: &mut Names<'s>,
) -> Checked<()> {
    match item {
        Item::Let { .. } => {}
        Item::Types { recursive, each } => {
            declarations.declare(each, *recursive, home, names)?;
        }
        Item::Exception(variant) => {
            declarations.declare_exception(variant, builtin(names, "exn")?, home, names)?;
        }
        Item::Open(path) => names.open(path)?,
        Item::Val(name, ty) => {
            declarations.resolve(*ty, names, None)?;
            names.values.bind(name.text, Meaning::Library(*ty));
        }
        Item::Lacking(space, all) => {
            all.split_whitespace().for_each(|name| names.lack(*space, name));
        }
        Item::Module(name, items) => {
            let home = match home {
                Home::Library(outer) => Home::Library(format!("{outer}{name}.")),
                _ => Home::Library(String::new()),
            };
            let mark = names.mark();
            items.iter().try_for_each(|item| declare(item, &home, declarations, names))?;
            names.close_module(name, mark);
        }
    }
    Ok(())
}
