//! Classes that inherit from one ancestor in several ways.
//!
//! `CatShop <: Source[Cat]` may refine the `Source[Pet]` that it has from `Shop`. One view must
//! then be below all the others. It says all that they do, so subtyping follows it alone.

use super::Hierarchy;
use super::class_name;
use crate::language::{Base, Direction, Error, Subject, Term, Terms};
use crate::util::{Map, Set, deep};

/// A hierarchy is built without a budget, so a comparison of two views gives up after this many
/// goals. Only a tower of classes that each double their views comes near it.
const MOST_GOALS: usize = 1 << 20;

/// Notes the way to each lowest view, and refuses a class that has none. It goes from supertypes
/// to subtypes, so each supertype's own lowest views are known.
pub(super) fn choose_lowest_views(hierarchy: &mut Hierarchy) -> Result<(), Error> {
    let mut classes: Vec<Base> = hierarchy.order.bases().collect();
    classes.sort_unstable_by_key(|&class| hierarchy.order.height(class, Direction::Down));
    let mut chooser = Chooser {
        terms: hierarchy.terms.clone(),
        hierarchy,
        views: Map::default(),
        standings: vec![None; classes.len()],
    };
    classes.into_iter().try_for_each(|class| chooser.settle(class))
}

/// What is known of a class whose lowest views have been chosen.
#[derive(Clone, Copy, Default)]
struct Standing {
    /// Whether it is at or below a generic class with several subclasses. Two supertypes can first
    /// meet and differ nowhere else.
    may_meet: bool,
    /// Whether it or an ancestor has several views with one name.
    is_refined: bool,
}

struct Chooser<'a> {
    hierarchy: &'a mut Hierarchy,
    /// The terms of the rules, and the views that are made from them.
    terms: Terms,
    views: Map<(Term, Base), Term>,
    standings: Vec<Option<Standing>>,
}

impl Chooser<'_> {
    fn standing(&self, class: Base) -> Standing {
        self.standings[class.index()].unwrap_or_default()
    }

    /// Supertypes that agree where they meet also agree above that, unless one of them is refined.
    fn settle(&mut self, class: Base) -> Result<(), Error> {
        let order = &self.hierarchy.order;
        let parents = order.neighbours(class, Direction::Up).iter().map(|&it| self.standing(it));
        let has_refined_parent = parents.clone().any(|parent| parent.is_refined);
        let is_fork = self.hierarchy.constructor(class).is_some()
            && order.neighbours(class, Direction::Down).len() > 1;
        let may_meet = is_fork || parents.clone().any(|parent| parent.may_meet);
        let mut is_refined = has_refined_parent;
        let (mut pending, mut seen) = (self.meeting_points(class), Set::default());
        while let Some(ancestor) = pending.pop() {
            if !seen.insert(ancestor) {
                continue;
            }
            let has_several = self.choose(class, ancestor)?;
            is_refined |= has_several;
            if has_several || has_refined_parent {
                pending.extend(self.hierarchy.order.neighbours(ancestor, Direction::Up));
            }
        }
        self.standings[class.index()] = Some(Standing { may_meet, is_refined });
        Ok(())
    }

    /// The lowest ancestors that a class reaches through more than one of its supertypes.
    fn meeting_points(&self, class: Base) -> Vec<Base> {
        let hierarchy = &*self.hierarchy;
        let class_of = |supertype| hierarchy.class_of(&hierarchy.terms, supertype);
        let mut parents: Vec<Base> = hierarchy.supertypes(class).filter_map(class_of).collect();
        parents.sort_unstable();
        let named_twice = parents.windows(2).filter(|pair| pair[0] == pair[1]);
        let mut points: Vec<Base> = named_twice.map(|pair| pair[0]).collect();
        parents.retain(|&parent| self.standing(parent).may_meet);
        // Comparing halves, and then each half within itself, spares trying every pair.
        let mut groups = vec![&parents[..]];
        while let Some(group) = groups.pop() {
            if group.len() > 1 {
                let (left, right) = group.split_at(group.len() / 2);
                points.extend(hierarchy.order.nearest_common(left, right, Direction::Up));
                groups.extend([left, right]);
            }
        }
        points
    }

    /// Notes the way from a class to its lowest view of an ancestor, and says whether it has several.
    fn choose(&mut self, class: Base, ancestor: Base) -> Result<bool, Error> {
        let hierarchy = &*self.hierarchy;
        // (view, the supertype that it comes from)
        let mut ways: Vec<(Term, Term)> = Vec::new();
        for supertype in hierarchy.supertypes_toward(class, ancestor) {
            let view = hierarchy.view(&mut self.terms, supertype, ancestor, &mut self.views);
            ways.extend(view.map(|view| (view, supertype)));
        }
        if ways.windows(2).all(|pair| pair[0].0 == pair[1].0) {
            return Ok(false);
        }
        let mut lowest = ways[0];
        for &way in &ways[1..] {
            if self.is_below(way.0, lowest.0) {
                lowest = way;
            }
        }
        for &(view, _) in &ways {
            if !self.is_below(lowest.0, view) {
                return Err(self.refusal(class, [lowest.0, view]));
            }
        }
        self.hierarchy.refinements.insert((class, ancestor), lowest.1);
        Ok(true)
    }

    fn is_below(&mut self, sub: Term, sup: Term) -> bool {
        let (verdicts, assumed) = Default::default();
        Comparison { chooser: self, verdicts, assumed }.holds(sub, sup)
    }

    fn refusal(&self, class: Base, views: [Term; 2]) -> Error {
        let (hierarchy, [a, b]) = (&*self.hierarchy, views.map(|view| self.terms.show(view)));
        let (name, ancestor) = (hierarchy.order.name(class), class_name(&self.terms, views[0]));
        let message = format!(
            "{name} is both a {a} and a {b}, and neither is below the other; a class may inherit from {ancestor} in only one way, or in several of which one is below all the rest"
        );
        let is_own =
            |rule: &(Term, Term)| hierarchy.class_of(&hierarchy.terms, rule.0) == Some(class);
        Error::invalid(message)
            .about(hierarchy.rules.iter().rposition(is_own).map_or(Subject::Order, Subject::Rule))
    }
}

/// Subtyping between the terms of the rules, where a parameter is related only to itself. The model
/// checker will not do: a view may mention classes whose own lowest views are yet to be chosen.
struct Comparison<'c, 'a> {
    chooser: &'c mut Chooser<'a>,
    /// A goal that recurs holds. So `true` may be an assumption, but `false` is final.
    verdicts: Map<(Term, Term), bool>,
    assumed: Vec<(Term, Term)>,
}

impl Comparison<'_, '_> {
    fn holds(&mut self, sub: Term, sup: Term) -> bool {
        if sub == sup || sub == Term::BOT || sup == Term::TOP {
            return true;
        }
        if let Some(&verdict) = self.verdicts.get(&(sub, sup)) {
            return verdict;
        }
        let before = self.assumed.len();
        self.assumed.push((sub, sup));
        self.verdicts.insert((sub, sup), true);
        let holds = self.verdicts.len() <= MOST_GOALS && deep(|| self.holds_by_rule(sub, sup));
        if !holds {
            // What was shown since may rest on this goal.
            self.assumed.drain(before..).for_each(|goal| _ = self.verdicts.remove(&goal));
            self.verdicts.insert((sub, sup), false);
        }
        holds
    }

    fn holds_by_rule(&mut self, sub: Term, sup: Term) -> bool {
        let Chooser { hierarchy, terms, standings, .. } = &mut *self.chooser;
        if let Ok(pairs) = terms.decompose(sub, sup) {
            let mut goals = pairs.into_iter().flat_map(|pair| pair.inequalities());
            return goals.all(|(sub, sup)| self.holds(sub, sup));
        }
        let [Some(own), Some(wanted)] = [sub, sup].map(|it| hierarchy.class_of(terms, it)) else {
            return false;
        };
        if sup.as_base().is_some() {
            return hierarchy.order.is_below(own, wanted);
        }
        let templates: Vec<Term> = match standings[own.index()] {
            Some(_) => hierarchy.step(own, wanted).into_iter().collect(),
            None => hierarchy.supertypes_toward(own, wanted).collect(),
        };
        let arguments = terms.parts(sub).to_vec();
        let instance = |template| hierarchy.instantiate(terms, template, &arguments);
        let supertypes: Vec<Term> = templates.into_iter().map(instance).collect();
        supertypes.into_iter().any(|supertype| self.holds(supertype, sup))
    }
}
