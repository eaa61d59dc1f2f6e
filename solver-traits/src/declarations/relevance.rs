//! Which givens a goal can rest on, although it has none of their variables.
//!
//! `Writer(Text, 'm)` may extend `Monoid(Text)`. That matters only to goals that can need just that.

use std::sync::OnceLock;

use solver_core::util::Set;
use solver_core::{Features, Predicate, Term, Terms, View};

use super::Traits;

/// A trait that extends others in more ways than this is taken to bear on every goal.
const MOST_EXTENDED: usize = 256;

/// A type is told from others by a base within so many layers. A recursive one has no last layer.
const DEEPEST: usize = 8;

/// A set of a trait's parameters, by position.
type Parameters = u64;

/// What is known of one trait. It is found when it is first asked for.
#[derive(Clone, Debug, Default)]
pub(super) struct Reach {
    /// The predicates among the needs of its instances.
    pub(super) needs: Set<Predicate>,
    /// Itself and those, in any number of steps.
    needed: OnceLock<Set<Predicate>>,
    /// Itself and all that it extends, each with the parameters that it mentions.
    extended: OnceLock<Option<Vec<(Predicate, Parameters)>>>,
}

impl Traits {
    /// Notes what each trait's instances need, and forgets what was found for earlier declarations.
    pub(super) fn find_needs(&mut self) {
        self.new_bases.take();
        self.reach = vec![Reach::default(); self.by_predicate.len()];
        for instance in &self.instances {
            let predicate = |goal| predicate_of(&instance.terms, goal);
            if let Some(reach) =
                predicate(instance.head).and_then(|it| self.reach.get_mut(it.index()))
            {
                reach.needs.extend(instance.needs.iter().filter_map(|need| predicate(need.goal)));
            }
        }
    }

    /// Keeps the givens that are or extend something without variables, which this goal can need.
    pub(super) fn keep_needed(&self, terms: &Terms, goal: Term, givens: &mut Vec<(u32, Term)>) {
        let Some(wanted) = predicate_of(terms, goal).filter(|_| !givens.is_empty()) else { return };
        let Some(reach) = self.reach.get(wanted.index()) else { return };
        let needed = reach.needed.get_or_init(|| self.needed(wanted));
        // What a goal needs is made of its own types and of those that instances bring, unless some of
        // its own are still to be evaluated.
        let is_literal =
            !terms.features(goal).intersects(Features::EXISTS | Features::MEETS_AND_JOINS);
        let (own, new) = (bases_in(terms, goal), self.new_bases.get_or_init(|| self.new_bases()));
        let is_foreign = |argument: Term| {
            let mut leftmost =
                std::iter::successors(Some(argument), |&it| terms.parts(it).first().copied())
                    .take(DEEPEST);
            let base = leftmost.find(|&it| matches!(terms.view(it), View::Base(_)));
            terms.features(argument).intersects(Features::VARIABLES)
                || is_literal
                    && base.is_some_and(|base| !own.contains(&base) && !new.contains(&base))
        };
        givens.retain(|&(_, given)| {
            let extended = predicate_of(terms, given).and_then(|it| {
                self.reach.get(it.index())?.extended.get_or_init(|| self.extended(it)).as_ref()
            });
            let arguments = (0..Parameters::BITS).zip(terms.parts(given));
            let foreign = arguments
                .filter(|it| is_foreign(*it.1))
                .fold(0, |all: Parameters, it| all | 1 << it.0);
            extended.is_none_or(|all| {
                all.iter().any(|it| it.1 & foreign == 0 && needed.contains(&it.0))
            })
        });
    }

    fn new_bases(&self) -> Set<Term> {
        let mut all = Set::default();
        for instance in self.instances.iter().filter(|it| !it.needs.is_empty()) {
            let own = bases_in(&instance.terms, instance.head);
            let needed =
                instance.needs.iter().flat_map(|need| bases_in(&instance.terms, need.goal));
            all.extend(needed.filter(|base| !own.contains(base)));
        }
        all
    }

    fn needed(&self, first: Predicate) -> Set<Predicate> {
        let (mut all, mut pending) = (Set::default(), vec![first]);
        while let Some(predicate) = pending.pop() {
            if let Some(reach) = self.reach.get(predicate.index()).filter(|_| all.insert(predicate))
            {
                pending.extend(&reach.needs);
            }
        }
        all
    }

    /// `None` if there are too many of them, or of the parameters.
    fn extended(&self, first: Predicate) -> Option<Vec<(Predicate, Parameters)>> {
        let positions = 0..self.get(first)?.outputs.len() as u32;
        let own: Vec<Parameters> =
            positions.map(|at| Parameters::checked_shl(1, at)).collect::<Option<_>>()?;
        let (mut found, mut next) = (vec![(first, own)], 0);
        while let Some((predicate, arguments)) = found.get(next).cloned() {
            next += 1;
            let declared = self.get(predicate).filter(|_| next <= MOST_EXTENDED)?;
            let (terms, parameters) = (&*declared.terms, declared.terms.parts(declared.head));
            let mentioned = |&part: &Term| {
                let variables = terms.variables_in(&[part]);
                let pairs = parameters.iter().zip(&arguments);
                let used =
                    pairs.filter(|it| it.0.as_var().is_some_and(|var| variables.contains(&var)));
                used.fold(0, |all: Parameters, it| all | it.1)
            };
            for &goal in &declared.supertraits {
                let new = (
                    predicate_of(terms, goal)?,
                    Vec::from_iter(terms.parts(goal).iter().map(mentioned)),
                );
                if !found.contains(&new) {
                    found.push(new);
                }
            }
        }
        Some(
            found
                .into_iter()
                .map(|(it, arguments)| (it, arguments.iter().fold(0, |a, b| a | b)))
                .collect(),
        )
    }
}

fn bases_in(terms: &Terms, term: Term) -> Set<Term> {
    let (mut seen, mut pending) = (Set::default(), vec![term]);
    while let Some(term) = pending.pop() {
        if seen.insert(term) {
            pending.extend(terms.parts(terms.unfold(term)));
            pending.push(terms.unfold(term));
        }
    }
    seen.retain(|&it| matches!(terms.view(it), View::Base(_)));
    seen
}

fn predicate_of(terms: &Terms, goal: Term) -> Option<Predicate> {
    match terms.view(goal) {
        View::Goal(predicate, _) => Some(predicate),
        _ => None,
    }
}
