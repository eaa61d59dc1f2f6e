//! The erased order: every type's class, which is the type without its arguments.

use smallvec::{SmallVec, smallvec};
use solver_core::util::{Map, Set};
use solver_core::{Base, Direction, Head, Order, Term, Terms, Theory, Var, View, define_id};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Class {
    Top,
    Bot,
    /// A base type or a declared constructor, by its place in the erased order.
    Named(Base),
    /// A head that inherits from nothing, and that nothing inherits from.
    Structural(Head),
    Universal(Var),
}

/// Classes none of which is below another.
pub(super) type Antichain = SmallVec<[Class; 2]>;

define_id!(
    /// An interned [`Antichain`]: the most specific classes that an unknown can still have.
    pub(super) AntichainId
);

pub(super) struct Classes {
    pub(super) theory: Theory,
    /// Each universal variable's scope, and the class of its bound.
    universals: Map<Var, (u32, Option<Class>)>,
    antichains: Vec<Antichain>,
    antichain_ids: Map<Antichain, AntichainId>,
    joins: Map<(AntichainId, AntichainId), AntichainId>,
}

impl Classes {
    pub(super) fn new(terms: &Terms) -> Self {
        let (universals, antichains, antichain_ids, joins) = Default::default();
        let mut classes = Classes {
            theory: terms.theory().clone(),
            universals,
            antichains,
            antichain_ids,
            joins,
        };
        for &var in terms.universals() {
            let bound = terms.bound(var).and_then(|bound| classes.of(terms, terms.unfold(bound)));
            classes.universals.insert(var, (terms.scope(var.into()), bound));
        }
        classes
    }

    pub(super) fn order(&self) -> &Order {
        self.theory.hierarchy().map_or(self.theory.order(), |hierarchy| hierarchy.order())
    }

    /// The class of a term, unless it is an unknown, a knot, a meet or a join.
    pub(super) fn of(&self, terms: &Terms, term: Term) -> Option<Class> {
        let named = self.theory.hierarchy().and_then(|hierarchy| hierarchy.class_of(terms, term));
        match terms.view(term) {
            View::Top => Some(Class::Top),
            View::Bot => Some(Class::Bot),
            View::Base(base) => Some(Class::Named(named.unwrap_or(base))),
            // A variable below Bot is equal to it.
            View::Var(var) => match self.universals.get(&var)? {
                (_, Some(Class::Bot)) => Some(Class::Bot),
                _ => Some(Class::Universal(var)),
            },
            _ => named.map(Class::Named).or(terms.head(term).map(Class::Structural)),
        }
    }

    /// The head of the types of a class, if they have parts.
    pub(super) fn head(&self, class: Class) -> Option<Head> {
        match class {
            Class::Structural(head) => Some(head),
            Class::Named(named) => self.theory.hierarchy()?.constructor(named).map(Head::App),
            Class::Top | Class::Bot | Class::Universal(_) => None,
        }
    }

    /// The base type that a class is, if it is one.
    pub(super) fn base(&self, class: Class) -> Option<Base> {
        let Class::Named(named) = class else { return None };
        self.theory.hierarchy().map_or(Some(named), |hierarchy| hierarchy.base(named))
    }

    pub(super) fn of_base(&self, base: Base) -> Class {
        Class::Named(
            self.theory.hierarchy().map_or(base, |hierarchy| hierarchy.class_of_base(base)),
        )
    }

    /// How many universal variables an unknown must see to have this class.
    pub(super) fn scope(&self, class: Class) -> u32 {
        match class {
            Class::Universal(var) => self.universals[&var].0,
            _ => 0,
        }
    }

    fn bound(&self, var: Var) -> Option<Class> {
        self.universals[&var].1
    }

    pub(super) fn is_below(&self, mut sub: Class, sup: Class) -> bool {
        loop {
            match (sub, sup) {
                _ if sub == sup => return true,
                (Class::Bot, _) | (_, Class::Top) => return true,
                (Class::Named(sub), Class::Named(sup)) => return self.order().is_below(sub, sup),
                (Class::Universal(var), _) => match self.bound(var) {
                    Some(bound) => sub = bound,
                    None => return false,
                },
                _ => return false,
            }
        }
    }

    pub(super) fn intern(&mut self, members: Antichain) -> AntichainId {
        *self.antichain_ids.entry(members).or_insert_with_key(|members| {
            self.antichains.push(members.clone());
            AntichainId::new(self.antichains.len() - 1)
        })
    }

    pub(super) fn members(&self, antichain: AntichainId) -> &[Class] {
        &self.antichains[antichain.index()]
    }

    /// The most specific classes above one of `a` and one of `b`. There may be none.
    pub(super) fn join(&mut self, a: AntichainId, b: AntichainId) -> AntichainId {
        if a == b {
            return a;
        }
        if let Some(&known) = self.joins.get(&(a, b)) {
            return known;
        }
        let mut common = Vec::new();
        for &x in self.members(a) {
            self.members(b).iter().for_each(|&y| common.extend(self.nearest_common(x, y)));
        }
        let mut minimal = Antichain::new();
        for class in common {
            if !minimal.iter().any(|&other| self.is_below(other, class)) {
                minimal.retain(|other| !self.is_below(class, *other));
                minimal.push(class);
            }
        }
        // Classes without arguments come first: they leave nothing more to choose.
        minimal.sort_by_key(|&class| match class {
            Class::Named(named) => (self.head(class).is_some(), Some(named)),
            _ => (false, None),
        });
        let joined = self.intern(minimal);
        self.joins.insert((a, b), joined);
        joined
    }

    fn nearest_common(&self, mut a: Class, mut b: Class) -> Antichain {
        let top = Antichain::from_iter(self.theory.has_top().then_some(Class::Top));
        while a != b {
            if self.scope(a) < self.scope(b) {
                std::mem::swap(&mut a, &mut b);
            }
            match (a, b) {
                (Class::Universal(var), _) => match self.bound(var) {
                    Some(bound) => a = bound,
                    None => return top,
                },
                (Class::Named(a), Class::Named(b)) => {
                    let nearest = self.order().nearest_common(&[a], &[b], Direction::Up);
                    return if nearest.is_empty() {
                        top
                    } else {
                        nearest.into_iter().map(Class::Named).collect()
                    };
                }
                _ => return top,
            }
        }
        smallvec![a]
    }

    /// The classes at or beyond these, each before those that lie beyond it.
    pub(super) fn cone(&self, starts: &[Class], direction: Direction) -> Vec<Class> {
        let (mut finished, mut seen) = (Vec::new(), Set::default());
        let mut stack: Vec<(Class, bool)> = starts.iter().map(|&start| (start, false)).collect();
        while let Some((class, is_finished)) = stack.pop() {
            if is_finished {
                finished.push(class);
            } else if seen.insert(class) {
                stack.push((class, true));
                match (class, direction) {
                    (Class::Named(named), _) => {
                        let further = self.order().neighbours(named, direction).iter();
                        stack.extend(further.map(|&next| (Class::Named(next), false)));
                    }
                    (Class::Universal(var), Direction::Up) => {
                        stack.extend(self.bound(var).map(|bound| (bound, false)))
                    }
                    _ => {}
                }
            }
        }
        finished.reverse();
        match direction {
            Direction::Up if self.theory.has_top() && !seen.contains(&Class::Top) => {
                finished.push(Class::Top)
            }
            Direction::Up => {}
            Direction::Down => {
                let mut below: Vec<Class> =
                    self.universals.keys().map(|&var| Class::Universal(var)).collect();
                below.retain(|class| {
                    !seen.contains(class) && starts.iter().any(|&it| self.is_below(*class, it))
                });
                below.sort_by_key(|&class| self.scope(class));
                finished.extend(below);
                finished.extend(self.theory.has_bot().then_some(Class::Bot));
            }
        }
        finished
    }
}
