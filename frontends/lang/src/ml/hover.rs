//! The type at a place in a declaration.
//!
//! The walk meets that type while its unknowns still stand for nothing. Each enclosing `let`, as it is
//! generalised, then says what they are in the variables of its own scheme.

use std::rc::Rc;

use hmx::{Constraint, Level, Scheme, Substitution, Term, Var};
use rustc_hash::FxHashSet;

use super::Checker;
use super::explain::name_variables;
use crate::ast::{ExprId, Span};
use crate::outcome::Checked;
use crate::spelling;

/// The byte that is asked about, and what has been found there.
pub(super) struct Probe {
    offset: usize,
    found: Option<Found>,
}

struct Found {
    span: Span,
    scheme: Rc<Scheme>,
    /// The variables of enclosing schemes, outermost first. No outer level says more about them.
    settled: Vec<Var>,
    /// The constraints of those schemes.
    around: Vec<Constraint>,
}

impl Probe {
    pub(super) fn at(offset: usize) -> Self {
        Probe { offset, found: None }
    }
}

fn roots(body: Term, constraints: &[Constraint]) -> Vec<Term> {
    let sides = constraints.iter().flat_map(|it| [it.left(), it.right()]);
    std::iter::once(body).chain(sides).collect()
}

impl Checker<'_> {
    pub(super) fn has_probed(&self) -> bool {
        self.probe.as_ref().is_some_and(|probe| probe.found.is_some())
    }

    /// Tells the probe of a name, where it is bound or used.
    pub(super) fn probe_name(&mut self, span: Span, scheme: &Rc<Scheme>) {
        if let Some(probe) = self.probe.as_mut().filter(|probe| span.contains(&probe.offset)) {
            let (settled, around) = Default::default();
            probe.found = Some(Found { span, scheme: scheme.clone(), settled, around });
        }
    }

    /// Tells the probe of an expression. Its parts have come first, so the innermost one counts.
    pub(super) fn probe_expression(&mut self, expr: ExprId, ty: Term) {
        let is_wanted = |probe: &Probe| {
            probe.found.is_none() && self.program.span(expr).contains(&probe.offset)
        };
        if self.probe.as_ref().is_some_and(is_wanted) {
            self.probe_name(self.program.span(expr), &Scheme::monomorphic(ty).into());
        }
    }

    /// Ends a level in which the probe has found something.
    pub(super) fn generalise_probed(&mut self, level: Level, body: Term) -> Checked<Scheme> {
        let Some(found) = self.probe.as_mut().and_then(|probe| probe.found.as_mut()) else {
            return Ok(self.session.generalise(level, body)?);
        };
        let session = &mut self.session;
        // A definition with errors still has types, once what is blamed for them is gone.
        // A predicate stays, since it may yet wait in the scheme, and needs no instance then.
        let mut conflicts = session.diagnose()?.conflicts;
        conflicts.retain(|it| it.conflict.cause.reason() != hmx::Reason::Instance);
        let blamed: Vec<usize> = conflicts.iter().map(|it| it.blame).collect();
        session.retract(&blamed)?;
        self.tainted |= !blamed.is_empty();

        let own = found.scheme.variables();
        let constraints = [found.scheme.constraints(), &found.around].concat();
        let mentioned = session.variables_in(&roots(found.scheme.body(), &constraints));
        let closed: FxHashSet<Term> =
            found.settled.iter().map(|&var| var.into()).chain(own.iter().copied()).collect();
        let mut open: Vec<Term> = mentioned.into_iter().map(Term::from).collect();
        open.retain(|var| session.is_unknown(*var) && !closed.contains(var));
        let (scheme, shown) = session.generalise_showing(level, body, &open)?;

        let mut values = Substitution::default();
        open.into_iter().zip(shown).for_each(|(unknown, value)| values.insert(unknown, value));
        let ty = values.apply(session, found.scheme.body());
        let mut constraints: Vec<Constraint> =
            constraints.iter().map(|it| it.map(|side| values.apply(session, side))).collect();
        found.around = constraints.split_off(found.scheme.constraints().len());
        found.around.extend(scheme.constraints());
        found.scheme = Scheme::new(own.to_vec(), constraints, ty).into();
        let mut settled = session.variables_in(&roots(scheme.body(), scheme.constraints()));
        let quantified: FxHashSet<Term> = scheme.variables().iter().copied().collect();
        settled.retain(|&var| quantified.contains(&var.into()));
        found.settled.splice(0..0, settled);
        Ok(scheme)
    }

    /// Checks the program's one declaration, and gives what the probe has found, for people.
    pub(super) fn probed_type(&mut self) -> Option<(Span, String)> {
        let (name, _, scheme) = self.only_declaration()?;
        if let Some(scheme) = scheme {
            self.probe_name(name, &scheme);
        }
        let found = self.probe.take()?.found?;
        let scheme = &found.scheme;
        let variables = self.session.variables_in(&roots(scheme.body(), scheme.constraints()));
        let quantified: FxHashSet<Term> = scheme.variables().iter().copied().collect();
        let text = match variables.iter().all(|&var| quantified.contains(&var.into())) {
            true => self.binding("", scheme).ok()?.display,
            false => self.open_type(&found, variables),
        };
        Some((found.span, text))
    }

    /// A type that mentions variables of enclosing definitions, with what their schemes ask of those.
    fn open_type(&mut self, found: &Found, mentioned: Vec<Var>) -> String {
        let mentioned: FxHashSet<Var> = mentioned.into_iter().collect();
        let bears_on_it = |constraint: &&Constraint| {
            let sides = [constraint.left(), constraint.right()];
            let subjects = constraint.goal().map_or(&sides[..], |goal| self.session.parts(goal));
            subjects.iter().any(|it| it.as_var().is_some_and(|var| mentioned.contains(&var)))
        };
        let around = found.around.iter().filter(bears_on_it);
        let exact: Vec<Constraint> =
            found.scheme.constraints().iter().chain(around).copied().collect();
        let mut shorten = |term| self.types.abbreviate(&mut self.session, term);
        let body = shorten(found.scheme.body());
        let constraints: Vec<Constraint> = exact.iter().map(|it| it.map(&mut shorten)).collect();

        let roots = roots(body, &constraints);
        let mut printer = spelling::printer(&self.session, &roots, spelling::FOR_PEOPLE);
        let (mut variables, mut seen) = (found.settled.clone(), FxHashSet::default());
        variables.extend(self.session.variables_in(&roots));
        variables.retain(|&var| seen.insert(var));
        name_variables(&mut printer, variables, &self.rigid_names);
        let own = found.scheme.variables().iter().map(|&variable| printer.term(variable));
        let clauses = constraints.iter().map(|constraint| printer.constraint(constraint));
        let (own, clauses): (Vec<_>, Vec<_>) = (own.collect(), clauses.collect());
        spelling::scheme(&own, &printer.term(body), &clauses, &printer)
    }
}
