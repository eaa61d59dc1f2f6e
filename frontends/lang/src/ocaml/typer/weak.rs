//! The weak variables of top-level names. Later phrases can give one a value, but not a type that
//! is declared after it: the name's own type could then not be written where the name is.

use hmx::{Features, Term, View};
use rustc_hash::FxHashSet;

use super::{Bound, Typer};
use crate::blame::Moment;
use crate::ocaml::declared::Declared;
use crate::ocaml::syntax::ExprId;
use crate::outcome::{Checked, Complaint};

/// The earliest top-level name that has a weak variable in its type.
#[derive(Clone, Copy, Debug)]
pub(super) struct Holder<'s> {
    name: &'s str,
    /// The byte at which it is bound.
    at: usize,
}

impl<'s> Typer<'s> {
    /// Takes note of the variables in a new top-level type that are not `generalised`.
    pub(super) fn note_weak(&mut self, bound: &Bound<'s>, generalised: &[Term]) {
        let generalised: FxHashSet<Term> = generalised.iter().copied().collect();
        let ty = self.unifier.value(bound.ty);
        for variable in self.unifier.variables_in(&[ty]).into_iter().map(Term::from) {
            if !generalised.contains(&variable) {
                let holder = Holder { name: bound.name, at: bound.span.start };
                self.weak.entry(variable).or_insert(holder);
            }
        }
    }

    /// Checks the values that the phrase since `start` has given to weak variables. The unknowns
    /// in those values pass to the same holder.
    pub(super) fn check_escapes(&mut self, start: Moment) -> Checked<()> {
        let mut touched = self.touched_since(start);
        // What an earlier holder may have, a later one may too. So no term is looked at twice.
        touched.sort_by_key(|(variable, _)| self.weak[variable].at);
        let (mut seen, mut passed) = (FxHashSet::default(), Vec::new());
        for (variable, expr) in touched {
            let (holder, mut stack) = (self.weak[&variable], vec![variable]);
            while let Some(term) = stack.pop() {
                let head = self.unifier.head(term);
                if !seen.insert(head) {
                    continue;
                }
                if let View::App(constructor, _) = self.unifier.view(head) {
                    let declared =
                        &self.declarations[self.declarations.of_constructor(constructor)];
                    if declared.is_after(holder.at) {
                        return Err(self.escape(declared, holder, expr).into());
                    }
                }
                passed.extend(head.as_var().map(|_| (head, holder)));
                stack.extend(self.unifier.parts(head));
            }
        }
        self.weak.extend(passed);
        Ok(())
    }

    /// The weak variables in this phrase's equations, each with the first expression that has it.
    /// A use of a name copies its solved type, so no other can have got a value.
    fn touched_since(&self, start: Moment) -> Vec<(Term, ExprId)> {
        let mut touched = Vec::new();
        if self.weak.is_empty() {
            return touched;
        }
        let (equations, sites) = self.trace.since(start);
        let (mut seen, mut stack) = (FxHashSet::default(), Vec::new());
        for (equation, site) in equations.into_iter().zip(sites) {
            stack.extend([equation.left(), equation.right()]);
            // An equation with no site is for an alias in the next one.
            let Some(site) = site else { continue };
            while let Some(term) = stack.pop() {
                if self.unifier.features(term).contains(Features::EXISTS) && seen.insert(term) {
                    touched.extend(self.weak.contains_key(&term).then_some((term, site.expr)));
                    stack.extend(self.unifier.parts(term));
                }
            }
        }
        touched
    }

    fn escape(&self, declared: &Declared<'_>, holder: Holder<'_>, expr: ExprId) -> Complaint {
        let (ty, name) = (&declared.declaration.name, holder.name);
        let message = format!(
            "the type {} would escape its scope, into a weak variable in the type of {name}",
            ty.text
        );
        let mut complaint = Complaint::new(message, self.tree[expr].span.clone());
        complaint.related.push((format!("it is declared after {name}"), ty.span.clone()));
        complaint.with_help(format!("declare {} before {name}", ty.text))
    }
}
