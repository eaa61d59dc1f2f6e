//! Moving a type to the nearest one that matches a prototype.

use hmx::syntax::deep;
use hmx::{Direction, Features, Substitution, Term, Variance, View};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;

type Memo = FxHashMap<(Term, Term, Direction), Option<Term>>;

/// The type that lies furthest in a direction.
fn extreme(direction: Direction) -> Term {
    direction.orient(Term::BOT, Term::TOP).1
}

impl Checker<'_> {
    pub(super) fn has_hole(&self, prototype: Term) -> bool {
        self.kernel.features(prototype).contains(Features::EXISTS)
    }

    /// The paper's `T ↗ P`, going up: the least supertype of `ty` that matches `prototype`.
    /// Going down it is `T ↘ P`, the greatest such subtype.
    pub(super) fn fit(&mut self, ty: Term, prototype: Term, direction: Direction) -> Option<Term> {
        self.fit_remembering(ty, prototype, direction, &mut Memo::default())
    }

    fn fit_remembering(
        &mut self,
        ty: Term,
        prototype: Term,
        direction: Direction,
        memo: &mut Memo,
    ) -> Option<Term> {
        if prototype == self.hole {
            return Some(ty);
        }
        if !self.has_hole(prototype) {
            let (sub, sup) = direction.orient(ty, prototype);
            return self.kernel.is_subtype(sub, sup).then_some(prototype);
        }
        if let Some(&known) = memo.get(&(ty, prototype, direction)) {
            return known;
        }
        let exposed = if direction == Direction::Up { self.kernel.expose(ty) } else { ty };
        let fitted = deep(|| self.fit_parts(exposed, prototype, direction, memo));
        memo.insert((ty, prototype, direction), fitted);
        fitted
    }

    fn fit_parts(
        &mut self,
        ty: Term,
        prototype: Term,
        direction: Direction,
        memo: &mut Memo,
    ) -> Option<Term> {
        // `Bot` is below, and `Top` above, a type of any shape.
        let shapeless = ty == extreme(direction.flip());
        if !shapeless && !self.kernel.same_head(ty, prototype) {
            return None;
        }
        let is_record = matches!(self.kernel.view(ty), View::Record(..));
        if is_record
            && direction == Direction::Down
            && self
                .kernel
                .fields(ty)
                .iter()
                .any(|field| self.kernel.field(prototype, field.0).is_none())
        {
            return None;
        }
        let model = if shapeless { self.without_holes(prototype) } else { ty };
        let binders = self.kernel.binders_for(model);
        let mut parts = Vec::new();
        for at in 0..self.kernel.parts(prototype).len() {
            let wanted = self.kernel.open(prototype, at, &binders);
            let own = self.kernel.opened_pair(model, prototype, at, &binders).map(|pair| pair.0);
            parts.push(match (self.kernel.variance(prototype, at).apply(direction), own) {
                (None, own) => {
                    own.filter(|&own| self.is_instance(own, wanted, &mut FxHashSet::default()))?
                }
                (Some(way), Some(own)) if !shapeless => {
                    self.fit_remembering(own, wanted, way, memo)?
                }
                (Some(way), _) if shapeless || way == Direction::Down => {
                    self.fit_remembering(extreme(way.flip()), wanted, way, memo)?
                }
                _ => return None,
            });
        }
        Some(self.kernel.with_opened_parts(prototype, &binders, &parts))
    }

    /// Some type that matches a prototype. No choice is best in an invariant place.
    fn without_holes(&mut self, prototype: Term) -> Term {
        let mut filled = Substitution::default();
        filled.insert(self.hole, Term::BOT);
        filled.apply(&mut self.kernel, prototype)
    }

    /// Whether a type matches a prototype as it is.
    fn is_instance(&self, ty: Term, prototype: Term, seen: &mut FxHashSet<(Term, Term)>) -> bool {
        if prototype == self.hole || !self.has_hole(prototype) || !seen.insert((ty, prototype)) {
            return prototype == ty || self.has_hole(prototype);
        }
        deep(|| {
            self.kernel.paired_parts(ty, prototype).is_some_and(|mut pairs| {
                pairs.all(|(ty, prototype)| self.is_instance(ty, prototype, seen))
            })
        })
    }

    /// A type that lies beyond all that match a prototype: the paper's `Top ↘ P` going up, except
    /// that a hole in an invariant place loosens the type around it instead of guessing.
    pub(super) fn loosest(
        &mut self,
        prototype: Term,
        direction: Direction,
        memo: &mut FxHashMap<(Term, Direction), Term>,
    ) -> Term {
        if !self.has_hole(prototype) {
            return prototype;
        }
        let parts = self.kernel.parts(prototype);
        let pinned = |at: usize| {
            self.has_hole(parts[at]) && self.kernel.variance(prototype, at) == Variance::Invariant
        };
        if prototype == self.hole || (0..parts.len()).any(pinned) {
            return extreme(direction);
        }
        if let Some(&known) = memo.get(&(prototype, direction)) {
            return known;
        }
        let mut parts = parts.to_vec();
        for (at, part) in parts.iter_mut().enumerate() {
            let way = self.kernel.variance(prototype, at).apply(direction).unwrap_or(direction);
            *part = deep(|| self.loosest(*part, way, memo));
        }
        let loosest = self.kernel.with_parts(prototype, &parts);
        memo.insert((prototype, direction), loosest);
        loosest
    }
}
