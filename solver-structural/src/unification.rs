//! Classes of equal unknowns: union-find by rank, with an undo log.
//!
//! Paths are never compressed. Each link then keeps the reason why it was made, from which a
//! clash is traced to its equations.

use solver_core::util::Set;
use solver_core::{Cause, Features, Meter, Model, Step, Term, Terms, Unknown, Var};

/// An equation looks at this many pairs of compound terms before it starts to remember them.
const PAIRS_BEFORE_SHARING: usize = 64;

#[derive(Clone, Copy, Debug)]
struct Slot {
    /// Another unknown of the class, or the shape of the class.
    link: Option<(Term, ReasonId)>,
    /// For a class with a shape: how the caller wants it written.
    alias: Option<Term>,
    /// For a class with no shape: the outermost level that can see it.
    level: u32,
    rank: u8,
    /// A universal variable is equal only to itself.
    is_rigid: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct ReasonId(u32);

/// Why two terms must be equal.
#[derive(Clone, Copy, Debug)]
enum Reason {
    /// They are the sides of the equation with this index.
    Equation(u32),
    /// The first reason led to an unknown, whose link has the second.
    Through(ReasonId, ReasonId),
}

/// An equation that cannot hold together with the earlier ones.
#[derive(Debug)]
pub struct Clash {
    /// What goes wrong.
    pub cause: Cause,
    reason: ReasonId,
}

/// What a term comes to when its links are followed.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    /// An unknown with no link, or a term that is no unknown.
    pub head: Term,
    /// The last unknown on the way, which stands for the class.
    pub class: Option<Var>,
}

impl Found {
    fn free(self) -> Option<Var> {
        self.class.filter(|&class| self.head == class.into())
    }
}

/// The lengths of the logs at one moment.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    changes: usize,
    reasons: usize,
}

/// The most general solution of some equations.
#[derive(Debug, Default)]
pub struct Classes {
    has_cycles: bool,
    slots: Vec<Slot>,
    /// Each slot as it was before a change.
    changes: Vec<(Var, Slot)>,
    reasons: Vec<Reason>,
    /// For each compound term, the last walk that met it.
    met: Vec<u64>,
    walks: u64,
    /// Empty between calls, and kept only for their memory.
    pairs: Vec<(Term, Term, ReasonId)>,
    pending: Vec<(Term, ReasonId)>,
}

impl Classes {
    /// Classes in which a type may contain itself. They have no occurs check and no levels, so giving
    /// an unknown a shape takes constant time. Whoever reads them must look out for cycles.
    pub fn with_cycles() -> Self {
        Classes { has_cycles: true, ..Classes::default() }
    }

    /// Gives each variable that is new since the last call a class of its own at this level.
    pub fn grow(&mut self, terms: &Terms, level: u32) {
        let new = (self.slots.len()..terms.variables().len()).map(|index| {
            let is_rigid = !terms.is_unknown(Var::from_index(index).into());
            Slot { link: None, alias: None, level, rank: 0, is_rigid }
        });
        self.slots.extend(new);
    }

    /// Roughly how many bytes they take.
    pub fn memory(&self) -> usize {
        size_of_val(&self.slots[..])
            + size_of_val(&self.changes[..])
            + size_of_val(&self.reasons[..])
    }

    /// A point to return to.
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark { changes: self.changes.len(), reasons: self.reasons.len() }
    }

    /// The unknowns that were free at a mark, and are not now.
    pub fn linked_since(&self, mark: Mark) -> impl Iterator<Item = Var> {
        let changes = self.changes[mark.changes..].iter();
        changes
            .filter(|(var, old)| old.link.is_none() && self.slots[var.index()].link.is_some())
            .map(|it| it.0)
    }

    /// Takes back every change since a mark.
    #[inline]
    pub fn undo(&mut self, mark: Mark) {
        for (var, slot) in self.changes.drain(mark.changes..).rev() {
            self.slots[var.index()] = slot;
        }
        self.reasons.truncate(mark.reasons);
    }

    fn change(&mut self, var: Var) -> &mut Slot {
        self.changes.push((var, self.slots[var.index()]));
        &mut self.slots[var.index()]
    }

    fn reason(&mut self, reason: Reason) -> ReasonId {
        self.reasons.push(reason);
        ReasonId(self.reasons.len() as u32 - 1)
    }

    #[inline]
    fn link(&self, term: Term) -> Option<(Term, ReasonId)> {
        self.slots.get(term.as_var()?.index())?.link
    }

    /// Follows the links of a term.
    #[inline]
    pub fn find(&self, mut term: Term) -> Found {
        let mut class = None;
        loop {
            let has_class = |var: &Var| self.slots.get(var.index()).is_some_and(|it| !it.is_rigid);
            class = term.as_var().filter(has_class).or(class);
            match self.link(term) {
                Some((next, _)) => term = next,
                None => return Found { head: term, class },
            }
        }
    }

    /// [`find`](Self::find), which adds the links that it follows to a reason.
    fn follow(&mut self, term: Term, reason: &mut ReasonId) -> Found {
        let mut at = term;
        while let Some((next, of_link)) = self.link(at) {
            *reason = self.reason(Reason::Through(*reason, of_link));
            at = next;
        }
        self.find(term)
    }

    /// How the caller wants a class written.
    pub fn alias(&self, found: Found) -> Option<Term> {
        self.slots[found.class?.index()].alias
    }

    /// Says how to write the class of `term`, unless it has no shape or is written so already.
    pub fn set_alias(&mut self, term: Term, alias: Term) {
        let found = self.find(term);
        if let (Some(class), None, None) = (found.class, found.free(), self.alias(found)) {
            self.change(class).alias = Some(alias);
        }
    }

    /// The outermost level that can see a free unknown.
    pub fn level(&self, var: Var) -> u32 {
        self.slots[var.index()].level
    }

    /// Lets this level see a free unknown.
    pub fn lower(&mut self, var: Var, level: u32) {
        if self.level(var) > level {
            self.change(var).level = level;
        }
    }

    /// Makes two terms equal. After a clash or an error the caller must [undo](Self::undo) it.
    ///
    /// # Errors
    /// If the budget ends.
    pub fn unify(
        &mut self,
        terms: &Terms,
        equation: u32,
        (left, right): (Term, Term),
        meter: &Meter,
    ) -> Result<Option<Clash>, Unknown> {
        let reason = self.reason(Reason::Equation(equation));
        self.pairs.clear();
        self.pairs.push((left, right, reason));
        let (mut compared, mut seen) = (0, Set::default());
        while let Some((left, right, mut reason)) = self.pairs.pop() {
            meter.tick()?;
            let (left, right) = (self.follow(left, &mut reason), self.follow(right, &mut reason));
            let clash = match (left.free(), right.free()) {
                (Some(left), Some(right)) => {
                    self.unite(left, right, reason);
                    None
                }
                (Some(var), None) => self.bind(terms, var, right, reason, meter)?,
                (None, Some(var)) => self.bind(terms, var, left, reason, meter)?,
                (None, None) => {
                    self.share_alias(left, right);
                    let (mut left, mut right) = (left.head, right.head);
                    if self.has_cycles {
                        (left, right) = (terms.unfold(left), terms.unfold(right));
                    }
                    compared += 1;
                    if left == right
                        || compared > PAIRS_BEFORE_SHARING && !seen.insert((left, right))
                    {
                        continue;
                    }
                    match terms.paired_parts(left, right) {
                        Some(parts) => {
                            self.pairs.extend(parts.map(|(left, right)| (left, right, reason)));
                            None
                        }
                        None => Some(Clash { cause: Cause::Different { left, right }, reason }),
                    }
                }
            };
            if clash.is_some() {
                return Ok(clash);
            }
        }
        Ok(None)
    }

    fn unite(&mut self, first: Var, second: Var, reason: ReasonId) {
        if first == second {
            return;
        }
        let rank = |var: Var| self.slots[var.index()].rank;
        let (child, root) =
            if rank(first) < rank(second) { (first, second) } else { (second, first) };
        if rank(child) == rank(root) {
            self.change(root).rank += 1;
        }
        self.lower(root, self.level(child));
        self.change(child).link = Some((root.into(), reason));
    }

    /// Gives a free unknown a shape.
    fn bind(
        &mut self,
        terms: &Terms,
        var: Var,
        shape: Found,
        reason: ReasonId,
        meter: &Meter,
    ) -> Result<Option<Clash>, Unknown> {
        if !self.has_cycles
            && let Some(clash) = self.admit(terms, var, shape, reason, meter)?
        {
            return Ok(Some(clash));
        }
        self.change(var).link = Some((shape.class.map_or(shape.head, Term::from), reason));
        Ok(None)
    }

    /// The occurs check. The unknowns of the shape come to be seen wherever `var` is.
    fn admit(
        &mut self,
        terms: &Terms,
        var: Var,
        shape: Found,
        reason: ReasonId,
        meter: &Meter,
    ) -> Result<Option<Clash>, Unknown> {
        let level = self.level(var);
        self.begin_walk(terms);
        self.pending.clear();
        self.pending.push((shape.head, reason));
        // The reasons of this walk matter only if it finds a cycle.
        let reasons = self.reasons.len();
        while let Some((term, mut path)) = self.pending.pop() {
            meter.tick()?;
            let found = self.follow(term, &mut path);
            match found.free() {
                Some(inner) if inner == var => {
                    let cycle = self.path_to(terms, var, shape.head);
                    let cause = Cause::Occurs { term: var.into(), cycle };
                    return Ok(Some(Clash { cause, reason: path }));
                }
                Some(inner) => self.lower(inner, level),
                None if self.enters(terms, found.head) => {
                    self.pending.extend(terms.parts(found.head).iter().map(|&part| (part, path)));
                }
                None => {}
            }
        }
        self.reasons.truncate(reasons);
        Ok(None)
    }

    /// The steps from a term to a free unknown that is in it.
    fn path_to(&mut self, terms: &Terms, var: Var, from: Term) -> Vec<Step> {
        self.begin_walk(terms);
        let (mut path, mut stack) = (Vec::new(), vec![(from, 0, None)]);
        while let Some((term, depth, step)) = stack.pop() {
            path.truncate(depth);
            path.extend(step);
            let head = self.find(term).head;
            if head == var.into() {
                break;
            }
            if self.enters(terms, head) {
                let parts = terms.parts(head).iter().enumerate();
                stack.extend(
                    parts.map(|(at, &part)| (part, path.len(), Some(terms.step(head, at)))),
                );
            }
        }
        path
    }

    fn share_alias(&mut self, left: Found, right: Found) {
        for (from, to) in [(left, right), (right, left)] {
            if let (Some(alias), Some(class)) = (self.alias(from), to.class) {
                self.set_alias(class.into(), alias);
            }
        }
    }

    fn begin_walk(&mut self, terms: &Terms) {
        self.walks += 1;
        self.met.resize(terms.compounds().len(), 0);
    }

    /// Whether this walk has yet to look for unknowns among the parts of a term.
    fn enters(&mut self, terms: &Terms, term: Term) -> bool {
        let Some(index) = term.as_compound() else { return false };
        terms.features(term).contains(Features::EXISTS)
            && std::mem::replace(&mut self.met[index], self.walks) != self.walks
    }

    /// The distinct free unknowns that a term comes to, from left to right.
    pub fn free_in(&mut self, terms: &Terms, term: Term) -> Vec<Var> {
        self.begin_walk(terms);
        let (mut free, mut seen, mut stack) = (Vec::new(), Set::default(), vec![term]);
        while let Some(term) = stack.pop() {
            let found = self.find(term);
            match found.free() {
                Some(var) if seen.insert(var) => free.push(var),
                None if self.enters(terms, found.head) => {
                    stack.extend(terms.parts(found.head).iter().rev());
                }
                _ => {}
            }
        }
        free
    }

    /// The equations that make a clash, ascending. Some of them may not be needed.
    pub fn equations_behind(&self, clash: &Clash) -> Vec<u32> {
        let (mut equations, mut seen, mut stack) = (Vec::new(), Set::default(), vec![clash.reason]);
        while let Some(reason) = stack.pop() {
            match self.reasons[reason.0 as usize] {
                _ if !seen.insert(reason) => {}
                Reason::Equation(index) => equations.push(index),
                Reason::Through(first, second) => stack.extend([first, second]),
            }
        }
        equations.sort_unstable();
        equations
    }

    /// The solution in which every free unknown is `{}`.
    pub fn model(&self, terms: &mut Terms) -> Model {
        let (anything, mut values) = (terms.tuple(&[]), vec![None; terms.compounds().len()]);
        let mut model = Model::with_capacity(self.slots.len());
        for var in terms.variables() {
            model.set(var, self.ground(terms, var.into(), anything, &mut values));
        }
        model
    }

    fn ground(
        &self,
        terms: &mut Terms,
        term: Term,
        anything: Term,
        values: &mut [Option<Term>],
    ) -> Term {
        let head = self.find(term).head;
        if !terms.features(head).contains(Features::EXISTS) {
            return head;
        }
        let Some(index) = head.as_compound() else { return anything };
        values[index].unwrap_or_else(|| {
            let value =
                terms.map_parts(head, |terms, _, part| self.ground(terms, part, anything, values));
            values[index] = Some(value);
            value
        })
    }
}
