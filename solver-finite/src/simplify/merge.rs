//! Merging the bounds of an unknown that lie on one side and have one head.

use smallvec::SmallVec;
use solver_core::util::{Map, Set};
use solver_core::{Direction, Features, Head, Key, Term};
use solver_structural::Lattice;

use super::Simplifier;
use super::survey::Survey;

/// Bounds are compared with this many of those kept so far, since all pairs would be quadratic.
const MOST_COMPARED: usize = 16;

type Group = SmallVec<[Term; 2]>;

impl Simplifier<'_> {
    pub(super) fn merge_bounds(&mut self, survey: &Survey) -> bool {
        let (mut dropped, mut added) = (Set::<(Term, Term)>::default(), Vec::new());
        for (usage, side) in
            survey.unknowns().flat_map(|usage| [(usage, Direction::Up), (usage, Direction::Down)])
        {
            if usage.bounds(side).len() < 2 {
                continue;
            }
            let mut groups: Vec<Group> = Vec::new();
            for &bound in usage.bounds(side).iter().filter(|&&bound| !self.terms.is_unknown(bound))
            {
                let alike = |first: Term| {
                    self.terms.same_head(first, bound)
                        || self.is_constant(first) && self.is_constant(bound)
                };
                match groups.iter_mut().take(MOST_COMPARED).find(|group| alike(group[0])) {
                    Some(group) => group.push(bound),
                    None => groups.push(Group::from_elem(bound, 1)),
                }
            }
            for group in groups.into_iter().filter(|group| group.len() > 1) {
                let merged = self
                    .exact_bound(&group, side)
                    .or_else(|| self.merged_parts(usage.variable, &group, side, &mut added));
                let kept = merged.map_or_else(
                    || self.tightest(&group, side),
                    |merged| Group::from_elem(merged, 1),
                );
                if kept.len() < group.len() {
                    dropped.extend(group.iter().map(|&bound| side.orient(usage.variable, bound)));
                    added.extend(kept.iter().map(|&bound| side.orient(usage.variable, bound)));
                }
            }
        }
        self.draft.constraints.retain(|pair| !dropped.contains(pair));
        self.draft.constraints.extend(added);
        !dropped.is_empty()
    }

    fn is_constant(&self, term: Term) -> bool {
        !self.terms.features(term).intersects(Features::EXISTS | Features::FORALL)
    }

    /// The meet of upper bounds or the join of lower ones, if they are constants and have one.
    fn exact_bound(&mut self, group: &[Term], side: Direction) -> Option<Term> {
        let mut lattice = Lattice::of(self.terms.theory()).within(self.meter);
        group.iter().all(|&bound| self.is_constant(bound)).then_some(())?;
        lattice.combine_all(self.terms, group, side.flip()).filter(|_| !lattice.has_guessed())
    }

    /// The bounds that do not follow from another.
    fn tightest(&mut self, group: &[Term], side: Direction) -> Group {
        let mut implies = |near: Term, far: Term| {
            let (sub, sup) = side.orient(near, far);
            self.lattice.is_below(self.terms, sub, sup)
        };
        let mut kept = Group::new();
        for &bound in group {
            if kept.len() > MOST_COMPARED {
                kept.push(bound);
            } else if !kept.iter().any(|&other| implies(other, bound)) {
                kept.retain(|other| !implies(bound, *other));
                kept.push(bound);
            }
        }
        kept
    }

    /// One bound with a new unknown wherever the group's parts differ. That says the same only
    /// if the unknown must have those parts, or they can all be `Top` or `Bot`.
    fn merged_parts(
        &mut self,
        unknown: Term,
        group: &[Term],
        side: Direction,
        added: &mut Vec<(Term, Term)>,
    ) -> Option<Term> {
        let head = self.terms.head(group[0])?;
        group.iter().all(|&bound| self.terms.head(bound) == Some(head)).then_some(())?;
        let mut columns: Vec<(Key, Group)> = Vec::new();
        let mut column_of: Map<Key, usize> = Map::default();
        for (key, part) in group.iter().flat_map(|&bound| self.terms.keyed_parts(bound)) {
            let column = *column_of.entry(key).or_insert(columns.len());
            columns.extend((column == columns.len()).then(|| (key, Group::new())));
            columns[column].1.push(part);
        }
        let (theory, keeps_all) = (self.terms.theory().clone(), head.forces_parts(side.flip()));
        columns.retain(|(_, parts)| keeps_all || parts.len() == group.len());
        // Whether some type meets any bounds on this side: `Bot` for upper ones, `Top` for lower.
        let has_extreme = |side: Direction| side.orient(theory.has_bot(), theory.has_top()).0;
        let differ = |parts: &Group| parts.iter().any(|&part| part != parts[0]);
        let bounded_from = |key: Key| head.variance(&theory, key).apply(side);
        // Above a generic class lie others, with other arguments or none.
        let may_differ =
            side == Direction::Down && matches!(head, Head::App(_)) && theory.hierarchy().is_some();
        let is_optional = has_extreme(side) || !keeps_all || may_differ;
        let is_free = |(key, parts): &(Key, Group)| {
            !differ(parts) || bounded_from(*key).is_some_and(has_extreme)
        };
        if is_optional && !columns.iter().all(is_free) {
            return None;
        }
        let mut merged = Vec::new();
        for (key, parts) in columns {
            let direction = bounded_from(key);
            let scope = self.terms.scope(unknown);
            let part = if differ(&parts) && direction.is_some() {
                self.terms.var_in_scope(scope)
            } else {
                parts[0]
            };
            for way in [Direction::Up, Direction::Down] {
                if direction.is_none_or(|only| only == way) {
                    added.extend(parts.iter().map(|&other| way.orient(part, other)));
                }
            }
            merged.push((key, part));
        }
        Some(self.terms.compose(head, &merged))
    }
}
