//! Adding new classes, and rules about them, to a hierarchy in place.

use super::numbering::Class;
use super::{Hierarchy, Inheritance, class_name, soundness};
use crate::language::{Base, Constructor, Direction, Error, Subject, Term, Terms, Theory, View};
use crate::util::Set;
use crate::util::graph::{Adjacency, Components};

impl Terms {
    /// The class of a base type or of a constructor's application.
    #[inline]
    pub(crate) fn class(&self, term: Term) -> Option<Class> {
        match self.view(term) {
            View::Base(base) => Some(Class::Base(base)),
            View::App(constructor, _) => Some(Class::Constructor(constructor)),
            _ => None,
        }
    }
}

/// A direct supertype among a hierarchy's terms, and the number of the new rule that gives it, if one does.
type Link = (Term, Option<usize>);

impl Hierarchy {
    /// Follows an open theory with sets, which has just gained this base type.
    pub(in crate::language) fn add_unrelated(&mut self, name: &str, base: Base) {
        self.numbering.extend(&[Class::Base(base)]);
        self.enter(name, &[], false);
    }

    /// Takes in the classes that the theory of `new` has and it lacks, and the rules of `new`, which
    /// are about those. Says false if their lowest views are still to be chosen, by building it anew.
    /// After an error it is good only for [`truncate_rules`](Self::truncate_rules).
    pub(in crate::language) fn extend(&mut self, new: &Inheritance) -> Result<bool, Error> {
        let (theory, first_rule) = (new.theory(), self.rules.len());
        self.terms.theory_mut().follow(theory);
        let (first_base, first_constructor) =
            (self.numbering.bases(), self.numbering.constructors());
        let new_bases = (first_base..theory.order().bases().len()).map(Base::from_index);
        let mut classes: Vec<Class> = new_bases.clone().map(Class::Base).collect();
        let bases = classes.len();
        let constructors = first_constructor as u32..theory.constructor_count() as u32;
        classes.extend(constructors.map(|it| Class::Constructor(Constructor(it))));
        let position = |class: Class| match class {
            Class::Base(base) => base.index().checked_sub(first_base),
            Class::Constructor(own) => {
                (own.0 as usize).checked_sub(first_constructor).map(|at| bases + at)
            }
        };

        let (mut links, mut members) = (vec![Vec::<Link>::new(); classes.len()], Vec::new());
        for (rule, (sub, sup)) in self.copy_rules(new).into_iter().enumerate() {
            if matches!(self.terms.view(sup), View::Record(..)) {
                self.member_rules.push((sub, sup));
                members.push((sub, sup));
            } else if let Some(at) = self.terms.class(sub).and_then(position) {
                self.rules.push((sub, sup));
                links[at].push((sup, Some(rule)));
            }
        }
        for (base, own) in new_bases.zip(&mut links) {
            own.extend(
                theory.order().neighbours(base, Direction::Up).iter().map(|&it| (it.into(), None)),
            );
        }
        let in_order = supertypes_first(&self.terms, &classes, &links, position)?;
        self.numbering.extend(&Vec::from_iter(in_order.iter().map(|&at| classes[at])));
        let mut has_single_views = true;
        for at in in_order {
            let supertypes: Vec<Term> = links[at].iter().map(|link| link.0).collect();
            has_single_views =
                has_single_views && (theory.has_sets() || !self.may_meet(&supertypes));
            let has_rule = links[at].iter().any(|link| link.1.is_some());
            self.enter(theory.class_name(classes[at]), &supertypes, has_rule);
        }
        for (sub, record) in members {
            let class = self.class_of(&self.terms, sub);
            class.into_iter().for_each(|class| self.members.entry(class).or_default().push(record));
        }
        soundness::refuse_expansion(self, first_rule).map_err(|error| match error.subject() {
            Some(Subject::Rule(rule)) => {
                error.about(Subject::Rule(new.place_of_rule(rule - first_rule)))
            }
            _ => error,
        })?;
        Ok(has_single_views)
    }

    fn copy_rules(&mut self, new: &Inheritance) -> Vec<(Term, Term)> {
        if new.has_labels() {
            self.has_labels = true;
            self.terms.follow_labels(new);
        }
        new.copy_rules(&mut self.terms)
    }

    /// Adds the class that has the next number, below classes that it has.
    fn enter(&mut self, name: &str, supertypes: &[Term], has_rule: bool) {
        let mut parents: Vec<Base> =
            supertypes.iter().filter_map(|&it| self.class_of(&self.terms, it)).collect();
        parents.sort_unstable();
        parents.dedup();
        let class = self.order.add(name, &parents);
        self.supertypes.push(supertypes.iter().copied().map(Some));
        self.related.push(false);
        let is_related = has_rule || parents.iter().any(|parent| self.related[parent.index()]);
        let mut pending = Vec::from_iter(is_related.then_some(class));
        while let Some(class) = pending.pop() {
            if !std::mem::replace(&mut self.related[class.index()], true) {
                pending.extend(self.order.neighbours(class, Direction::Up));
                pending.extend(self.order.neighbours(class, Direction::Down));
            }
        }
    }

    /// Whether two of some supertypes lead to generic classes, and so perhaps to two views of one.
    fn may_meet(&self, supertypes: &[Term]) -> bool {
        let leads_to_a_generic = |&&supertype: &&Term| {
            let (mut seen, mut pending) =
                (Set::default(), Vec::from_iter(self.class_of(&self.terms, supertype)));
            while let Some(class) = pending.pop() {
                if self.constructor(class).is_some() {
                    return true;
                }
                pending.extend(
                    self.order
                        .neighbours(class, Direction::Up)
                        .iter()
                        .filter(|&&it| seen.insert(it)),
                );
            }
            false
        };
        supertypes.len() > 1 && supertypes.iter().filter(leads_to_a_generic).count() > 1
    }

    /// How many rules it has of each kind.
    pub(in crate::language) fn rule_counts(&self) -> (usize, usize) {
        (self.rules.len(), self.member_rules.len())
    }

    /// Keeps the first rules of each kind, from which to [build](Inheritance::new) it anew.
    pub(in crate::language) fn truncate_rules(&mut self, (rules, member_rules): (usize, usize)) {
        self.rules.truncate(rules);
        self.member_rules.truncate(member_rules);
    }
}

/// The positions of some new classes, each after those of its supertypes.
fn supertypes_first(
    terms: &Terms,
    classes: &[Class],
    links: &[Vec<Link>],
    position: impl Fn(Class) -> Option<usize>,
) -> Result<Vec<usize>, Error> {
    let (mut graph, theory): (Adjacency, &Theory) = (Adjacency::default(), terms.theory());
    let target = |link: &Link| terms.class(link.0).and_then(&position).map(|at| at as u32);
    links.iter().for_each(|own| graph.push(own.iter().filter_map(target)));
    let cycles = Components::new(&graph);
    for (at, own) in links.iter().enumerate() {
        for link @ &(supertype, rule) in own {
            if let Some(rule) =
                rule.filter(|_| target(link).is_some_and(|to| cycles.together(at as u32, to)))
            {
                let (name, other) = (theory.class_name(classes[at]), class_name(terms, supertype));
                return Err(super::inherits_from_itself(name, other).about(Subject::Rule(rule)));
            }
        }
    }
    Ok(cycles.members.items().iter().map(|&at| at as usize).collect())
}
