//! Adding to the theory of an arena that is in use: all of some declarations, or none.

use std::sync::Arc;

use crate::language::theory::Size;
use crate::language::{
    Base, Class, Direction, Error, Hierarchy, Inheritance, Order, Subject, Terms, Theory,
    TheoryBuilder,
};
use crate::util::{Map, deep};

/// What [`Session::declare_with`](crate::Session::declare_with) adds to a session's theory. Give
/// the classes first, then aliases, then the rules, and last traits and instances: each can use those
/// before it.
#[derive(Debug)]
pub struct Declarations<'a> {
    terms: &'a mut Terms,
    before: Size,
    /// The theory's hierarchy, while it lacks the new classes.
    detached: Option<Arc<Hierarchy>>,
    /// The size of the theory when the hierarchy was last up to date.
    settled: Size,
    /// How many rules there were, if there was a hierarchy.
    old_rules: Option<(usize, usize)>,
}

impl<'a> Declarations<'a> {
    pub(crate) fn new(terms: &'a mut Terms) -> Self {
        let (before, old_rules) =
            (terms.theory().size(), terms.theory().hierarchy().map(Hierarchy::rule_counts));
        let detached = terms.theory_mut().take_hierarchy();
        Declarations { terms, settled: before.clone(), before, detached, old_rules }
    }

    /// Adds the base types, constructors, interfaces and final classes of a builder. Its other
    /// settings play no part. A supertype may be old.
    ///
    /// # Errors
    /// If any other name is old, or as for [`TheoryBuilder::build`].
    pub fn classes(&mut self, classes: &TheoryBuilder) -> Result<(), Error> {
        self.detach();
        self.terms.theory_mut().add_classes(classes)
    }

    /// Adds the rules that `write` gives the new classes. That ends their declaration.
    ///
    /// # Errors
    /// Those of `write`, if the left of a rule is an old class, or as for [`Inheritance::build`].
    pub fn rules(
        &mut self,
        write: impl FnOnce(&mut Inheritance) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.detach();
        // The rules' arena borrows the tables, which it would copy to add a name if both had them.
        let mut rules = Inheritance::within(self.terms.lend_names());
        let added = write(&mut rules).and_then(|()| self.add_rules(&rules));
        let has_labels = rules.has_labels();
        self.terms.take_back_names(rules.into_terms());
        if has_labels {
            self.terms.declare_labels();
        }
        let has_single_views = added?;
        self.attach();
        if !has_single_views {
            let old = self.old_rules.unwrap_or_default().0;
            self.rebuild().map_err(|error| match error.subject() {
                Some(Subject::Rule(rule)) => error.about(Subject::Rule(rule.saturating_sub(old))),
                _ => error,
            })?;
        }
        self.settled = self.terms.theory().size();
        Ok(())
    }

    /// Says what [`Hierarchy::extend`] does.
    fn add_rules(&mut self, rules: &Inheritance) -> Result<bool, Error> {
        for (at, class) in rules.subclasses().enumerate() {
            if self.settled.has(class) {
                let name = rules.theory().class_name(class);
                let message = format!(
                    "{name} is declared already, and an old class gains no supertype or member"
                );
                return Err(Error::invalid(message).about(Subject::Rule(at)));
            }
        }
        match &mut self.detached {
            Some(hierarchy) => return Arc::make_mut(hierarchy).extend(rules),
            None if rules.subclasses().next().is_some() => {
                self.detached = rules.build()?.shared_hierarchy()
            }
            None => {}
        }
        Ok(true)
    }

    /// Adds the aliases, or the traits and instances, that `add` gives the theory. It costs as much
    /// as a copy of the theory.
    ///
    /// # Errors
    /// Those of `add`, or if it changes the theory in any other way.
    pub fn extend(
        &mut self,
        add: impl FnOnce(Theory) -> Result<Theory, Error>,
    ) -> Result<(), Error> {
        let made = add(self.terms.theory().clone().with_labels_of(self.terms))?;
        self.terms.theory_mut().adopt(made)?;
        self.terms.adopt_declared_labels();
        Ok(())
    }

    /// The session's terms, over the theory so far.
    #[doc(hidden)]
    pub fn terms(&mut self) -> &mut Terms {
        self.terms
    }

    fn detach(&mut self) {
        self.detached = self.terms.theory_mut().take_hierarchy().or(self.detached.take());
    }

    fn attach(&mut self) {
        self.detached.take().into_iter().for_each(|it| self.terms.theory_mut().set_hierarchy(it));
    }

    /// Builds the hierarchy anew from its rules.
    fn rebuild(&mut self) -> Result<(), Error> {
        let built = Inheritance::new(self.terms.theory().clone()).build()?;
        built
            .shared_hierarchy()
            .into_iter()
            .for_each(|it| self.terms.theory_mut().set_hierarchy(it));
        Ok(())
    }

    /// Brings the hierarchy up to date.
    pub(crate) fn finish(&mut self) -> Result<(), Error> {
        if self.detached.is_some() { self.rules(|_| Ok(())) } else { Ok(()) }
    }

    /// Whether any alias is new.
    pub(crate) fn has_new_aliases(&self) -> bool {
        self.before.aliases_differ(self.terms.theory())
    }

    /// Takes them all back.
    pub(crate) fn undo(mut self) {
        self.detach();
        let has_grown = self.terms.theory().classes_since(&self.before).next().is_some();
        self.terms.theory_mut().shrink(self.before.clone());
        let (Some(counts), Some(hierarchy)) = (self.old_rules, &mut self.detached) else { return };
        Arc::make_mut(hierarchy).truncate_rules(counts);
        self.attach();
        if has_grown {
            self.rebuild().expect("these rules were built before");
        }
    }

    /// Whether a new class is below two old ones, of which neither is below the other, nor any other
    /// old supertype below both. That gives them a common subclass that they lacked.
    pub(crate) fn changes_a_meet(&self) -> bool {
        let mut lowest = LowestOld { declarations: self, known: Map::default() };
        let mut new = self.terms.theory().classes_since(&self.before);
        new.any(|class| self.number(class).is_some_and(|it| lowest.above(it).len() > 1))
    }

    /// Whether a new class has several direct supertypes.
    pub(crate) fn has_a_fork(&self) -> bool {
        let mut new =
            self.terms.theory().classes_since(&self.before).filter_map(|it| self.number(it));
        new.any(|class| self.order().neighbours(class, Direction::Up).len() > 1)
    }

    /// Whether an old class that had no subclass has one now.
    pub(crate) fn extends_a_leaf(&self) -> bool {
        let (order, new) = (self.order(), self.terms.theory().classes_since(&self.before));
        let mut parents =
            new.filter_map(|it| self.number(it)).flat_map(|it| order.neighbours(it, Direction::Up));
        parents.any(|&it| {
            self.is_old(it)
                && !order.neighbours(it, Direction::Down).iter().any(|&sub| self.is_old(sub))
        })
    }

    /// The order on all classes that can have a supertype.
    fn order(&self) -> &Order {
        let theory = self.terms.theory();
        theory.hierarchy().map_or(theory.order(), Hierarchy::order)
    }

    /// A class's number in that order.
    fn number(&self, class: Class) -> Option<Base> {
        match (self.terms.theory().hierarchy(), class) {
            (Some(hierarchy), _) => Some(hierarchy.number(class)),
            (None, Class::Base(base)) => Some(base),
            (None, Class::Constructor(_)) => None,
        }
    }

    fn is_old(&self, number: Base) -> bool {
        self.before
            .has(self.terms.theory().hierarchy().map_or(Class::Base(number), |it| it.class(number)))
    }
}

/// Finds the minimal old classes at or above a class.
struct LowestOld<'d, 'a> {
    declarations: &'d Declarations<'a>,
    known: Map<Base, Vec<Base>>,
}

impl LowestOld<'_, '_> {
    fn above(&mut self, class: Base) -> Vec<Base> {
        if self.declarations.is_old(class) {
            return vec![class];
        }
        if let Some(known) = self.known.get(&class) {
            return known.clone();
        }
        let (order, mut lowest) = (self.declarations.order(), Vec::<Base>::new());
        for &parent in order.neighbours(class, Direction::Up) {
            for old in deep(|| self.above(parent)) {
                if !lowest.iter().any(|&other| order.is_below(other, old)) {
                    lowest.retain(|&other| !order.is_below(old, other));
                    lowest.push(old);
                }
            }
        }
        self.known.insert(class, lowest.clone());
        lowest
    }
}
