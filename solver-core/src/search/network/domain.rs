//! A small finite order that stands for all types.
//!
//! The *landmarks* are `Bot`, `Top`, the bases near those that some constraints mention, and their
//! heads. A type's *value* is which landmarks lie below it and which above. Taking the value keeps
//! `<:`, so what is impossible for values is impossible for types.

use crate::driver::Run;
use crate::language::{Base, Direction, Term, Terms};
use crate::util::{Map, Set};

/// A set of values. Each value is one bit, and a lower value has a lower bit.
pub(in crate::search) type Values = u64;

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

#[derive(Default)]
pub(in crate::search) struct Domain {
    /// For each value, by direction, those at or beyond it.
    cones: Vec<[Values; 2]>,
    constants: Map<Term, Values>,
    heads: Vec<(Term, Values)>,
    /// The values that an unknown may have.
    pub(super) types: Values,
    /// Whether each of those is one type, related to the others just as the values are.
    pub(super) is_exact: bool,
}

impl Domain {
    /// The domain for constraints that mention these bases and heads. `None` if there are too many,
    /// or if more than `effort` bases are related to them.
    pub(super) fn new(
        run: &Run<'_>,
        terms: &Terms,
        bases: &[Base],
        heads: &[Term],
        effort: usize,
    ) -> Option<Domain> {
        let order = terms.theory().order();
        let relatives = relatives(terms, bases, effort)?;
        // With no base and no head there still are types, such as `{}`.
        let needs_other = bases.is_empty() && heads.is_empty() && !run.is_boolean();
        let first_base = 2 + heads.len() + usize::from(needs_other);
        let is_exact = first_base + relatives.len() <= MOST_LANDMARKS;
        let landmarks = if is_exact { &relatives[..] } else { bases };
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
        if all.len() > Values::BITS as usize {
            return None;
        }
        let those = |test: &dyn Fn(Signature) -> bool| {
            (0..).zip(&all).fold(0, |values, (at, &it)| values | Values::from(test(it)) << at)
        };
        let value = |signature: Signature| those(&|it| it == signature);
        let cones = all.iter().map(|&own| {
            let mut cones = [0; 2];
            cones[Direction::Up as usize] = those(&|it| own.is_below(it));
            cones[Direction::Down as usize] = those(&|it| it.is_below(own));
            cones
        });
        let extremes = [(Term::BOT, bot), (Term::ZERO, bot), (Term::TOP, top), (Term::ONE, top)];
        let constants = bases.iter().map(|&base| (base.into(), of_base(base))).chain(extremes);
        let exists = |it: Signature| {
            run.is_boolean()
                || (it != top || run.has_top(terms)) && (it != bot || run.has_bot(terms))
        };
        Some(Domain {
            cones: cones.collect(),
            constants: constants.map(|(term, signature)| (term, value(signature))).collect(),
            heads: (0..).zip(heads).map(|(at, &head)| (head, value(of_head(at)))).collect(),
            types: those(&exists),
            is_exact,
        })
    }

    /// Every value, with `Bot` and `Top` even if the theory lacks them.
    pub(super) fn all(&self) -> Values {
        self.cones.first().map_or(0, |bot| bot[Direction::Up as usize])
    }

    /// The value of a constant, or of any type with this head.
    #[inline]
    pub(super) fn value_of(&self, terms: &Terms, term: Term) -> Option<Values> {
        match term.as_compound() {
            None => self.constants.get(&term).copied(),
            Some(_) => {
                self.heads.iter().find(|&&(head, _)| terms.same_head(head, term)).map(|it| it.1)
            }
        }
    }

    /// The values at or beyond one of `values`.
    #[inline]
    pub(in crate::search) fn cone(&self, mut values: Values, direction: Direction) -> Values {
        let mut cone = 0;
        while values != 0 {
            cone |= self.cones[values.trailing_zeros() as usize][direction as usize];
            values &= !cone;
        }
        cone
    }

    /// Whether each two of these values are related.
    pub(super) fn is_chain(&self, values: Values) -> bool {
        each(values).all(|value| values & !(value - 1) & !self.cone(value, Direction::Up) == 0)
    }
}

/// The members of a set, each as a set of one, lowest first.
pub(in crate::search) fn each(mut values: Values) -> impl Iterator<Item = Values> + Clone {
    std::iter::from_fn(move || {
        let lowest = values & values.wrapping_neg();
        values ^= lowest;
        (lowest != 0).then_some(lowest)
    })
}

/// The bases that a fence links to one of `bases`, unless there are more than `most`. No other
/// base can help a constraint that mentions only these.
fn relatives(terms: &Terms, bases: &[Base], most: usize) -> Option<Vec<Base>> {
    let order = terms.theory().order();
    let (mut found, mut next) = (bases.to_vec(), 0);
    let mut seen: Set<Base> = bases.iter().copied().collect();
    while let Some(&base) = found.get(next) {
        for direction in [Direction::Up, Direction::Down] {
            let neighbours = order.neighbours(base, direction);
            if found.len().max(neighbours.len()) > most {
                return None;
            }
            found.extend(neighbours.iter().filter(|&&other| seen.insert(other)));
        }
        next += 1;
    }
    Some(found)
}
