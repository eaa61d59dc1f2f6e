//! A small finite order that stands for all types.
//!
//! The *landmarks* are `Bot`, `Top`, the classes near those that some constraints mention, and their
//! other heads. A *class* is a base type, or in a theory with `inherits` a constructor too.
//! A type's *value* is which landmarks lie below it and which above. Taking the value keeps
//! `<:`, so what is impossible for values is impossible for types.

use solver_core::util::{Map, Set};
use solver_core::{
    Base, Constraint, Constructor, Direction, Domain, Hierarchy, Term, Terms, Values,
};

use super::parts::linked;
use crate::Structural;

/// The search for related bases may visit this many, and [`RELATIVES_PER_CONSTRAINT`] more for each
/// constraint, so that a small part of a problem does not pay for a large order.
const FEWEST_RELATIVES: usize = 256;
const RELATIVES_PER_CONSTRAINT: usize = 32;

/// One for each bit of a word.
const MOST_LANDMARKS: usize = 64;

const BOT_BIT: u64 = 1;
const TOP_BIT: u64 = 2;

/// The landmarks that lie at or below a type, and at or above it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Signature {
    below: u64,
    above: u64,
}

impl Signature {
    fn is_below(self, other: Signature) -> bool {
        self.below & !other.below == 0 && other.above & !self.above == 0
    }
}

pub(super) struct Landmarks {
    pub(super) domain: Domain,
    classes: Map<Base, Values>,
    /// Those of `Bot` and `Top`.
    ends: [Values; 2],
    /// The constructors that every class which is linked to them inherits from.
    pub(super) roots: Vec<Constructor>,
    /// Whether any of the types can have parts.
    pub(super) has_parts: bool,
    heads: Vec<(Term, Values)>,
    /// The values that an unknown may have.
    pub(super) types: Values,
    /// Whether each of those is one type, related to the others just as the values are.
    pub(super) is_exact: bool,
}

impl Landmarks {
    /// Those of some constraints. `None` if there are too many, or too many bases are related to them.
    pub(super) fn new(
        meaning: &Structural,
        terms: &Terms,
        constraints: &[Constraint],
    ) -> Option<Self> {
        let (theory, hierarchy) = (terms.theory(), terms.theory().hierarchy());
        let order = hierarchy.map_or(theory.order(), Hierarchy::order);
        let (bases, heads) = mentioned(terms, constraints);
        let (bases, effort) =
            (&bases[..], FEWEST_RELATIVES + RELATIVES_PER_CONSTRAINT * constraints.len());
        // No other class can help a constraint that mentions only these.
        let relatives = linked(order, bases, &[Direction::Up, Direction::Down], effort).ok()?;
        let generic = || relatives.iter().filter_map(|&it| Some((it, hierarchy?.constructor(it)?)));
        // With no base and no head there still are types, such as `{}`.
        let needs_other = bases.is_empty() && heads.is_empty();
        let first_base = 2 + heads.len() + usize::from(needs_other);
        let has_room = first_base + relatives.len() <= MOST_LANDMARKS;
        let landmarks = if has_room { &relatives[..] } else { bases };
        if first_base + landmarks.len() > MOST_LANDMARKS {
            return None;
        }
        let of_base = |base: Base| {
            let mut signature = Signature { below: BOT_BIT, above: TOP_BIT };
            for (at, &landmark) in (first_base..).zip(landmarks) {
                signature.below |= u64::from(order.is_below(landmark, base)) << at;
                signature.above |= u64::from(order.is_below(base, landmark)) << at;
            }
            signature
        };
        let of_head = |at: usize| Signature { below: BOT_BIT | 4 << at, above: TOP_BIT | 4 << at };
        let bot = Signature { below: BOT_BIT, above: u64::MAX };
        let top = Signature { below: u64::MAX, above: TOP_BIT };
        let mut all: Vec<Signature> = relatives.iter().map(|&base| of_base(base)).collect();
        all.extend((0..first_base - 2).map(of_head).chain([bot, top]));
        all.sort_unstable_by_key(|it| (it.below.count_ones() + it.above.count_zeros(), *it));
        all.dedup();
        let domain = Domain::new(all.len(), |low, high| all[low].is_below(all[high]))?;
        let those = |test: &dyn Fn(Signature) -> bool| {
            (0..).zip(&all).fold(0, |values, (at, &it)| values | Values::from(test(it)) << at)
        };
        let value = |signature: Signature| those(&|it| it == signature);
        let is_root = |class: Base| {
            let family = linked(order, &[class], &[Direction::Down], effort).unwrap_or_default();
            let mut above = family.iter().flat_map(|&it| order.neighbours(it, Direction::Up));
            !family.is_empty() && above.all(|&it| order.is_below(it, class))
        };
        let highest = generic().filter(|it| order.neighbours(it.0, Direction::Up).is_empty());
        let exists = |it: Signature| {
            (it != top || meaning.has_top(theory)) && (it != bot || meaning.has_bot(theory))
        };
        Some(Landmarks {
            domain,
            classes: bases.iter().map(|&base| (base, value(of_base(base)))).collect(),
            ends: [value(bot), value(top)],
            roots: highest.filter(|it| is_root(it.0)).map(|it| it.1).collect(),
            has_parts: !heads.is_empty() || generic().next().is_some(),
            heads: (0..).zip(heads).map(|(at, head)| (head, value(of_head(at)))).collect(),
            types: those(&exists),
            is_exact: has_room && generic().next().is_none(),
        })
    }

    /// The value of a constant, or of any type with this head.
    #[inline]
    pub(super) fn value_of(&self, terms: &Terms, term: Term) -> Option<Values> {
        match (term, class_of(terms, term)) {
            (_, Some(class)) => self.classes.get(&class).copied(),
            (Term::BOT, _) => Some(self.ends[0]),
            (Term::TOP, _) => Some(self.ends[1]),
            _ => self.heads.iter().find(|&&(head, _)| terms.same_head(head, term)).map(|it| it.1),
        }
    }
}

fn class_of(terms: &Terms, term: Term) -> Option<Base> {
    terms.theory().hierarchy().map_or(term.as_base(), |hierarchy| hierarchy.class_of(terms, term))
}

/// The classes that some constraints mention, and one type for each of their other heads.
fn mentioned(terms: &Terms, constraints: &[Constraint]) -> (Vec<Base>, Vec<Term>) {
    let (mut bases, mut heads) = (Vec::new(), Vec::<Term>::new());
    let (mut seen, mut seen_classes, mut stack) = (Set::default(), Set::default(), Vec::new());
    for constraint in constraints {
        stack.extend([constraint.left(), constraint.right()]);
        while let Some(term) = stack.pop() {
            if term.as_var().is_some() || !seen.insert(term) {
                continue;
            }
            let class = class_of(terms, term);
            bases.extend(class.filter(|&class| seen_classes.insert(class)));
            stack.extend(terms.parts(term));
            // One head too many is as good as any number.
            if class.is_none()
                && terms.head(term).is_some()
                && heads.len() <= MOST_LANDMARKS
                && !heads.iter().any(|&head| terms.same_head(head, term))
            {
                heads.push(term);
            }
        }
    }
    (bases, heads)
}
