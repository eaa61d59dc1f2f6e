//! Subtyping, joins, meets and variable elimination on types without unknowns.

mod context;

use smallvec::SmallVec;
use solver_core::util::{Budget, Map, Meter, Unknown, deep};
use solver_core::{Direction, Features, Head, Key, Term, Terms, Theory, Var};

use context::Context;

/// The budget is looked at once in so many steps, since that reads the clock.
const STEPS_PER_LOOK: usize = 1 << 13;

/// A step of work is the copying of one part. A pair of types takes as long as so many, since it is
/// looked up in a large table and remembered.
const STEPS_PER_PAIR: usize = 32;

/// This many types are combined one after another. Each step may copy all that came before, so
/// longer lists are halved first.
const LONGEST_FOLD: usize = 32;

/// Operations on known types, which remember their results. Use one only with one [`Terms`].
///
/// A join is taken in [`Direction::Up`] and a meet in [`Direction::Down`]. Without `Top` or
/// `Bot` they may not exist. Generic supertypes are not followed.
#[derive(Clone, Debug, Default)]
pub struct Lattice {
    /// For a caller's own walk of two types. The operations here neither read nor change it.
    pub context: Context,
    top: bool,
    bot: bool,
    /// Bounds that replace the declared ones, for those that mention unknowns.
    bounds: Map<Var, Term>,
    below: Map<(Term, Term), bool>,
    combined: Map<(Term, Term, Direction), Option<Term>>,
    eliminated: Map<(Term, u32, Direction), Option<Term>>,
    guessed: bool,
    /// The pairs that the comparison in progress has taken to hold, in case they recur.
    assumed: Vec<(Term, Term)>,
    budget: Option<Budget>,
    steps: usize,
    next_look: usize,
    /// The step at which the caller's [allowance](Self::allow) ends, if there is one.
    last_step: Option<usize>,
    stopped: Option<Unknown>,
}

/// Whether a walk of two types can come back to them.
fn may_recur(terms: &Terms, a: Term, b: Term) -> bool {
    let features = terms.features(a) | terms.features(b);
    features.contains(Features::RECURSION)
        || features.contains(Features::FORALL) && !terms.self_bounded().is_empty()
}

impl Lattice {
    /// For types among which there is, or is not, a `Top` and a `Bot`.
    pub fn new(top: bool, bot: bool) -> Self {
        Lattice { top, bot, ..Lattice::default() }
    }

    /// For the types of a theory.
    pub fn of(theory: &Theory) -> Self {
        Lattice::new(theory.has_top(), theory.has_bot())
    }

    /// Keeps to what is left of a budget. When that ends, each operation returns at once with a
    /// result that means nothing, so ask whether it has [`finished`](Self::finished).
    #[must_use]
    pub fn within(self, meter: &Meter) -> Self {
        Lattice { budget: Some(meter.remaining()), ..self }
    }

    /// Limits the work to that of so many pairs of types, or adds them to that limit. Beyond it a
    /// comparison fails, and a join or meet is some bound that may not be the nearest.
    pub fn allow(&mut self, pairs: usize) {
        let start = self.last_step.map_or(self.steps, |last| last.max(self.steps));
        self.last_step = Some(start.saturating_add(pairs.saturating_mul(STEPS_PER_PAIR)));
    }

    /// Whether all the work that was [allowed](Self::allow) has been done.
    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.last_step.is_some_and(|last| self.steps >= last)
    }

    /// Counts the work on one pair of types, and says whether the budget allows it.
    #[inline]
    pub fn spend(&mut self, terms: &Terms) -> bool {
        self.spend_steps(terms, STEPS_PER_PAIR)
    }

    #[inline]
    fn spend_steps(&mut self, terms: &Terms, steps: usize) -> bool {
        if self.stopped.is_some() || self.is_exhausted() {
            self.guessed = true;
            return false;
        }
        self.steps = self.steps.saturating_add(steps);
        if self.steps >= self.next_look {
            self.look_at_budget(terms);
        }
        true
    }

    fn look_at_budget(&mut self, terms: &Terms) {
        self.next_look = self.steps.saturating_add(STEPS_PER_LOOK);
        if let Some(budget) = &self.budget {
            let (meter, bytes) = (budget.start(), self.memory() + terms.memory());
            let outcome = meter.check().and_then(|()| meter.hold(bytes, "the joins and meets"));
            self.stopped = outcome.err();
        }
    }

    /// Confirms that every operation so far has run to its end.
    ///
    /// # Errors
    /// If the budget ended first.
    pub fn finished(&self) -> Result<(), Unknown> {
        self.stopped.clone().map_or(Ok(()), Err)
    }

    /// Replaces the bound of a universal variable, before any operation has met the variable.
    pub fn set_bound(&mut self, var: Var, bound: Term) {
        self.bounds.insert(var, bound);
    }

    /// Whether some join or meet so far may not be the nearest bound: it had several candidates
    /// and took the first, or met a recursive type or generic classes.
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
        let holds = self.compare(terms, &mut Context::default(), sub, sup);
        // Every rule is a conjunction. So the assumptions were right unless the whole has failed.
        for pair in self.assumed.drain(..) {
            if !holds && self.below.get(&pair) == Some(&true) {
                self.below.remove(&pair);
            }
        }
        holds
    }

    fn compare(&mut self, terms: &mut Terms, context: &mut Context, sub: Term, sup: Term) -> bool {
        let (sub, sup) = (terms.unfold(sub), terms.unfold(sup));
        if sub == sup || sup == Term::TOP || sub == Term::BOT {
            return true;
        }
        if let (Some(sub), Some(sup)) = (sub.as_base(), sup.as_base()) {
            return terms.theory().order().is_below(sub, sup);
        }
        let ([sub, sup], is_closed) = context.meet(terms, [sub, sup]);
        if sub == sup {
            return true;
        }
        if sub.as_var().is_none() && !terms.same_head(sub, sup) || !self.spend(terms) {
            return false;
        }
        if !is_closed {
            return deep(|| self.compare_by_rule(terms, context, sub, sup));
        }
        if let Some(&known) = self.below.get(&(sub, sup)) {
            return known;
        }
        if may_recur(terms, sub, sup) {
            self.below.insert((sub, sup), true);
            self.assumed.push((sub, sup));
        }
        let holds = deep(|| self.compare_by_rule(terms, context, sub, sup));
        self.below.insert((sub, sup), holds);
        holds
    }

    fn compare_by_rule(
        &mut self,
        terms: &mut Terms,
        context: &mut Context,
        sub: Term,
        sup: Term,
    ) -> bool {
        if let Some(var) = sub.as_var() {
            let bound = self.bound(terms, var);
            return bound.is_some_and(|bound| self.compare(terms, context, bound, sup));
        }
        let Ok(pairs) = terms.decompose(sub, sup) else { return false };
        let depth = context.depth();
        for (at, pair) in pairs.into_iter().enumerate() {
            let holds = match terms.is_bound_at(sup, at) {
                true => context.are_identical(terms, pair.lower, pair.upper),
                false => {
                    pair.inequalities().all(|(sub, sup)| self.compare(terms, context, sub, sup))
                }
            };
            // A failure ends the whole comparison, and its context with it.
            if !holds {
                return false;
            }
            context.pass(terms, sup, at);
        }
        context.leave(depth);
        true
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
        let parts = terms.parts(a).len().max(terms.parts(b).len());
        if !self.spend_steps(terms, STEPS_PER_PAIR + parts) {
            return None;
        }
        let found = match may_recur(terms, a, b) {
            true => deep(|| self.combine_recursive(terms, a, b, direction)),
            false => deep(|| self.combine_by_rule(terms, a, b, direction)),
        };
        let found = found.or(self.extreme(direction));
        self.combined.insert((a, b, direction), found);
        found
    }

    /// The join or the meet of several types. `None` if there is none, or no type is given.
    pub fn combine_all(
        &mut self,
        terms: &mut Terms,
        types: &[Term],
        direction: Direction,
    ) -> Option<Term> {
        if types.len() > LONGEST_FOLD {
            let (left, right) = types.split_at(types.len() / 2);
            let left = self.combine_all(terms, left, direction)?;
            let right = self.combine_all(terms, right, direction)?;
            return self.combine(terms, left, right, direction);
        }
        let (&first, rest) = types.split_first()?;
        rest.iter().try_fold(first, |bound, &next| self.combine(terms, bound, next, direction))
    }

    /// The one of two types that lies beyond the other, if one does.
    fn further(&mut self, terms: &mut Terms, a: Term, b: Term, way: Direction) -> Option<Term> {
        for (near, far) in [(a, b), (b, a)] {
            let (sub, sup) = way.orient(near, far);
            if self.is_below(terms, sub, sup) {
                return Some(far);
            }
        }
        None
    }

    /// A bound of two recursive types. Where the pair recurs, it settles for `Top` or `Bot`.
    fn combine_recursive(
        &mut self,
        terms: &mut Terms,
        a: Term,
        b: Term,
        direction: Direction,
    ) -> Option<Term> {
        if let Some(far) = self.further(terms, a, b, direction) {
            return Some(far);
        }
        self.guessed = true;
        self.combined.insert((a, b, direction), self.extreme(direction));
        self.combine_by_rule(terms, terms.unfold(a), terms.unfold(b), direction)
    }

    fn combine_by_rule(
        &mut self,
        terms: &mut Terms,
        a: Term,
        b: Term,
        direction: Direction,
    ) -> Option<Term> {
        self.guessed |= terms.theory().hierarchy().is_some();
        if let (Some(a), Some(b)) = (a.as_base(), b.as_base()) {
            let nearest = terms.theory().order().nearest_common(&[a], &[b], direction);
            self.guessed |= nearest.len() > 1;
            return nearest.first().map(|&base| base.into());
        }
        if let Some(var) = a.as_var().max(b.as_var()) {
            if let Some(far) = self.further(terms, a, b, direction) {
                return Some(far);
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
        self.combine_parts(terms, &mut Context::default(), [a, b], direction)
    }

    /// [`combine`](Self::combine), for two parts that may stand under binders.
    fn combine_under(
        &mut self,
        terms: &mut Terms,
        context: &mut Context,
        pair: [Term; 2],
        direction: Direction,
    ) -> Option<Term> {
        let walkable =
            context.depth() > 0 && pair[0] != pair[1] && terms.same_head(pair[0], pair[1]);
        if walkable && !context.meet(terms, pair).1 {
            let depth = context.depth();
            let found = deep(|| self.combine_parts(terms, context, pair, direction));
            context.leave(depth);
            return found.or(self.extreme(direction));
        }
        let [a, b] = pair.map(|side| context.open(terms, side));
        let found = self.combine(terms, a, b, direction)?;
        Some(context.close(terms, found))
    }

    fn combine_parts(
        &mut self,
        terms: &mut Terms,
        context: &mut Context,
        [a, b]: [Term; 2],
        direction: Direction,
    ) -> Option<Term> {
        let head = terms.head(a).filter(|&head| terms.head(b) == Some(head))?;
        if head.labels_spread().is_some() {
            return self.combine_labelled(terms, context, head, [a, b], direction);
        }
        let mut parts: SmallVec<[Term; 4]> = SmallVec::new();
        for at in 0..terms.parts(a).len() {
            let pair = [terms.parts(a)[at], terms.parts(b)[at]];
            parts.push(match terms.variance(a, at).apply(direction) {
                Some(direction) => self.combine_under(terms, context, pair, direction)?,
                None if terms.is_bound_at(a, at) => {
                    context.are_identical(terms, pair[0], pair[1]).then_some(pair[0])?
                }
                None => {
                    let [x, y] = pair.map(|side| context.open(terms, side));
                    (self.is_below(terms, x, y) && self.is_below(terms, y, x)).then_some(pair[0])?
                }
            });
            context.pass(terms, a, at);
        }
        Some(terms.with_parts(a, &parts))
    }

    /// In the direction in which labels spread, the bound has them all. In the other it has the
    /// common ones whose parts have a bound.
    fn combine_labelled(
        &mut self,
        terms: &mut Terms,
        context: &mut Context,
        head: Head,
        [a, b]: [Term; 2],
        direction: Direction,
    ) -> Option<Term> {
        let keeps_all = head.forces_parts(direction);
        let own: SmallVec<[(Key, Term); 4]> = terms.keyed_parts(a).collect();
        let mut parts: SmallVec<[(Key, Term); 4]> = SmallVec::new();
        for (key, x) in own {
            match terms
                .part_at(b, key)
                .map(|y| self.combine_under(terms, context, [x, y], direction))
            {
                Some(Some(bound)) => parts.push((key, bound)),
                Some(None) if keeps_all => return None,
                None if keeps_all => parts.push((key, x)),
                Some(None) | None => {}
            }
        }
        if keeps_all {
            parts.extend(terms.keyed_parts(b).filter(|&(key, _)| terms.part_at(a, key).is_none()));
        }
        Some(terms.compose(head, &parts))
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
        if !self.spend(terms) {
            return None;
        }
        if terms.is_knot(term) || term.as_var().is_some() && !terms.self_bounded().is_empty() {
            self.guessed = true;
            self.eliminated.insert((term, scope, direction), self.extreme(direction));
        }
        let term_itself = terms.unfold(term);
        let found = deep(|| self.eliminate_by_rule(terms, term_itself, scope, direction))
            .or(self.extreme(direction));
        self.eliminated.insert((term, scope, direction), found);
        found
    }

    /// An equal type within `scope`. There can be one because a variable below `Bot` equals `Bot`.
    fn equal_within(&mut self, terms: &mut Terms, term: Term, scope: u32) -> Option<Term> {
        let lower = self.eliminate(terms, term, scope, Direction::Down)?;
        self.is_below(terms, term, lower).then_some(lower)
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
        if let Some(head) = terms.head(term).filter(|head| !head.forces_parts(direction)) {
            let mut kept = Vec::new();
            for (key, part) in Vec::from_iter(terms.keyed_parts(term)) {
                kept.extend(self.eliminate(terms, part, scope, direction).map(|new| (key, new)));
            }
            return Some(terms.compose(head, &kept));
        }
        let mut parts: SmallVec<[Term; 4]> = terms.parts(term).into();
        for (at, part) in parts.iter_mut().enumerate() {
            *part = match terms.variance(term, at).apply(direction) {
                Some(direction) => self.eliminate(terms, *part, scope, direction)?,
                None if terms.is_bound_at(term, at) => {
                    (terms.scope(*part) <= scope).then_some(*part)?
                }
                None => self.equal_within(terms, *part, scope)?,
            };
        }
        Some(terms.with_parts(term, &parts))
    }
}
