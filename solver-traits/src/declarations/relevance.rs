//! Which givens a goal can rest on, although it has none of their variables.
//!
//! `Writer(Text, 'm)` may extend `Monoid(Text)`. That matters only to goals that can need some `Monoid`.

use std::sync::OnceLock;

use solver_core::util::Set;
use solver_core::{Features, Predicate, Term, Terms, View};

use super::Traits;

/// A trait that extends others in more ways than this is taken to bear on every goal.
const MOST_EXTENDED: usize = 256;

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

    /// Whether a given is or extends something without variables, which a goal of this trait can need.
    pub(super) fn can_need(&self, wanted: Predicate, terms: &Terms, given: Term) -> Option<bool> {
        let own = predicate_of(terms, given)?;
        let extended =
            self.reach.get(own.index())?.extended.get_or_init(|| self.extended(own)).as_ref()?;
        let needed = self.reach.get(wanted.index())?.needed.get_or_init(|| self.needed(wanted));
        let arguments = (0..Parameters::BITS).zip(terms.parts(given));
        let open = arguments.filter(|it| terms.features(*it.1).intersects(Features::VARIABLES));
        let open = open.fold(0, |all: Parameters, (at, _)| all | 1 << at);
        Some(
            extended
                .iter()
                .any(|(predicate, mentioned)| mentioned & open == 0 && needed.contains(predicate)),
        )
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

fn predicate_of(terms: &Terms, goal: Term) -> Option<Predicate> {
    match terms.view(goal) {
        View::Goal(predicate, _) => Some(predicate),
        _ => None,
    }
}
