//! Which values `let rec` may bind: those that can be made without looking at themselves
//! (Reynaud, Scherer and Yallop, *A Practical Mode System for Recursive Definitions*).

use hmx::syntax::deep;
use rustc_hash::FxHashMap;

use crate::ocaml::syntax::{Case, Definitions, Expr, ExprId, Pattern, PatternId, Tree};
use crate::outcome::{Checked, Complaint};

/// How an expression uses a name, from the least demanding way to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Mode {
    /// Inside a function.
    Delay,
    /// Stored in a value.
    Guard,
    /// As its own value.
    Return,
    /// Looked at.
    Inspect,
}

impl Mode {
    fn then(self, inner: Mode) -> Mode {
        match (self, inner) {
            (Mode::Delay | Mode::Inspect, _) | (_, Mode::Return) => self,
            _ => inner,
        }
    }
}

type Uses<'s> = FxHashMap<&'s str, Mode>;

pub(super) fn check(tree: &Tree<'_>, definitions: &Definitions) -> Checked<()> {
    let mut names = Vec::new();
    for &(pattern, _) in &definitions.each {
        names.push(tree.as_variable(pattern).ok_or_else(|| {
            Complaint::new("`let rec` can bind only a variable", tree[pattern].span.clone())
        })?);
    }
    for &(_, value) in &definitions.each {
        if matches!(tree[value].kind, Expr::Function(_)) {
            continue;
        }
        let (uses, is_sized) = (uses(tree, value), has_known_size(tree, value, &mut Vec::new()));
        let is_early =
            |name: &&&str| uses.get(**name).is_some_and(|&mode| !is_sized || mode > Mode::Guard);
        if let Some(name) = names.iter().find(is_early) {
            let message =
                format!("`let rec` cannot bind this, which may need {name} before it exists");
            return Err(Complaint::new(message, tree[value].span.clone()).into());
        }
    }
    Ok(())
}

fn is_reference(tree: &Tree<'_>, callee: ExprId, arguments: &[ExprId]) -> bool {
    arguments.len() == 1 && matches!(&tree[callee].kind, Expr::Name(name) if name.text == "ref")
}

/// Whether room can be made for a value before it is computed. `locals` says so of inner `let`s.
fn has_known_size<'s>(tree: &Tree<'s>, expr: ExprId, locals: &mut Vec<(&'s str, bool)>) -> bool {
    deep(|| match &tree[expr].kind {
        Expr::Name(name) => {
            locals.iter().rfind(|local| local.0 == name.text).is_some_and(|local| local.1)
        }
        Expr::Apply { callee, arguments, .. } => is_reference(tree, *callee, arguments),
        Expr::Match(..) | Expr::Try(..) | Expr::If { .. } | Expr::Field(..) | Expr::Assert(_) => {
            false
        }
        Expr::Sequence(_, last) | Expr::Annotated(last, _) | Expr::Open(_, last) => {
            has_known_size(tree, *last, locals)
        }
        Expr::Let(definitions, body) => {
            let outer = locals.len();
            for &(pattern, value) in &definitions.each {
                let is_sized = has_known_size(tree, value, locals);
                locals.extend(tree.as_variable(pattern).map(|name| (name, is_sized)));
            }
            let is_sized = has_known_size(tree, *body, locals);
            locals.truncate(outer);
            is_sized
        }
        _ => true,
    })
}

fn include<'s>(all: &mut Uses<'s>, outer: Mode, inner: Uses<'s>) {
    for (name, mode) in inner {
        let known = all.entry(name).or_insert(Mode::Delay);
        *known = outer.then(mode).max(*known);
    }
}

/// Removes the names that a pattern binds, and gives the way in which its value is then used.
fn unbind<'s>(tree: &Tree<'s>, pattern: PatternId, uses: &mut Uses<'s>) -> Mode {
    let is_whole =
        tree.as_variable(pattern).is_some() || matches!(tree[pattern].kind, Pattern::Any);
    let least = if is_whole { Mode::Guard } else { Mode::Inspect };
    tree.bound_by(pattern).into_iter().filter_map(|name| uses.remove(name)).fold(least, Mode::max)
}

/// The uses in some cases, and the way in which they use the value that is matched.
fn uses_in_cases<'s>(tree: &Tree<'s>, cases: &[Case]) -> (Uses<'s>, Mode) {
    let (mut all, mut matched) = (Uses::default(), Mode::Guard);
    for case in cases {
        let mut own = uses(tree, case.body);
        case.guard
            .into_iter()
            .for_each(|guard| include(&mut own, Mode::Inspect, uses(tree, guard)));
        matched = matched.max(unbind(tree, case.pattern, &mut own));
        include(&mut all, Mode::Return, own);
    }
    (all, matched)
}

/// The free names of an expression.
fn uses<'s>(tree: &Tree<'s>, expr: ExprId) -> Uses<'s> {
    deep(|| {
        let (kind, mut all) = (&tree[expr].kind, Uses::default());
        // The modes of the first child and of the others.
        let (first, others) = match kind {
            Expr::Name(name) if name.module.is_none() => {
                return Uses::from_iter([(name.text, Mode::Return)]);
            }
            Expr::Function(cases) => {
                include(&mut all, Mode::Delay, uses_in_cases(tree, cases).0);
                return all;
            }
            Expr::Match(first, cases) | Expr::Try(first, cases) => {
                let (mut all, matched) = uses_in_cases(tree, cases);
                let mode = if matches!(kind, Expr::Try(..)) { Mode::Return } else { matched };
                include(&mut all, mode, uses(tree, *first));
                return all;
            }
            Expr::Let(definitions, body) => return uses_in_let(tree, definitions, *body),
            Expr::Apply { callee, arguments, .. } if is_reference(tree, *callee, arguments) => {
                (Mode::Inspect, Mode::Guard)
            }
            Expr::Record { base: Some(_), .. } => (Mode::Inspect, Mode::Guard),
            Expr::Construct(..) | Expr::Tuple(_) | Expr::List(_) | Expr::Cons(..) => {
                (Mode::Guard, Mode::Guard)
            }
            Expr::Array(_) | Expr::Record { .. } => (Mode::Guard, Mode::Guard),
            Expr::If { .. } => (Mode::Inspect, Mode::Return),
            Expr::Sequence(..) => (Mode::Guard, Mode::Return),
            Expr::Annotated(..) | Expr::Open(..) => (Mode::Return, Mode::Return),
            _ => (Mode::Inspect, Mode::Inspect),
        };
        for (at, child) in kind.children().into_iter().enumerate() {
            include(&mut all, if at == 0 { first } else { others }, uses(tree, child));
        }
        all
    })
}

fn uses_in_let<'s>(tree: &Tree<'s>, definitions: &Definitions, body: ExprId) -> Uses<'s> {
    let mut all = uses(tree, body);
    let modes: Vec<Mode> =
        definitions.each.iter().map(|each| unbind(tree, each.0, &mut all)).collect();
    for (&(_, value), mode) in definitions.each.iter().zip(modes) {
        let mut own = uses(tree, value);
        if definitions.recursive {
            for &(pattern, _) in &definitions.each {
                unbind(tree, pattern, &mut own);
            }
        }
        include(&mut all, mode, own);
    }
    all
}
