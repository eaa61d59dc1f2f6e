//! Copying terms between arenas, in time linear in their size as a graph.

use std::convert::Infallible;

use crate::language::{Constraint, Features, Knots, Model, Parts, Problem, Term, Terms, Var};
use crate::util::{Map, ShortMap, deep};

/// Copies terms into a small arena of their own and back, so that solving a few constraints of
/// a large problem costs only what those few do. Variables keep their scopes.
#[derive(Debug)]
pub struct Excerpt {
    pub(crate) terms: Terms,
    /// For each variable of the excerpt, the one that it copies.
    originals: Vec<Term>,
    inward: Map<Term, Term>,
    outward: ShortMap<Term, Term>,
    has_all_givens: bool,
}

impl Problem {
    /// A problem of copies of these constraints, in order, with terms of its own. It costs only
    /// what they do, however many `terms` there are. Its variables have no names.
    pub fn excerpt(terms: &Terms, constraints: &[Constraint]) -> Problem {
        let (excerpt, copies) = Excerpt::new(terms, constraints);
        let mut problem = Problem::new(terms.theory().clone());
        *problem = excerpt.terms;
        for copy in copies {
            problem.add(copy);
        }
        problem
    }
}

impl Excerpt {
    /// The excerpt of some constraints, and their copies. It has the givens that can bear on them.
    pub fn new(source: &Terms, constraints: &[Constraint]) -> (Self, Vec<Constraint>) {
        let all: Vec<u32> = (0..constraints.len() as u32).collect();
        Excerpt::of(source, constraints, &all, &|_| None)
    }

    /// Its own terms.
    pub fn terms(&mut self) -> &mut Terms {
        &mut self.terms
    }

    /// The excerpt of the constraints at `indices`, and their copies, [imported](Self::import).
    pub(crate) fn of(
        source: &Terms,
        constraints: &[Constraint],
        indices: &[u32],
        pinned: &impl Fn(Var) -> Option<Term>,
    ) -> (Self, Vec<Constraint>) {
        let Ok(whole) =
            Excerpt::polling(source, constraints, indices, pinned, || Ok::<(), Infallible>(()));
        whole
    }

    /// [`of`](Self::of), with a `tick` for each constraint. Copying millions takes seconds.
    pub(crate) fn polling<Stop>(
        source: &Terms,
        constraints: &[Constraint],
        indices: &[u32],
        pinned: &impl Fn(Var) -> Option<Term>,
        tick: impl Fn() -> Result<(), Stop>,
    ) -> Result<(Self, Vec<Constraint>), Stop> {
        // Growing step by step would be much of the cost of a short life.
        let room = 16.max(indices.len());
        let inward = Map::with_capacity_and_hasher(28.max(4 * indices.len()), Default::default());
        let mut excerpt = Excerpt {
            terms: source.sibling(room),
            originals: Vec::with_capacity(room),
            inward,
            outward: ShortMap::default(),
            has_all_givens: false,
        };
        let mut copies = Vec::with_capacity(indices.len());
        for &index in indices {
            tick()?;
            copies
                .push(constraints[index as usize].map(|term| excerpt.import(source, term, pinned)));
        }
        for &var in source.self_bounded() {
            excerpt.import(source, var.into(), pinned);
        }
        Ok((excerpt, copies))
    }

    /// Copies a term in. A variable for which `pinned` has a value is replaced by that value.
    pub(crate) fn import(
        &mut self,
        source: &Terms,
        term: Term,
        pinned: &impl Fn(Var) -> Option<Term>,
    ) -> Term {
        let copy = self.import_alone(source, term, pinned);
        if !source.givens().is_empty() && source.features(term).contains(Features::PREDICATES) {
            self.import_givens(source, (term, copy), pinned);
        }
        copy
    }

    /// Copies in the givens that can bear on a goal of the excerpt. An unknown could take any of them.
    fn import_givens(
        &mut self,
        source: &Terms,
        (written, goal): (Term, Term),
        pinned: &impl Fn(Var) -> Option<Term>,
    ) {
        if self.has_all_givens {
            return;
        }
        let is_open = self.terms.features(goal).contains(Features::EXISTS);
        self.has_all_givens = is_open || source.theory().reaches_any_given();
        let numbers = if self.has_all_givens {
            source.givens().iter().map(|given| given.0 as u32).collect()
        } else {
            let own = self.terms.variables_in(&[goal]).into_iter();
            source.givens_about(
                written,
                own.filter_map(|var| self.originals.get(var.index())?.as_var()),
            )
        };
        for number in numbers.into_iter().map(|number| number as usize) {
            if let (None, Some(given)) = (self.terms.given(number), source.given(number)) {
                let copy = self.import_alone(source, given, pinned);
                self.terms.insert_given(number, copy);
            }
        }
    }

    fn import_alone(
        &mut self,
        source: &Terms,
        term: Term,
        pinned: &impl Fn(Var) -> Option<Term>,
    ) -> Term {
        if let Some(&copy) = self.inward.get(&term) {
            return copy;
        }
        let mut inward = Inward {
            excerpt: self,
            source,
            pinned,
            knots: Knots::default(),
            unbounded: Vec::new(),
        };
        let copy = inward.copy(term);
        // A bound may lead back to its own variable, so bounds wait until all else is copied.
        let mut bounds = Vec::new();
        while let Some((var, bound)) = inward.unbounded.pop() {
            bounds.push((var, inward.copy(bound)));
        }
        inward.knots.finish(&mut inward.excerpt.terms);
        bounds.into_iter().for_each(|(var, bound)| self.terms.set_bound(var, bound));
        copy
    }

    /// The values that a model of the excerpt gives to the variables that were copied in.
    pub fn export_model(&mut self, target: &mut Terms, model: &Model) -> Vec<(Var, Term)> {
        let (mut values, mut knots) = (Vec::with_capacity(self.originals.len()), Knots::default());
        for at in 0..self.originals.len() {
            if let (Some(var), Some(value)) =
                (self.originals[at].as_var(), model.get(Var::from_index(at)))
            {
                values.push((var, self.copy_out(target, value, &mut knots)));
            }
        }
        knots.finish(target);
        values
    }

    /// Copies a term back out. A variable that a back end made in the excerpt is made anew.
    pub fn export(&mut self, target: &mut Terms, term: Term) -> Term {
        let mut knots = Knots::default();
        let copy = self.copy_out(target, term, &mut knots);
        knots.finish(target);
        copy
    }

    fn copy_out(&mut self, target: &mut Terms, term: Term, knots: &mut Knots) -> Term {
        if let Some(&original) = term.as_var().and_then(|var| self.originals.get(var.index())) {
            return original;
        }
        if term.as_var().is_none() && term.as_compound().is_none() {
            return term;
        }
        if let Some(copy) = self.outward.get(term) {
            return copy;
        }
        let copy = deep(|| match term.as_var() {
            Some(var) => {
                let bound = self.terms.bound(var).map(|bound| self.copy_out(target, bound, knots));
                target.declare(None, self.terms.role(var), self.terms.scope(term), bound)
            }
            None if self.terms.is_knot(term) => {
                let knot = knots.open(target);
                self.outward.insert(term, knot);
                let body = self.copy_out(target, self.terms.unfold(term), knots);
                knots.tie(target, knot, body);
                knot
            }
            None => {
                let mut parts = Parts::from_slice(self.terms.parts(term));
                parts.iter_mut().for_each(|part| *part = self.copy_out(target, *part, knots));
                target.with_head_from(&self.terms, term, &parts)
            }
        });
        self.outward.insert(term, copy);
        copy
    }
}

/// One import in progress.
struct Inward<'a, P> {
    excerpt: &'a mut Excerpt,
    source: &'a Terms,
    pinned: &'a P,
    knots: Knots,
    /// The copies of universal variables that wait for their bounds, and those bounds in `source`.
    unbounded: Vec<(Var, Term)>,
}

impl<P: Fn(Var) -> Option<Term>> Inward<'_, P> {
    fn copy(&mut self, term: Term) -> Term {
        if term.as_var().is_none() && term.as_compound().is_none() {
            return term;
        }
        if let Some(&copy) = self.excerpt.inward.get(&term) {
            return copy;
        }
        let source = self.source;
        let copy = deep(|| match term.as_var() {
            Some(var) => self.copy_variable(var),
            None if source.is_knot(term) => {
                let knot = self.knots.open(&mut self.excerpt.terms);
                self.excerpt.inward.insert(term, knot);
                if !source.features(term).contains(Features::EXISTS) {
                    self.excerpt.outward.insert(knot, term);
                }
                let body = self.copy(source.unfold(term));
                self.knots.tie(&mut self.excerpt.terms, knot, body);
                knot
            }
            None => {
                let mut parts = Parts::from_slice(source.parts(term));
                parts.iter_mut().for_each(|part| *part = self.copy(*part));
                self.excerpt.terms.with_head_from(source, term, &parts)
            }
        });
        self.excerpt.inward.insert(term, copy);
        copy
    }

    fn copy_variable(&mut self, var: Var) -> Term {
        if let Some(value) = (self.pinned)(var) {
            return self.copy(value);
        }
        let (source, bound) = (self.source, self.source.bound(var));
        // A variable that is the bound of another stays before it in the prefix.
        if let Some(parent) = bound.filter(|&bound| source.is_universal(bound)) {
            self.copy(parent);
        }
        self.excerpt.originals.push(var.into());
        let copy =
            self.excerpt.terms.declare(None, source.role(var), source.scope(var.into()), None);
        self.unbounded.extend(copy.as_var().zip(bound));
        copy
    }
}
