//! What is wrong with a suspect: the type that it has, and the type that the rest wants.

use hmx::equality::Unifier;
use hmx::{Budget, Conflict, Constraint, Problem, Suspect, Term, Terms};

use rustc_hash::FxHashSet;

use crate::ocaml::syntax::ExprId;
use crate::ocaml::typer::{Role, Site};
use crate::outcome::Checked;

/// An equation of a suspect that cannot hold if the rest of the program is believed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mismatch {
    pub(super) site: Site,
    pub(super) has: Term,
    pub(super) wanted: Term,
    /// Whether the trouble is that a type would contain itself.
    pub(super) circular: bool,
}

/// Solves a failed phrase again and again, each time with one suspect's equations last.
pub(super) struct Replay<'a> {
    pub(super) unifier: Unifier,
    equations: Vec<Constraint>,
    sites: &'a [Option<Site>],
}

impl<'a> Replay<'a> {
    pub(super) fn new(problem: &Problem, sites: &'a [Option<Site>], budget: &Budget) -> Self {
        let unifier = Unifier::new(Terms::clone(problem), budget);
        Replay { unifier, equations: problem.constraints().to_vec(), sites }
    }

    /// Whether the equations have a solution without those of the expressions that are `gone`.
    pub(super) fn holds_without(&mut self, gone: impl Fn(ExprId) -> bool) -> Checked<bool> {
        let (checkpoint, mut holds) = (self.unifier.checkpoint(), true);
        for (equation, site) in self.equations.iter().zip(self.sites) {
            if holds && !site.is_some_and(|site| gone(site.expr)) {
                holds = self.unifier.equate(equation.left(), equation.right())?;
            }
        }
        self.unifier.rollback(checkpoint)?;
        Ok(holds)
    }

    /// There is none only if the conflict is not minimal.
    pub(super) fn mismatch(
        &mut self,
        suspect: &Suspect<ExprId>,
        conflict: &Conflict,
    ) -> Checked<Option<Mismatch>> {
        let site_of = |index: usize| self.sites[index].filter(|site| site.expr == suspect.origin);
        let checkpoint = self.unifier.checkpoint();
        // The rest of its conflict comes first, so that another mistake cannot displace it.
        let rest = conflict.core.iter().copied().chain(0..self.equations.len());
        for index in rest.filter(|&index| site_of(index).is_none()) {
            let equation = self.equations[index];
            self.unifier.equate(equation.left(), equation.right())?;
        }
        let mut own: Vec<(Site, Constraint)> = (suspect.constraints.iter())
            .filter_map(|&index| Some((site_of(index)?, self.equations[index])))
            .collect();
        own.sort_by_key(|(site, _)| site.role == Role::Itself);
        let mut found = None;
        for (site, equation) in own {
            if !self.unifier.equate(equation.left(), equation.right())? {
                let [has, wanted] =
                    [equation.left(), equation.right()].map(|side| self.unifier.value(side));
                let circular = is_circular(&self.unifier, has, wanted);
                found = Some(Mismatch { site, has, wanted, circular });
                break;
            }
        }
        self.unifier.rollback(checkpoint)?;
        Ok(found)
    }
}

/// Whether an unknown of one type stands against a part of the other that contains it, and no
/// constructors differ.
fn is_circular(terms: &Terms, left: Term, right: Term) -> bool {
    let contains = |whole: Term, part: Term| {
        part.as_var().is_some_and(|var| terms.variables_in(&[whole]).contains(&var))
    };
    let (mut circular, mut seen, mut stack) = (false, FxHashSet::default(), vec![(left, right)]);
    while let Some((left, right)) = stack.pop() {
        if left == right || !seen.insert((left, right)) {
            continue;
        }
        match terms.paired_parts(left, right) {
            Some(parts) => stack.extend(parts),
            None if left.as_var().is_none() && right.as_var().is_none() => return false,
            None => circular = circular || contains(left, right) || contains(right, left),
        }
    }
    circular
}
