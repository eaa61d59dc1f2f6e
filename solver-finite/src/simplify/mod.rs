//! Simplifying a scheme to an equivalent one.
//!
//! Rules are tried in a fixed order, and after each one that applies the constraints are broken
//! down again. Every rule keeps the scheme's meaning by itself, so it is safe to stop anywhere.

mod garbage;
mod merge;
mod redundant;
mod survey;

use smallvec::SmallVec;
use solver_core::util::graph::{Adjacency, Components};
use solver_core::util::{Map, Set, deep};
use solver_core::{
    Direction, Draft, Features, Head, Meter, Substitution, Term, Terms, View, operands,
};
use solver_structural::Lattice;
use tracing::{trace, trace_span};

use survey::Survey;

/// How many times over the rules may go through the constraints. An unsatisfiable draft can
/// otherwise unfold for ever.
const PASSES: usize = 400;

/// (variable, value)
type Bindings = Vec<(Term, Term)>;

struct Simplifier<'a> {
    terms: &'a mut Terms,
    draft: &'a mut Draft,
    lattice: Lattice,
    meter: &'a Meter,
    /// The constraints with a meet or join that cannot be split. That needs a value whatever it is
    /// compared with, so they stay as they are, and so do their variables.
    frozen: Vec<(Term, Term)>,
}

pub(crate) fn simplify(terms: &mut Terms, draft: &mut Draft, meter: &Meter) {
    let _span = trace_span!("simplify", constraints = draft.constraints.len()).entered();
    let mut fuel = PASSES * (draft.constraints.len() + 8);
    let lattice = Lattice::of(terms.theory()).within(meter);
    let mut simplifier = Simplifier { terms, draft, lattice, meter, frozen: Vec::new() };
    let mut survey = Survey::default();
    while simplifier.decompose()
        && (!simplifier.draft.constraints.is_empty() || simplifier.has_both_extremes())
        && meter.check().is_ok()
    {
        let Some(left) = fuel.checked_sub(simplifier.draft.constraints.len()) else { break };
        fuel = left;
        survey.retake(simplifier.terms, simplifier.draft, &simplifier.frozen);
        if !simplifier.apply_a_rule(&survey) {
            break;
        }
    }
    simplifier.draft.constraints.append(&mut simplifier.frozen);
    trace!(constraints = simplifier.draft.constraints.len(), "simplified");
}

impl Simplifier<'_> {
    fn apply_a_rule(&mut self, survey: &Survey) -> bool {
        self.substitute(self.only_bounds(survey, Direction::Down))
            || self.substitute(self.only_bounds(survey, Direction::Up))
            || self.substitute(self.equalities(survey))
            || self.substitute(self.forced_values(survey))
            || self.merge_bounds(survey)
            || self.promote(survey)
            || self.loosen_universals(survey)
            || self.discard_extremes(survey)
            || self.drop_redundant(survey)
            || self.substitute(self.twins(survey))
            || self.collect_garbage(survey)
    }

    fn has_both_extremes(&self) -> bool {
        self.terms.theory().has_top() && self.terms.theory().has_bot()
    }

    /// Writes each recursive type in its smallest form, in which equal ones are one term.
    fn fold_recursion(&mut self) {
        let sides = self.draft.constraints.iter().flat_map(|&(sub, sup)| [sub, sup]);
        let mut roots: Vec<Term> = std::iter::once(self.draft.body).chain(sides).collect();
        if roots.iter().any(|&root| self.terms.features(root).contains(Features::RECURSION)) {
            self.terms.fold_recursion(&mut roots);
            self.draft.body = roots[0];
            self.draft.constraints = roots[1..].chunks(2).map(|pair| (pair[0], pair[1])).collect();
        }
    }

    /// Breaks the constraints down until each has a variable on one side. Says false if one of
    /// them cannot hold, for then there is no point in going on.
    fn decompose(&mut self) -> bool {
        if self.terms.theory().is_recursive() {
            self.fold_recursion();
        }
        let mut work = std::mem::take(&mut self.draft.constraints);
        work.reverse();
        let (mut seen, mut possible) =
            (Set::with_capacity_and_hasher(2 * work.len(), Default::default()), true);
        while let Some((sub, sup)) = work.pop() {
            if !seen.insert((sub, sup)) {
                continue;
            }
            let sub = self.terms.view_like(sub, sup).unwrap_or(sub);
            let terms = &*self.terms;
            let has_operation =
                (terms.features(sub) | terms.features(sup)).contains(Features::MEETS_AND_JOINS);
            match (terms.view(terms.unfold(sub)), terms.view(terms.unfold(sup))) {
                (View::Join(_), _) if terms.unfold(sub) == sub => {
                    work.extend(operands(terms, sub, true).into_iter().map(|sub| (sub, sup)))
                }
                (_, View::Meet(_)) if terms.unfold(sup) == sup => {
                    work.extend(operands(terms, sup, false).into_iter().map(|sup| (sub, sup)))
                }
                _ if has_operation => self.frozen.push((sub, sup)),
                _ if sub == sup || sup == Term::TOP || sub == Term::BOT => {}
                _ if terms.is_unknown(sub) || terms.is_unknown(sup) => {
                    self.draft.constraints.push((sub, sup))
                }
                (View::Base(low), View::Base(high))
                    if terms.theory().order().is_below(low, high) => {}
                (View::Var(var), _) if terms.bound(var).is_some() => {
                    work.extend(terms.bound(var).map(|bound| (bound, sup)))
                }
                _ => match terms.decompose(terms.unfold(sub), terms.unfold(sup)) {
                    Ok(pairs) => {
                        work.extend(pairs.iter().rev().flat_map(|pair| pair.inequalities()))
                    }
                    Err(_) => {
                        self.draft.constraints.push((sub, sup));
                        possible = false;
                    }
                },
            }
        }
        possible
    }

    /// Inlining by polarity. An unknown with one bound on one side, which nothing else pushes
    /// away from that bound, can be the bound.
    fn only_bounds(&self, survey: &Survey, side: Direction) -> Bindings {
        let only = survey.replaceable().filter_map(|usage| match usage.bounds(side) {
            &[bound]
                if !usage.is_nested(side) && survey.can_see(self.terms, usage.variable, bound) =>
            {
                Some((usage.variable, bound))
            }
            _ => None,
        });
        only.collect()
    }

    /// The members of a cycle of `<:` are equal.
    fn equalities(&self, survey: &Survey) -> Bindings {
        let constraints = &self.draft.constraints;
        if constraints.len() < 2 {
            return Bindings::new();
        }
        let mut sides: Vec<Term> = constraints.iter().flat_map(|&(sub, sup)| [sub, sup]).collect();
        sides.sort_unstable();
        sides.dedup();
        let number = |term: Term| sides.partition_point(|&side| side < term) as u32;
        let cycles = Components::new(&Adjacency::new(
            sides.len(),
            constraints.iter().map(|&(sub, sup)| (number(sub), number(sup))),
        ));
        let mut bindings = Bindings::new();
        for members in cycles.members.lists().filter(|members| members.len() > 1) {
            let members = members.iter().map(|&at| sides[at as usize]);
            let rank =
                |&term: &Term| (survey.depth(self.terms, term), survey.is_replaceable(term), term);
            let Some(kept) = members.clone().min_by_key(rank) else { continue };
            bindings.extend(
                members
                    .filter(|&term| term != kept && survey.is_replaceable(term))
                    .map(|term| (term, kept)),
            );
        }
        bindings
    }

    /// Nothing but a type itself lies above it if it is maximal, or below it if it is minimal.
    fn forced_values(&self, survey: &Survey) -> Bindings {
        let (terms, theory) = (&*self.terms, self.terms.theory());
        let is_last = |bound: Term, beyond: Direction| match (terms.view(bound), beyond) {
            (View::Top, Direction::Up) | (View::Bot, Direction::Down) => true,
            (_, Direction::Up) if theory.has_top() => false,
            (_, Direction::Down) if theory.has_bot() => false,
            (View::Base(_), _) if theory.hierarchy().is_some() => false,
            (View::Base(base), _) => {
                theory.order().neighbours(base, beyond).is_empty()
                    && (beyond == Direction::Up || self.draft.sealed_bases)
            }
            (View::Var(var), Direction::Up) => {
                terms.is_universal(bound) && terms.bound(var).is_none()
            }
            // A universal variable of the context may yet become the bound of a new one.
            (View::Var(var), Direction::Down) => {
                terms.is_universal(bound)
                    && self.draft.quantifies(var)
                    && !survey.is_in_a_bound(bound)
            }
            _ => false,
        };
        let forced = survey.replaceable().filter_map(|usage| {
            let last = |side: Direction| {
                usage.bounds(side).iter().copied().find(|&bound| is_last(bound, side.flip()))
            };
            let value = last(Direction::Down).or_else(|| last(Direction::Up))?;
            survey.can_see(terms, usage.variable, value).then_some((usage.variable, value))
        });
        forced.collect()
    }

    /// Unknowns with the same bounds on one side, and nothing else holding them from that side,
    /// can all be their join or meet. Types with a common bound have one if the bases do.
    fn twins(&self, survey: &Survey) -> Bindings {
        let (mut firsts, mut bindings) = (Map::default(), Bindings::new());
        for (usage, side) in survey
            .replaceable()
            .flat_map(|usage| [(usage, Direction::Up), (usage, Direction::Down)])
        {
            if usage.bounds(side).len() > 1
                && usage.bounds(side.flip()).is_empty()
                && !usage.is_nested(side)
            {
                let mut bounds = usage.bounds(side).to_vec();
                bounds.sort_unstable();
                let first = *firsts
                    .entry((side, survey.depth(self.terms, usage.variable), bounds))
                    .or_insert(usage.variable);
                bindings.extend((first != usage.variable).then_some((usage.variable, first)));
            }
        }
        let theory = self.terms.theory();
        bindings.retain(|_| {
            theory.hierarchy().is_none() && theory.order().pair_without_join().is_none()
        });
        bindings
    }

    /// An unknown that nothing holds down can be `Top`, or `{}` if it is above a record. One that
    /// nothing holds up can be `Bot`, or `[]` if it is below a variant. One whose bounds have different
    /// heads must be `Top` or `Bot`.
    fn discard_extremes(&mut self, survey: &Survey) -> bool {
        let theory = self.terms.theory();
        let ways = [
            (Direction::Up, theory.has_top().then_some(Term::TOP), Head::Record),
            (Direction::Down, theory.has_bot().then_some(Term::BOT), Head::Variant),
        ];
        let (mut bindings, has_both_extremes) = (Bindings::new(), self.has_both_extremes());
        for (free, extreme, labelled) in ways {
            for usage in survey.replaceable() {
                let behind = usage.bounds(free.flip());
                let is_forced = has_both_extremes && self.have_different_heads(behind);
                let is_free = usage.bounds(free).is_empty() && !usage.is_nested(free);
                // A variable without bounds reads well, and goes only if its dual would go too.
                if !is_forced && (!is_free || behind.is_empty() && !has_both_extremes) {
                    continue;
                }
                let head = |&bound: &Term| self.terms.head(self.terms.unfold(bound));
                if let Some(extreme) = extreme {
                    bindings.push((usage.variable, extreme));
                } else if behind.iter().any(|bound| head(bound) == Some(labelled)) {
                    bindings.push((usage.variable, self.terms.compose(labelled, &[])));
                }
            }
        }
        self.substitute(bindings)
    }

    /// Whether only `Top` lies above all these types, and only `Bot` below them.
    fn have_different_heads(&self, bounds: &[Term]) -> bool {
        let terms = &*self.terms;
        // Classes may be related to each other, so they count as having one head.
        let mut heads = bounds.iter().filter_map(|&bound| match terms.head(terms.unfold(bound)) {
            Some(Head::App(_)) => Some(None),
            Some(head) => Some(Some(head)),
            None => bound.as_base().map(|_| None),
        });
        heads.next().is_some_and(|first| heads.any(|other| other != first))
    }

    /// A bound loses the universal variables that its unknown cannot see.
    fn promote(&mut self, survey: &Survey) -> bool {
        // With generic classes or a bound that recurs, there need be no nearest type without them.
        let (mut changed, is_exact) = (false, self.terms.theory().hierarchy().is_none());
        for at in (0..self.draft.constraints.len()).filter(|_| is_exact && survey.has_universals())
        {
            for direction in [Direction::Up, Direction::Down] {
                let (sub, sup) = self.draft.constraints[at];
                let (bound, unknown) = direction.orient(sub, sup);
                let scope = self.terms.scope(unknown);
                if !self.terms.is_unknown(unknown) || survey.can_see(self.terms, unknown, bound) {
                    continue;
                }
                let variables =
                    self.terms.variables_through_bounds(&[bound]).into_iter().map(Term::from);
                if variables
                    .into_iter()
                    .all(|var| self.terms.scope(var) <= scope || self.terms.is_universal(var))
                    && let Some(visible) =
                        self.lattice.eliminate(self.terms, bound, scope, direction)
                    && !self.lattice.has_guessed()
                {
                    self.draft.constraints[at] = direction.orient(visible, unknown);
                    changed = true;
                }
            }
        }
        changed
    }

    /// A quantified universal variable that nothing has to lie below can be its bound.
    fn loosen_universals(&mut self, survey: &Survey) -> bool {
        let top = self.terms.theory().has_top().then_some(Term::TOP);
        let loose = survey.universals().filter(|usage| {
            usage.bounds(Direction::Down).is_empty()
                && !usage.is_nested(Direction::Down)
                && !survey.is_in_a_bound(usage.variable)
        });
        let bindings = loose.filter_map(|usage| {
            Some((usage.variable, self.terms.bound(usage.variable.as_var()?).or(top)?))
        });
        self.substitute(bindings.collect())
    }

    /// Applies all bindings at once, apart from one on each cycle. Says whether any was applied.
    /// With recursive types, a cycle that has come down to one binding is its own value.
    fn substitute(&mut self, mut bindings: Bindings) -> bool {
        if bindings.is_empty() {
            return false;
        }
        if self.terms.theory().is_recursive() {
            for (variable, value) in &mut bindings {
                *value = self.terms.recursive(*variable, *value).unwrap_or(*value);
            }
        }
        let mut resolver = Resolver {
            waiting: bindings.iter().map(|&(var, value)| (var, Some(value))).collect(),
            done: Substitution::default(),
            any: false,
        };
        bindings.iter().for_each(|&(variable, _)| _ = resolver.resolve(self.terms, variable));
        let mut apply = |term: &mut Term| *term = resolver.done.apply(self.terms, *term);
        apply(&mut self.draft.body);
        self.draft.constraints.iter_mut().flat_map(|(sub, sup)| [sub, sup]).for_each(apply);
        resolver.any
    }
}

/// Substitutes bindings into each other.
struct Resolver {
    /// `None` marks a variable whose value is being resolved.
    waiting: Map<Term, Option<Term>>,
    done: Substitution,
    any: bool,
}

impl Resolver {
    /// Says false if the variable's value is being resolved already.
    fn resolve(&mut self, terms: &mut Terms, variable: Term) -> bool {
        let Some(state) = self.waiting.get_mut(&variable) else { return true };
        let Some(value) = state.take() else { return false };
        let inner: SmallVec<[Term; 4]> = match value.as_var() {
            Some(_) => SmallVec::from_elem(value, 1),
            None => terms.variables_in(&[value]).into_iter().map(Term::from).collect(),
        };
        if deep(|| inner.into_iter().all(|var| self.resolve(terms, var))) {
            let value = self.done.apply(terms, value);
            self.done.insert(variable, value);
            self.any = true;
        }
        self.waiting.remove(&variable);
        true
    }
}
