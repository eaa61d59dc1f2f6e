//! Matching the head of an instance against a goal.

use smallvec::SmallVec;
use solver_core::{Features, Term, Terms};

use super::Instance;

/// What a goal gives to the variables of a head, and what is left to compare.
#[derive(Debug)]
pub(crate) struct Match {
    /// For each variable of the instance.
    pub(crate) values: SmallVec<[Option<Term>; 4]>,
    pub(crate) rest: SmallVec<[Leftover; 2]>,
}

/// A part of the head that must equal a part of the goal, which matching cannot tell: the latter is an
/// unknown, or the former is a repeated variable or a recursive type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Leftover {
    pub(crate) pattern: Term,
    pub(crate) part: Term,
    pub(crate) is_output: bool,
}

impl Instance {
    /// `None` if the goal, which is of this instance's trait, can never equal the head. `head` gives a
    /// term with its outermost layer solved.
    #[inline]
    pub(crate) fn matching(
        &self,
        terms: &Terms,
        goal: Term,
        head: impl Fn(Term) -> Term,
    ) -> Option<Match> {
        let own = &*self.terms;
        let mut found = Match {
            values: SmallVec::from_elem(None, self.variables.len()),
            rest: SmallVec::new(),
        };
        let mut pending: SmallVec<[(Term, Term); 8]> = SmallVec::new();
        for &(argument, is_output) in &self.inputs_first {
            pending.push((own.parts(self.head)[argument], *terms.parts(goal).get(argument)?));
            while let Some((pattern, part)) = pending.pop() {
                let part = head(part);
                if let Some(at) = self.variables.iter().position(|&own| own == pattern) {
                    if *found.values[at].get_or_insert(part) != part {
                        found.rest.push(Leftover { pattern, part, is_output });
                    }
                } else if terms.is_unknown(part) || own.unfold(pattern) != pattern {
                    found.rest.push(Leftover { pattern, part, is_output });
                } else if pattern.as_compound().is_none() {
                    // Types without parts have the same handles in every arena.
                    (pattern == terms.unfold(part)).then_some(())?;
                } else if own.features(pattern).contains(Features::EXISTS)
                    || is_shallow(own, pattern)
                {
                    let part = terms.unfold(part);
                    has_same_layer((own, pattern), (terms, part)).then_some(())?;
                    let parts = terms.parts(part).iter().copied();
                    pending.extend(own.parts(pattern).iter().copied().zip(parts));
                } else {
                    found.rest.push(Leftover { pattern, part, is_output });
                }
            }
        }
        Some(found)
    }
}

/// Whether at most one part of a term has parts. A walk as a tree costs no more than one as a graph.
#[inline]
fn is_shallow(terms: &Terms, term: Term) -> bool {
    terms.parts(term).iter().filter(|part| part.as_compound().is_some()).count() <= 1
}

/// Whether two terms, each of its own arena, have the same head and the same labels.
#[inline]
fn has_same_layer((own, pattern): (&Terms, Term), (terms, part): (&Terms, Term)) -> bool {
    let Some(head) = own.head(pattern).filter(|&head| terms.head(part) == Some(head)) else {
        return false;
    };
    head.labels_spread().is_none()
        || own.keyed_parts(pattern).map(|it| it.0).eq(terms.keyed_parts(part).map(|it| it.0))
}
