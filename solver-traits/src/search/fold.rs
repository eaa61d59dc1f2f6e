//! Keeping the predicates of a scheme from growing with the depth of the calls behind it.
//!
//! With subtyping, `f (f x)` leaves `Num('a), 'a <: 'b, Num('b)`. If `'a` is all that flows into `'b`,
//! nothing else minds `'b` being smaller, and `'a` has each predicate of `'b`, then `'b` can be `'a`.
//! The same goes the other way up.

use smallvec::SmallVec;
use solver_core::util::{Map, Set};
use solver_core::{Direction, Features, Substitution, Term, Terms, Variance};

use crate::declarations::Traits;

/// A scheme, with its equations solved.
pub(super) struct Outline {
    pub(super) body: Term,
    pub(super) inequalities: Vec<(Term, Term)>,
    pub(super) goals: Vec<Term>,
    /// The unknowns that must stay.
    pub(super) fixed: Set<Term>,
}

/// What keeps an unknown from moving in some direction.
#[derive(Clone, Copy, PartialEq)]
enum Obstacle {
    /// Only this bound.
    Bound(Term),
    More,
}

impl Outline {
    /// Replaces unknowns for as long as it can. Gives each with the one that has taken its place.
    pub(super) fn fold(mut self, traits: &Traits, terms: &mut Terms) -> Map<Term, Term> {
        let mut rounds = Vec::new();
        loop {
            let merges = self.merges(traits, terms);
            if merges.is_empty() {
                break;
            }
            let mut substitution = Substitution::default();
            merges.iter().for_each(|&(gone, kept)| substitution.insert(gone, kept));
            let mut apply = |term| substitution.apply(terms, term);
            self.body = apply(self.body);
            self.goals.iter_mut().for_each(|goal| *goal = apply(*goal));
            self.inequalities.iter_mut().for_each(|pair| *pair = (apply(pair.0), apply(pair.1)));
            rounds.extend(merges);
        }
        let mut folded = Map::default();
        for (gone, kept) in rounds.into_iter().rev() {
            folded.insert(gone, folded.get(&kept).copied().unwrap_or(kept));
        }
        folded
    }

    /// (unknown, its bound) for some that can be merged at once, since they have no goal or bound in common.
    fn merges(&self, traits: &Traits, terms: &mut Terms) -> Vec<(Term, Term)> {
        let (obstacles, implied) =
            (self.obstacles(terms), with_supertraits(traits, terms, &self.goals));
        let (mut goals_of, mut unknowns) =
            (Map::<Term, SmallVec<[Term; 2]>>::default(), Vec::new());
        for &goal in &self.goals {
            for unknown in terms.variables_in(&[goal]).into_iter().map(Term::from) {
                unknowns.push(unknown);
                goals_of.entry(unknown).or_default().push(goal);
            }
        }
        let (mut merges, mut touched) = (Vec::new(), Set::default());
        for gone in unknowns.into_iter().filter(|it| !self.fixed.contains(it)) {
            for direction in [Direction::Down, Direction::Up] {
                let Some(&Obstacle::Bound(kept)) = obstacles.get(&(gone, direction)) else {
                    continue;
                };
                if !terms.is_unknown(gone) || touched.contains(&gone) || touched.contains(&kept) {
                    continue;
                }
                let mut substitution = Substitution::default();
                substitution.insert(gone, kept);
                let is_implied = |&goal: &Term| implied.contains(&substitution.apply(terms, goal));
                if goals_of[&gone].iter().all(is_implied) && terms.scope(kept) <= terms.scope(gone)
                {
                    touched
                        .extend(terms.variables_in(&goals_of[&gone]).into_iter().map(Term::from));
                    touched.insert(kept);
                    merges.push((gone, kept));
                }
            }
        }
        merges
    }

    fn obstacles(&self, terms: &Terms) -> Map<(Term, Direction), Obstacle> {
        let mut obstacles = Map::default();
        let mut note = |unknown, direction, new| {
            let known = obstacles.entry((unknown, direction)).or_insert(new);
            *known = if *known == new { new } else { Obstacle::More };
        };
        // (a side, the direction in which the other side stops it, that other side)
        let sides =
            self.inequalities.iter().filter(|pair| pair.0 != pair.1).flat_map(|&(sub, sup)| {
                [(sub, Direction::Up, Some(sup)), (sup, Direction::Down, Some(sub))]
            });
        for (side, stopped, other) in sides.chain([(self.body, Direction::Up, None)]) {
            if let Some(bound) = other.filter(|it| it.as_var().is_some() && side.as_var().is_some())
            {
                note(side, stopped, Obstacle::Bound(bound));
                continue;
            }
            let has_operation = terms.features(side).contains(Features::MEETS_AND_JOINS);
            for (part, variance) in
                terms.polarities(side).into_iter().filter(|it| it.0.as_var().is_some())
            {
                let variance = if has_operation { Variance::Invariant } else { variance };
                for direction in [Direction::Down, Direction::Up] {
                    if variance.apply(stopped).is_none_or(|it| it == direction) {
                        note(part, direction, Obstacle::More);
                    }
                }
            }
        }
        obstacles
    }
}

fn with_supertraits(traits: &Traits, terms: &mut Terms, goals: &[Term]) -> Set<Term> {
    let (mut all, mut pending) = (Set::default(), goals.to_vec());
    while let Some(goal) = pending.pop() {
        if let Some(declared) = traits.of_goal(terms, goal).filter(|_| all.insert(goal)) {
            let numbers = 0..declared.supertraits().len();
            pending
                .extend(numbers.filter_map(|number| declared.supertrait_of(terms, goal, number)));
        }
    }
    all
}
