//! Subtyping, joins, meets and variable elimination on types without unknowns.

use smallvec::SmallVec;

use crate::language::{Direction, Label, Term, Terms, Var, Variance, View};
use crate::util::{Map, deep};

/// Operations on known types, which remember their results. Use one only with one [`Terms`].
///
/// A join is taken in [`Direction::Up`] and a meet in [`Direction::Down`]. Without `Top` or
/// `Bot` they may not exist.
#[derive(Clone, Debug, Default)]
pub struct Lattice {
    top: bool,
    bot: bool,
    /// Bounds that replace the declared ones, for those that mention unknowns.
    bounds: Map<Var, Term>,
    below: Map<(Term, Term), bool>,
    combined: Map<(Term, Term, Direction), Option<Term>>,
    eliminated: Map<(Term, u32, Direction), Option<Term>>,
    guessed: bool,
}

impl Lattice {
    /// For types among which there is, or is not, a `Top` and a `Bot`.
    pub fn new(top: bool, bot: bool) -> Self {
        Lattice { top, bot, ..Lattice::default() }
    }

    /// Replaces the bound of a universal variable, before any operation has met the variable.
    pub fn set_bound(&mut self, var: Var, bound: Term) {
        self.bounds.insert(var, bound);
    }

    /// Whether some join or meet so far had several candidates, and took the first.
    pub fn has_guessed(&self) -> bool {
        self.guessed
    }

    /// Roughly how many bytes the remembered results take.
    pub fn memory(&self) -> usize {
        (self.below.len() + self.combined.len() + self.eliminated.len()) * 32
    }

    fn bound(&self, terms: &Terms, var: Var) -> Option<Term> {
        self.bounds.get(&var).copied().or_else(|| terms.bound(var))
    }

    /// `Top` or `Bot`, if it exists.
    fn extreme(&self, direction: Direction) -> Option<Term> {
        match direction {
            Direction::Up => self.top.then_some(Term::TOP),
            Direction::Down => self.bot.then_some(Term::BOT),
        }
    }

    /// Whether `sub <: sup`.
    pub fn is_below(&mut self, terms: &mut Terms, sub: Term, sup: Term) -> bool {
        if sub == sup || sup == Term::TOP || sub == Term::BOT {
            return true;
        }
        if let (Some(sub), Some(sup)) = (sub.as_base(), sup.as_base()) {
            return terms.theory().order().is_below(sub, sup);
        }
        if sub.as_var().is_none() && !terms.same_head(sub, sup) {
            return false;
        }
        if let Some(&known) = self.below.get(&(sub, sup)) {
            return known;
        }
        let holds = deep(|| match sub.as_var() {
            Some(var) => {
                self.bound(terms, var).is_some_and(|bound| self.is_below(terms, bound, sup))
            }
            None => {
                let binders = terms.binders_for(sup);
                (0..terms.parts(sup).len()).all(|at| {
                    let Some((low, high)) = terms.opened_pair(sub, sup, at, &binders) else {
                        return false;
                    };
                    match terms.variance(sup, at) {
                        Variance::Covariant => self.is_below(terms, low, high),
                        Variance::Contravariant => self.is_below(terms, high, low),
                        Variance::Invariant => low == high,
                    }
                })
            }
        });
        self.below.insert((sub, sup), holds);
        holds
    }

    /// The join (up) or the meet (down) of two types.
    pub fn combine(
        &mut self,
        terms: &mut Terms,
        a: Term,
        b: Term,
        direction: Direction,
    ) -> Option<Term> {
        let (start, end) = direction.orient(Term::BOT, Term::TOP);
        if a == b || a == end || b == start {
            return Some(a);
        }
        if b == end || a == start {
            return Some(b);
        }
        if let Some(&known) = self.combined.get(&(a, b, direction)) {
            return known;
        }
        let found =
            deep(|| self.combine_by_rule(terms, a, b, direction)).or(self.extreme(direction));
        self.combined.insert((a, b, direction), found);
        found
    }

    fn combine_by_rule(
        &mut self,
        terms: &mut Terms,
        a: Term,
        b: Term,
        direction: Direction,
    ) -> Option<Term> {
        if let (Some(a), Some(b)) = (a.as_base(), b.as_base()) {
            let nearest = terms.theory().order().nearest_common(&[a], &[b], direction);
            self.guessed |= nearest.len() > 1;
            return nearest.first().map(|&base| base.into());
        }
        if let Some(var) = a.as_var().max(b.as_var()) {
            for (near, far) in [(a, b), (b, a)] {
                let (sub, sup) = direction.orient(near, far);
                if self.is_below(terms, sub, sup) {
                    return Some(far);
                }
            }
            // Only variables lie below a variable. Above it lies what is above its bound.
            let bound = self.bound(terms, var).filter(|_| direction == Direction::Up)?;
            return self.combine(
                terms,
                bound,
                if a.as_var() == Some(var) { b } else { a },
                direction,
            );
        }
        if !terms.same_head(a, b) {
            return None;
        }
        if let View::Record(..) = terms.view(a) {
            return self.combine_records(terms, a, b, direction);
        }
        let binders = terms.binders_for(a);
        let mut parts: SmallVec<[Term; 4]> = SmallVec::new();
        for at in 0..terms.parts(a).len() {
            let (x, y) = terms.opened_pair(a, b, at, &binders)?;
            parts.push(match terms.variance(a, at).apply(direction) {
                Some(direction) => self.combine(terms, x, y, direction)?,
                None => (x == y).then_some(x)?,
            });
        }
        Some(terms.with_opened_parts(a, &binders, &parts))
    }

    /// A join keeps the common fields that have a join. A meet has all fields.
    fn combine_records(
        &mut self,
        terms: &mut Terms,
        a: Term,
        b: Term,
        direction: Direction,
    ) -> Option<Term> {
        let mut fields: SmallVec<[(Label, Term); 4]> = SmallVec::new();
        for (label, x) in terms.fields(a) {
            match (terms.field(b, label), direction) {
                (Some(y), Direction::Up) => {
                    fields.extend(self.combine(terms, x, y, direction).map(|z| (label, z)))
                }
                (Some(y), Direction::Down) => {
                    fields.push((label, self.combine(terms, x, y, direction)?))
                }
                (None, Direction::Up) => {}
                (None, Direction::Down) => fields.push((label, x)),
            }
        }
        if direction == Direction::Down {
            fields.extend(
                terms.fields(b).into_iter().filter(|&(label, _)| terms.field(a, label).is_none()),
            );
        }
        terms.record(&fields).ok()
    }

    /// The least supertype (up) or greatest subtype (down) of a type that mentions only the
    /// universal variables within `scope`: Pierce and Turner's promotion and demotion.
    pub fn eliminate(
        &mut self,
        terms: &mut Terms,
        term: Term,
        scope: u32,
        direction: Direction,
    ) -> Option<Term> {
        if terms.scope(term) <= scope {
            return Some(term);
        }
        if let Some(&known) = self.eliminated.get(&(term, scope, direction)) {
            return known;
        }
        let found = deep(|| self.eliminate_by_rule(terms, term, scope, direction))
            .or(self.extreme(direction));
        self.eliminated.insert((term, scope, direction), found);
        found
    }

    fn eliminate_by_rule(
        &mut self,
        terms: &mut Terms,
        term: Term,
        scope: u32,
        direction: Direction,
    ) -> Option<Term> {
        if let Some(var) = term.as_var() {
            let bound = self.bound(terms, var).filter(|_| direction == Direction::Up)?;
            return self.eliminate(terms, bound, scope, direction);
        }
        if let (View::Record(..), Direction::Up) = (terms.view(term), direction) {
            let mut fields = terms.fields(term);
            fields.retain_mut(|(_, field)| {
                self.eliminate(terms, *field, scope, direction).map(|new| *field = new).is_some()
            });
            return terms.record(&fields).ok();
        }
        let mut parts: SmallVec<[Term; 4]> = terms.parts(term).into();
        for (at, part) in parts.iter_mut().enumerate() {
            *part = match terms.variance(term, at).apply(direction) {
                Some(direction) => self.eliminate(terms, *part, scope, direction)?,
                None => (terms.scope(*part) <= scope).then_some(*part)?,
            };
        }
        Some(terms.with_parts(term, &parts))
    }
}
