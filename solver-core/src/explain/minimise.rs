//! Shrinking a set of constraints to a minimal one that still has some property.

use super::rotate::rotate;
use crate::driver::{Failure, Run};
use crate::language::{Constraint, Error, Features, Term, Terms};
use crate::types::Excerpt;
use crate::util::graph::{Adjacency, Components};
use crate::util::{NONE, Set, UnknownReason, distinct};

/// With fewer constraints left to try than this, testing each is as quick as rotating models.
const WORTH_ROTATING: usize = 6;

/// Says whether the constraints at some indices have the property, and if so which of them seem
/// to be responsible.
pub(crate) trait Test:
    FnMut(&mut Terms, &[u32]) -> Result<Option<Vec<u32>>, Failure>
{
}
impl<F: FnMut(&mut Terms, &[u32]) -> Result<Option<Vec<u32>>, Failure>> Test for F {}

pub(crate) struct Minimiser<'a, T> {
    pub(crate) terms: &'a mut Terms,
    /// All of them together have the property.
    pub(crate) constraints: &'a [Constraint],
    pub(crate) run: &'a Run<'a>,
    /// A term that the property is about. With none, the property is being unsatisfiable.
    pub(crate) subject: Option<Term>,
    pub(crate) test: T,
}

impl<T: Test> Minimiser<'_, T> {
    /// Gives a set with the property, and what kept it from being shown minimal, if anything did.
    pub(crate) fn run(
        mut self,
        suspects: &[u32],
    ) -> Result<(Vec<u32>, Option<UnknownReason>), Error> {
        let mut set = (0..self.constraints.len() as u32).collect();
        let mut minimal = true;
        let outcome =
            self.surround(suspects, &mut set).and_then(|()| self.delete(&mut set, &mut minimal));
        match outcome {
            Ok(()) if minimal => Ok((set, None)),
            Err(Failure::Refused(error)) => Err(error),
            Err(Failure::Unknown(unknown)) => Ok((set, Some(unknown.reason))),
            // The back end could not decide a subset, or gave two verdicts on one.
            Ok(()) | Err(Failure::Unsat(_)) => Ok((set, Some(UnknownReason::Incomplete))),
        }
    }

    /// Makes `trial` the new `set` if it has the property, or its suspects if even they have.
    /// `None` says that the back end could not tell, though the clock has not run out.
    fn adopt(&mut self, trial: Vec<u32>, set: &mut Vec<u32>) -> Result<Option<bool>, Failure> {
        let suspects = match (self.test)(self.terms, &trial) {
            Ok(Some(suspects)) => distinct(suspects),
            Ok(None) => return Ok(Some(false)),
            Err(Failure::Unknown(unknown)) if unknown.reason == UnknownReason::Incomplete => {
                return Ok(None);
            }
            Err(failure) => return Err(failure),
        };
        *set = trial;
        if !suspects.is_empty() && suspects.len() <= set.len() / 2 {
            self.adopt(suspects, set)?;
        }
        Ok(Some(true))
    }

    /// Finds a small set with the property: the suspects, or else twice as many of their
    /// neighbours each time. That costs less than two tests of everything.
    fn surround(&mut self, suspects: &[u32], set: &mut Vec<u32>) -> Result<(), Failure> {
        let known = suspects.iter().copied().filter(|&index| (index as usize) < set.len());
        let suspects = distinct(known.collect());
        if self.adopt(suspects.clone(), set)? == Some(true) {
            return Ok(());
        }
        let nearest = self.nearest_first(&suspects);
        let mut size = 2 * suspects.len() + 4;
        while size < nearest.len() {
            if self.adopt(nearest[..size].to_vec(), set)? == Some(true) {
                return Ok(());
            }
            size *= 2;
        }
        *set = nearest;
        Ok(())
    }

    /// Every constraint, breadth first from the suspects through shared variables.
    fn nearest_first(&self, suspects: &[u32]) -> Vec<u32> {
        let terms = &*self.terms;
        let first_var = self.constraints.len();
        let first_compound = first_var + terms.variables().len();
        let node = |term: Term| {
            let linking = terms.features(term).intersects(Features::EXISTS | Features::FORALL);
            let index = term.as_var().map(|var| first_var + var.index());
            index
                .or(term.as_compound().map(|index| first_compound + index))
                .filter(|_| linking)
                .map(|at| at as u32)
        };
        let mut links = Vec::new();
        let mut link = |a: Option<u32>, b: Option<u32>| {
            links.extend(a.zip(b).into_iter().flat_map(|(a, b)| [(a, b), (b, a)]))
        };
        for (index, constraint) in (0..).zip(self.constraints) {
            link(Some(index), node(constraint.left()));
            link(Some(index), node(constraint.right()));
        }
        for term in terms.compounds() {
            terms.parts(term).iter().for_each(|&part| link(node(term), node(part)));
        }
        for &var in terms.universals() {
            link(node(var.into()), terms.bound(var).and_then(node));
        }
        let graph = Adjacency::new(first_compound + terms.compounds().len(), links.iter().copied());
        let mut queue: Vec<u32> =
            suspects.iter().copied().chain(self.subject.and_then(node)).collect();
        let mut seen = vec![false; graph.keys()];
        queue.iter().for_each(|&node| seen[node as usize] = true);
        let mut next = 0;
        while let Some(&node) = queue.get(next) {
            queue.extend(
                graph
                    .of(node)
                    .iter()
                    .filter(|&&to| !std::mem::replace(&mut seen[to as usize], true)),
            );
            next += 1;
        }
        queue.retain(|&node| (node as usize) < first_var);
        queue.extend((0..first_var as u32).filter(|&index| !seen[index as usize]));
        queue
    }

    /// Deletes as many constraints at a time as can go, until each that is left is needed.
    fn delete(&mut self, set: &mut Vec<u32>, minimal: &mut bool) -> Result<(), Failure> {
        let mut kept = Set::<u32>::default();
        let mut chunk = set.len() / 2;
        'smaller: loop {
            let implied = self.implications(set);
            let order = Components::new(&implied);
            // Those from which the most follows are tried first, from the end.
            let mut untried: Vec<u32> = order.members.items().to_vec();
            loop {
                untried.retain(|&at| !kept.contains(&set[at as usize]));
                let Some(&last) = untried.last() else { return Ok(()) };
                chunk = chunk.clamp(1, untried.len());
                let mut dropped = vec![false; set.len()];
                untried[untried.len() - chunk..].iter().for_each(|&at| dropped[at as usize] = true);
                let rest =
                    set.iter().zip(dropped).filter(|pair| !pair.1).map(|pair| *pair.0).collect();
                match self.adopt(rest, set)? {
                    Some(true) => {
                        chunk *= 2;
                        continue 'smaller;
                    }
                    _ if chunk > 1 => chunk /= 4,
                    verdict => {
                        *minimal &= verdict.is_some();
                        let (mut needed, mut follows) = (vec![last], Set::<u32>::default());
                        while let Some(at) = needed.pop() {
                            if !kept.contains(&set[at as usize]) && follows.insert(set[at as usize])
                            {
                                needed.extend(implied.of(at));
                            }
                        }
                        // Rotation must be free to pass through those that follow already.
                        if verdict.is_some()
                            && self.subject.is_none()
                            && untried.len() >= follows.len() + WORTH_ROTATING
                        {
                            kept.insert(set[last as usize]);
                            rotate(
                                self.run,
                                self.terms,
                                self.constraints,
                                set,
                                set[last as usize],
                                &mut kept,
                            )?;
                        }
                        kept.extend(follows);
                    }
                }
            }
        }
    }

    /// Has an edge from one position of `set` to another if needing the first means needing the
    /// second. That makes a core that is one long path cost a few tests, not one for each link.
    ///
    /// Let an unknown occur in constraints A and B only, and be a whole side of A. Without B,
    /// A can always be met by copying its other side. So if the set is satisfiable without A, it
    /// is satisfiable without B.
    fn implications(&self, set: &[u32]) -> Adjacency {
        let (mut excerpt, constraints) = Excerpt::of(self.terms, self.constraints, set, &|_| None);
        let subject = self.subject.map(|subject| excerpt.import(self.terms, subject, &|_| None));
        let terms = &excerpt.terms;
        let first_compound = terms.variables().len();
        let slot = |term: Term| {
            term.as_var()
                .map(|var| var.index())
                .or(term.as_compound().map(|at| first_compound + at))
        };
        let mut users = vec![Users::NOBODY; first_compound + terms.compounds().len()];
        let add = |users: &mut [Users], term: Term, more: Users| {
            slot(term).into_iter().for_each(|at| users[at].add(more))
        };
        let bounds = terms.universals().iter().filter_map(|&var| terms.bound(var));
        bounds.chain(subject).for_each(|term| add(&mut users, term, Users::MANY));
        for (at, constraint) in (0..).zip(&constraints) {
            for side in [constraint.left(), constraint.right()]
                .into_iter()
                .filter(|side| side.as_var().is_none())
            {
                add(&mut users, side, Users([at, NONE]));
            }
        }
        for (index, term) in terms.compounds().enumerate().rev() {
            let outer = users[first_compound + index];
            terms.parts(term).iter().for_each(|&part| add(&mut users, part, outer));
        }
        let mut copies = Vec::new();
        for (at, constraint) in (0..).zip(&constraints) {
            for (side, other) in
                [(constraint.left(), constraint.right()), (constraint.right(), constraint.left())]
            {
                let Some(var) = side.as_var() else { continue };
                let is_value = self.run.is_boolean()
                    || !terms.features(other).contains(Features::MEETS_AND_JOINS);
                let fits =
                    terms.is_unknown(side) && is_value && terms.scope(other) <= terms.scope(side);
                if fits && !users[var.index()].0.contains(&at) {
                    copies.push((at, var));
                }
                users[var.index()].add(Users([at, NONE]));
            }
        }
        let edges =
            copies.iter().filter_map(|&(at, var)| Some((at, users[var.index()].other_than(at)?)));
        Adjacency::new(set.len(), edges)
    }
}

/// The constraints in which a term occurs, as long as there are at most two.
#[derive(Clone, Copy, PartialEq)]
struct Users([u32; 2]);

impl Users {
    const NOBODY: Users = Users([NONE, NONE]);
    const MANY: Users = Users([NONE - 1, NONE - 1]);

    fn add(&mut self, more: Users) {
        for user in more.0 {
            if user != NONE && !self.0.contains(&user) {
                match self.0.iter_mut().find(|free| **free == NONE) {
                    Some(free) if more != Users::MANY => *free = user,
                    _ => *self = Users::MANY,
                }
            }
        }
    }

    fn other_than(self, user: u32) -> Option<u32> {
        self.0.into_iter().find(|&other| other != user && other < NONE - 1)
    }
}
