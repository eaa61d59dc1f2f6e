//! Which classes one object can have together.

use std::cell::RefCell;
use std::sync::Arc;

use smallvec::SmallVec;
use solver_core::util::{Map, Set};
use solver_core::{Base, Direction, Hierarchy, Order, Theory};

pub(crate) type ClassList = SmallVec<[Base; 4]>;

/// A class with more subclasses than this is no use as the key of a look-up.
const MOST_SUBCLASSES: usize = 64;

/// The objects that have each of some classes.
#[derive(Clone, Debug)]
pub(crate) enum Common {
    /// Some have those classes and their ancestors, and no more.
    Direct,
    /// Each has one of these classes too. If there is none, there are no such objects.
    Subclasses(Arc<[Base]>),
}

#[derive(Clone, Debug)]
pub(crate) struct Classes {
    pub(crate) theory: Theory,
    common: RefCell<Map<ClassList, Common>>,
    relatives: RefCell<Map<Base, Option<Arc<[Base]>>>>,
}

impl Classes {
    pub(crate) fn new(theory: &Theory) -> Self {
        Classes { theory: theory.clone(), common: <_>::default(), relatives: <_>::default() }
    }

    #[inline]
    pub(crate) fn hierarchy(&self) -> &Hierarchy {
        hierarchy_of(&self.theory)
    }

    #[inline]
    fn order(&self) -> &Order {
        self.hierarchy().order()
    }

    #[inline]
    pub(crate) fn is_below(&self, sub: Base, sup: Base) -> bool {
        self.order().is_below(sub, sup)
    }

    #[inline]
    pub(crate) fn is_interface(&self, class: Base) -> bool {
        self.theory.is_interface(class)
    }

    #[inline]
    pub(crate) fn has_subclasses(&self, class: Base) -> bool {
        !self.order().neighbours(class, Direction::Down).is_empty()
    }

    pub(crate) fn has_objects(&self, class: Base) -> bool {
        !self.is_interface(class) || !self.exclude_each_other(&[class])
    }

    /// Whether no object has both classes.
    #[inline]
    pub(crate) fn are_disjoint(&self, a: Base, b: Base) -> bool {
        let order = self.order();
        if order.is_below(a, b) || order.is_below(b, a) {
            return false;
        }
        let may_meet_below = self.is_interface(a)
            || self.is_interface(b)
            || [a, b].iter().all(|&it| self.has_subclasses(it));
        !may_meet_below || self.exclude_each_other(&[a.min(b), a.max(b)])
    }

    fn exclude_each_other(&self, classes: &[Base]) -> bool {
        matches!(self.common(classes), Common::Subclasses(list) if list.is_empty())
    }

    pub(crate) fn common(&self, classes: &[Base]) -> Common {
        match classes {
            [] => return Common::Direct,
            [class] if !self.is_interface(*class) => return Common::Direct,
            _ => {}
        }
        if let Some(known) = self.common.borrow().get(classes) {
            return known.clone();
        }
        let found = self.find_common(classes);
        self.common.borrow_mut().insert(classes.into(), found.clone());
        found
    }

    fn find_common(&self, classes: &[Base]) -> Common {
        let ranked = self.ranked(classes);
        if self.has_least(&ranked) {
            return Common::Direct;
        }
        // The least class is then a new one, below all that are ranked.
        let children = |class: Base| self.order().neighbours(class, Direction::Down);
        let has_ranked_child =
            |&class: &Base| ranked.iter().any(|&it| it != class && self.is_below(it, class));
        let lowest = ranked.iter().copied().filter(|class| !has_ranked_child(class));
        let mut pending = Vec::from_iter(lowest.min_by_key(|&class| children(class).len()));
        let (mut seen, mut found) = (Set::default(), Vec::new());
        while let Some(class) = pending.pop() {
            let is_least = ranked.iter().all(|&other| self.is_below(class, other))
                && self.has_least(&self.ranked(&[classes, &[class]].concat()));
            if is_least {
                found.push(class);
            } else {
                pending.extend(children(class).iter().filter(|&&child| seen.insert(child)));
            }
        }
        Common::Subclasses(found.into())
    }

    /// Those of an object's classes among which one must be the least: all of them if one is
    /// final, and otherwise those that are no interfaces.
    fn ranked(&self, classes: &[Base]) -> Vec<Base> {
        let mut all = self.ancestors(classes);
        if !all.iter().any(|&class| self.theory.is_final(class)) {
            all.retain(|&class| !self.is_interface(class));
        }
        all
    }

    fn has_least(&self, classes: &[Base]) -> bool {
        let lower = |a, b| if self.is_below(b, a) { b } else { a };
        let candidate = classes.iter().copied().reduce(lower);
        candidate.is_none_or(|least| classes.iter().all(|&class| self.is_below(least, class)))
    }

    /// Some classes and all that are above them.
    pub(crate) fn ancestors(&self, classes: &[Base]) -> Vec<Base> {
        self.closure(classes, Direction::Up, usize::MAX).unwrap_or_default()
    }

    fn closure(&self, classes: &[Base], direction: Direction, most: usize) -> Option<Vec<Base>> {
        let mut seen = Set::default();
        let mut found = Vec::from_iter(classes.iter().copied().filter(|&class| seen.insert(class)));
        let mut next = 0;
        while let Some(&class) = found.get(next) {
            let neighbours = self.order().neighbours(class, direction);
            if found.len() + neighbours.len() > most {
                return None;
            }
            found.extend(neighbours.iter().filter(|&&other| seen.insert(other)));
            next += 1;
        }
        Some(found)
    }

    /// Every class but interfaces that may share an object with this one, unless they are many.
    pub(crate) fn relatives(&self, class: Base) -> Option<Arc<[Base]>> {
        let find = || {
            let subclasses = self.closure(&[class], Direction::Down, MOST_SUBCLASSES)?;
            Some(self.ancestors(&subclasses).into())
        };
        self.relatives.borrow_mut().entry(class).or_insert_with(find).clone()
    }
}

#[inline]
pub(crate) fn hierarchy_of(theory: &Theory) -> &Hierarchy {
    theory.hierarchy().expect("a theory with sets has a hierarchy")
}
