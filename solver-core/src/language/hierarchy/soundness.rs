//! The rules that keep subtyping decidable (Kennedy and Pierce, *On Decidability of Nominal
//! Subtyping with Variance*): a type has one view of each name, and finitely many views in all.

use super::Hierarchy;
use super::declare::class_name;
use crate::language::{Base, Direction, Error, Subject, Term, Terms, View};
use crate::util::graph::{Adjacency, Components};
use crate::util::{Map, Set};

/// A parameter *flows* into each argument of a supertype that it is in. If it comes back to itself
/// with more around it, each view would be larger than the last.
pub(super) fn refuse_expansion(hierarchy: &Hierarchy) -> Result<(), Error> {
    let (terms, mut firsts, mut count) = (&hierarchy.terms, Vec::new(), 0);
    for constructor in terms.theory().constructors() {
        firsts.push(count);
        count += terms.theory().variances(constructor).len() as u32;
    }
    // (from, to, the rule if the argument is more than the parameter)
    let mut flows: Vec<(u32, u32, Option<usize>)> = Vec::new();
    for (rule, &(sub, sup)) in hierarchy.rules.iter().enumerate() {
        let View::App(child, _) = terms.view(sub) else { continue };
        let (mut pending, mut seen) = (vec![sup], Set::default());
        while let Some(term) = pending.pop() {
            pending.extend(terms.parts(term).iter().filter(|&&part| seen.insert(part)));
            let View::App(parent, arguments) = terms.view(term) else { continue };
            for (to, &argument) in (firsts[parent.0 as usize]..).zip(arguments) {
                for var in terms.variables_in(&[argument]) {
                    let grows = argument != var.into();
                    flows.push((firsts[child.0 as usize] + var.0, to, grows.then_some(rule)));
                }
            }
        }
    }
    let cycles =
        Components::new(&Adjacency::new(count as usize, flows.iter().map(|it| (it.0, it.1))));
    let Some(rule) =
        flows.iter().find_map(|&(from, to, rule)| rule.filter(|_| cycles.together(from, to)))
    else {
        return Ok(());
    };
    let name = class_name(terms, hierarchy.rules[rule].0);
    let message = format!(
        "{name} inherits expansively: one of its parameters comes back to it inside a larger type, so its views would grow without end"
    );
    Err(Error::invalid(message).about(Subject::Rule(rule)))
}

/// Goes from supertypes to subtypes, so each class's ancestors are known to be sound. Then two of
/// its supertypes agree everywhere if they agree at their nearest common ancestors.
pub(super) fn refuse_two_views(hierarchy: &Hierarchy) -> Result<(), Error> {
    let order = &hierarchy.order;
    let mut classes: Vec<Base> = order.bases().collect();
    classes.sort_unstable_by_key(|&class| order.height(class, Direction::Down));
    let mut check = Views { hierarchy, terms: hierarchy.terms.clone(), known: Map::default() };
    // Whether a class is at or below a generic one with several subclasses. No other can be where
    // two supertypes first meet and differ.
    let mut may_meet = vec![false; classes.len()];
    for class in classes {
        let parents = order.neighbours(class, Direction::Up);
        let is_generic = hierarchy.constructor(class).is_some();
        let supertypes = hierarchy.supertypes.of(class.0).iter().flatten();
        let mut supertypes: Vec<(Base, Term)> = supertypes
            .filter_map(|&it| Some((hierarchy.class_of(&hierarchy.terms, it)?, it)))
            .collect();
        supertypes.sort_unstable();
        let twice =
            supertypes.windows(2).find(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1);
        let mut views = twice.map(|pair| [pair[0].1, pair[1].1]);
        supertypes.retain(|&(parent, _)| may_meet[parent.index()]);
        views = views.or_else(|| check.different_views(&supertypes));
        if let Some(views) = views {
            return Err(check.error(class, views));
        }
        may_meet[class.index()] = is_generic && order.neighbours(class, Direction::Down).len() > 1
            || parents.iter().any(|parent| may_meet[parent.index()]);
    }
    Ok(())
}

struct Views<'a> {
    hierarchy: &'a Hierarchy,
    terms: Terms,
    known: Map<(Term, Base), Term>,
}

impl Views<'_> {
    /// Compares the two halves of some supertypes, and then each half within itself.
    fn different_views(&mut self, supertypes: &[(Base, Term)]) -> Option<[Term; 2]> {
        if supertypes.len() < 2 {
            return None;
        }
        let (left, right) = supertypes.split_at(supertypes.len() / 2);
        let [left_classes, right_classes] =
            [left, right].map(|half| Vec::from_iter(half.iter().map(|it| it.0)));
        let order = &self.hierarchy.order;
        for ancestor in order.nearest_common(&left_classes, &right_classes, Direction::Up) {
            let views = [left, right].map(|half| {
                let view = |it: &(Base, Term)| {
                    self.hierarchy.view(&mut self.terms, it.1, ancestor, &mut self.known)
                };
                half.iter().find_map(view)
            });
            if let [Some(a), Some(b)] = views
                && a != b
            {
                return Some([a, b]);
            }
        }
        self.different_views(left).or_else(|| self.different_views(right))
    }

    fn error(&self, class: Base, views: [Term; 2]) -> Error {
        let (hierarchy, [a, b]) = (self.hierarchy, views.map(|view| self.terms.show(view)));
        let (name, ancestor) = (hierarchy.order.name(class), class_name(&self.terms, views[0]));
        let message = format!(
            "{name} is both a {a} and a {b}; a class may inherit from {ancestor} in only one way"
        );
        let is_own =
            |rule: &(Term, Term)| hierarchy.class_of(&hierarchy.terms, rule.0) == Some(class);
        Error::invalid(message)
            .about(hierarchy.rules.iter().rposition(is_own).map_or(Subject::Order, Subject::Rule))
    }
}
