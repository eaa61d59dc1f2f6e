//! Simplifying a type scheme.
//!
//! Unions and intersections can say what constraints say. So a quantified unknown that nothing wants
//! larger is replaced by the union of its lower bounds, and likewise for upper bounds.

use solver_core::util::{Map, Set, deep};
use solver_core::{Direction, Draft, Features, Meter, Term, Terms, Unknown, Var};

use crate::export::Exporter;
use crate::import::Importer;
use crate::store::{Facts, Has, Kind, List, Mapping, Rewriter, Shape, Store, Ty};

/// A round replaces many unknowns at once, so more than this are seldom of use.
const MOST_ROUNDS: usize = 8;

pub(crate) fn simplify(terms: &mut Terms, draft: &mut Draft, meter: &Meter) {
    let sides = draft.constraints.iter().flat_map(|&(sub, sup)| [sub, sup]);
    let roots = Vec::from_iter(sides.chain([draft.body]));
    let is_a_set = |&term: &Term| crate::admission::require_type(terms, term).is_ok();
    // A `?` in the body is read anew by each constraint that it comes to stand in.
    if terms.features(draft.body).contains(Features::DYNAMIC) || !roots.iter().all(is_a_set) {
        return;
    }
    let (mut store, mut importer) = (Store::new(terms.theory(), meter), Importer::default());
    let pairs = draft.constraints.iter().map(|&it| importer.sides(&mut store, terms, it)).collect();
    let body = importer.import(&mut store, terms, draft.body, Direction::Up);
    // The unknowns of other constraints and of bounds stay, since those are not rewritten.
    let mut elsewhere = Vec::from_iter(draft.whole.iter().flat_map(|it| [it.left(), it.right()]));
    let variables = terms.variables_through_bounds(&roots);
    elsewhere.extend(variables.iter().filter_map(|&var| terms.bound(var)));
    let held = Set::<Var>::from_iter(terms.variables_in(&elsewhere));
    let is_free =
        |&var: &Var| draft.quantifies(var) && terms.is_unknown(var.into()) && !held.contains(&var);
    let free =
        variables.into_iter().filter(is_free).filter_map(|var| importer.variable(var)).collect();
    let mut scheme = Scheme { store, body, pairs, free };
    // If the budget ends, the draft is correct as it is.
    if scheme.simplify().is_ok() {
        let mut exporter = Exporter::default();
        let exported = scheme.export(terms, &mut exporter);
        exporter.finish(terms);
        if let Ok(simpler) = exported {
            (draft.body, draft.constraints) = simpler;
        }
    }
}

struct Scheme {
    store: Store,
    body: Ty,
    /// (subtype, supertype)
    pairs: Vec<(Ty, Ty)>,
    /// The unknowns that may be replaced.
    free: Vec<Ty>,
}

/// The values of the unknowns that one round replaces.
#[derive(Default)]
struct Values(Map<Ty, Ty>);

impl Mapping for Values {
    const HAS_DIRECTION: bool = false;

    fn touches(&self, facts: Facts) -> bool {
        facts.has.contains(Has::UNKNOWN)
    }

    fn after(&self, facts: Facts) -> Facts {
        facts
    }

    fn image(&mut self, _: &mut Store, variable: Ty, _: Direction) -> Option<Ty> {
        self.0.get(&variable).copied()
    }
}

impl Scheme {
    fn simplify(&mut self) -> Result<(), Unknown> {
        self.decompose()?;
        for _ in 0..MOST_ROUNDS {
            let before = self.free.len();
            let equated = self.equated();
            self.replace(equated)?;
            for direction in [Direction::Down, Direction::Up] {
                let extremes = self.extremes(direction);
                self.replace(extremes)?;
            }
            if self.free.len() == before {
                break;
            }
        }
        Ok(())
    }

    /// Takes the constraints apart as far as that leaves no choice, and drops those that hold.
    fn decompose(&mut self) -> Result<(), Unknown> {
        let (store, mut seen) = (&mut self.store, Set::default());
        let mut pending = Vec::from_iter(self.pairs.drain(..).rev());
        while let Some((sub, sup)) = pending.pop() {
            store.tick(32 * seen.len())?;
            if !seen.insert((sub, sup)) || store.seems_below(sub, sup)? {
                continue;
            }
            let is_open_union =
                |it: Ty| store.shape(it) == Shape::Union && store.has(it, Has::UNKNOWN);
            if is_open_union(sub) {
                pending.extend(store.alternatives(sub).map(|member| (member, sup)));
            } else if is_open_union(!sup) {
                pending.extend(store.alternatives(!sup).map(|member| (sub, !member)));
            } else if let Some(parts) = store.plain_parts(sub, sup)? {
                pending.extend(parts.into_iter().rev());
            } else {
                self.pairs.push((sub, sup));
            }
        }
        Ok(())
    }

    /// The unknowns that are both below and above one set.
    fn equated(&self) -> Values {
        let all = Set::<(Ty, Ty)>::from_iter(self.pairs.iter().copied());
        let free = Set::<Ty>::from_iter(self.free.iter().copied());
        let equations =
            self.pairs.iter().filter(|&&(a, b)| free.contains(&a) && all.contains(&(b, a)));
        Values(equations.copied().collect())
    }

    /// The unknowns that may as well lie as far in this direction as their bounds allow.
    fn extremes(&mut self, direction: Direction) -> Values {
        let store = &mut self.store;
        let is_down = direction == Direction::Down;
        let mut bounds = Map::<Ty, List>::from_iter(self.free.iter().map(|&it| (it, List::new())));
        // The body and each `sub & ~sup` had better be small.
        let mut small = vec![self.body];
        for &(sub, sup) in &self.pairs {
            let goal = store.and(List::from_slice(&[sub, !sup]));
            let mut rest = List::from_slice(store.operands(&goal));
            let is_bounded =
                |it: &Ty| it.is_negated() == is_down && bounds.contains_key(&it.plain());
            if let Some(at) = rest.iter().position(is_bounded) {
                let unknown = rest.remove(at).plain();
                bounds.entry(unknown).or_default().push(store.conjunction(&rest));
            }
            small.extend(rest);
        }
        for literal in occurrences(store, small) {
            if literal.is_negated() == is_down {
                bounds.remove(&literal.plain());
            }
        }
        let found =
            self.free.iter().filter_map(|unknown| Some((*unknown, bounds.remove(unknown)?)));
        Values(
            found.map(|(unknown, sets)| (unknown, store.or(sets).negated_if(!is_down))).collect(),
        )
    }

    fn replace(&mut self, mut values: Values) -> Result<(), Unknown> {
        let store = &mut self.store;
        values.0.retain(|&unknown, &mut value| store.scope(value) <= store.scope(unknown));
        let mut is_done = Map::default();
        for &unknown in &self.free {
            break_circles(store, &mut values, &mut is_done, unknown);
        }
        if values.0.is_empty() {
            return Ok(());
        }
        self.free.retain(|unknown| !values.0.contains_key(unknown));
        let mut rewriter = Rewriter::new(values);
        let sides = self.pairs.iter_mut().flat_map(|(sub, sup)| [sub, sup]);
        for set in sides.chain([&mut self.body]) {
            store.tick(0)?;
            *set = rewriter.rewrite(store, *set, Direction::Up);
        }
        self.decompose()
    }

    fn export(
        &mut self,
        terms: &mut Terms,
        exporter: &mut Exporter,
    ) -> Result<(Term, Vec<(Term, Term)>), Unknown> {
        let mut export = |set: Ty| exporter.export(&mut self.store, terms, set);
        let pairs = self.pairs.iter().map(|&(sub, sup)| Ok((export(sub)?, export(sup)?)));
        let pairs = pairs.collect::<Result<_, Unknown>>()?;
        Ok((export(self.body)?, pairs))
    }
}

/// Keeps an unknown of each circle of values that passes no atom.
fn break_circles(store: &Store, values: &mut Values, is_done: &mut Map<Ty, bool>, unknown: Ty) {
    let Some(&value) = values.0.get(&unknown) else { return };
    match is_done.get(&unknown) {
        Some(true) => {}
        Some(false) => _ = values.0.remove(&unknown),
        None => {
            is_done.insert(unknown, false);
            store.for_each_literal(value, Has::OUTER_UNKNOWN, |inner| {
                deep(|| break_circles(store, values, is_done, inner.plain()));
            });
            is_done.insert(unknown, true);
        }
    }
}

/// The unknowns at any depth of some sets, each negated where a set shrinks as it grows.
fn occurrences(store: &Store, mut pending: Vec<Ty>) -> Vec<Ty> {
    let (mut found, mut seen) = (Vec::new(), Set::default());
    while let Some(set) = pending.pop() {
        if !store.has(set, Has::UNKNOWN) || !seen.insert(set) {
            continue;
        }
        if store.kind(set) == Kind::Unknown {
            found.push(set);
        }
        let items = store.items(set).iter().enumerate();
        pending.extend(
            items.map(|(at, it)| it.negated_if(set.is_negated() == store.rises_with(set, at))),
        );
    }
    found
}

#[cfg(test)]
mod tests {
    use solver_core::{Constraint, Model};

    use super::*;
    use crate::tests::{Sampler, meter};

    /// The body and constraints of a scheme in which every unknown is quantified, once simplified.
    fn simplified(
        terms: &mut Terms,
        body: Term,
        pairs: &[(Term, Term)],
    ) -> (Term, Vec<(Term, Term)>) {
        let (mut store, mut importer) = (Store::new(terms.theory(), &meter()), Importer::default());
        let pairs = pairs.iter().map(|&it| importer.sides(&mut store, terms, it)).collect();
        let body = importer.import(&mut store, terms, body, Direction::Up);
        let free = terms.unknowns().filter_map(|var| importer.variable(var)).collect();
        let (mut scheme, mut exporter) = (Scheme { store, body, pairs, free }, Exporter::default());
        scheme.simplify().unwrap();
        let simpler = scheme.export(terms, &mut exporter).unwrap();
        exporter.finish(terms);
        simpler
    }

    #[test]
    fn a_result_becomes_the_union_of_what_flows_into_it() {
        let mut terms = Sampler::new(0, 0).terms;
        let [a, b, c] = [(); 3].map(|()| terms.var());
        let [none, class] = ["N", "C"].map(|name| terms.base(name).unwrap());
        let body = terms.function(a, c);
        let (body, pairs) =
            simplified(&mut terms, body, &[(a, b), (b, c), (c, b), (none, c), (class, b)]);
        let result = terms.join(&[a, none, class]);
        assert_eq!((body, pairs), (terms.function(a, result), vec![]));
    }

    #[test]
    fn the_same_types_lie_above_an_instance() {
        let (mut shortened, mut instances) = (0, 0);
        for seed in 0..300 {
            let mut sampler = Sampler::new(seed, 3);
            let pairs = Vec::from_iter((0..3).map(|_| sampler.pair()));
            let (body, uses) = (sampler.open(2), [(); 4].map(|()| sampler.known(1)));
            let simpler = simplified(&mut sampler.terms, body, &pairs);
            shortened += usize::from(simpler.1.len() < pairs.len());
            for used in uses {
                let mut solve = |body: Term, pairs: &[(Term, Term)]| -> Option<Model> {
                    let all = pairs.iter().copied().chain([(body, used)]);
                    sampler.solve(
                        &Vec::from_iter(all.map(|(sub, sup)| Constraint::subtype(sub, sup))),
                        <_>::default(),
                    )
                };
                let is_instance = solve(body, &pairs).is_some();
                assert_eq!(solve(simpler.0, &simpler.1).is_some(), is_instance, "seed {seed}");
                instances += usize::from(is_instance);
            }
        }
        assert!(shortened > 100 && instances > 100, "{shortened} {instances}");
    }
}
