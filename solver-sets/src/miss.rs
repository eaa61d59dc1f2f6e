//! Finding a part of a source that its target lacks, and the place where it does.

use solver_core::util::Set;
use solver_core::{Cause, Label, Step, Term, Terms, Unknown};

use crate::export::Exporter;
use crate::meaning::uncovered;
use crate::store::{Kind, List, Shape, Sort, Spare, Store, Ty, WIDE};

/// A place is followed no deeper than this.
const DEEPEST: usize = 1 << 12;
/// Narrowing a case down is quadratic in the number of those that it is compared with.
const MOST_CASES: usize = 512;

/// What a comparison that fails comes down to.
enum Miss {
    /// The comparison of two parts.
    Within(Step, Ty, Ty),
    Flow(Ty, Ty),
    Field(Ty, Label),
    Case(Ty, Ty),
}

/// Why `sub <: sup` fails. `None` unless it does whatever the unknowns are.
pub(crate) fn explain(
    store: &mut Store,
    terms: &mut Terms,
    mut exporter: Exporter,
    mut sub: Ty,
    mut sup: Ty,
) -> Result<Option<(Cause, Vec<Step>)>, Unknown> {
    if !store.fails(sub, sup)? {
        return Ok(None);
    }
    let (mut place, mut seen) = (Vec::new(), Set::default());
    let miss = loop {
        match store.miss(sub, sup)? {
            Miss::Within(step, low, high) if place.len() < DEEPEST && seen.insert((low, high)) => {
                place.push(step);
                (sub, sup) = (low, high);
            }
            miss => break miss,
        }
    };
    let mut export = |set: Ty| -> Result<Term, Unknown> { exporter.export(store, terms, set) };
    let cause = match miss {
        Miss::Within(..) => Cause::Flow { sub: export(sub)?, sup: export(sup)? },
        Miss::Flow(part, sup) => Cause::Flow { sub: export(part)?, sup: export(sup)? },
        Miss::Field(part, label) => Cause::MissingField { record: export(part)?, label },
        Miss::Case(case, cases) => uncovered(export(case)?, export(cases)?),
    };
    exporter.finish(terms);
    Ok(Some((cause, place)))
}

impl Store {
    fn fails(&mut self, sub: Ty, sup: Ty) -> Result<bool, Unknown> {
        let rest = self.meet(sub, !sup);
        Ok(!self.may_be_empty(rest)?)
    }

    /// A part of `sub` without unions that is not within `sup`.
    fn failing_case(&mut self, mut sub: Ty, sup: Ty) -> Result<Ty, Unknown> {
        'split: while let Some(union) = self.narrowest_union(sub) {
            for member in List::from_iter(self.alternatives(union)) {
                let case = self.with_operand(sub, union, member);
                if self.fails(case, sup)? {
                    sub = case;
                    continue 'split;
                }
            }
            break;
        }
        Ok(sub)
    }

    fn miss(&mut self, sub: Ty, sup: Ty) -> Result<Miss, Unknown> {
        let part = self.failing_case(sub, sup)?;
        let rest = self.meet(part, !sup);
        let rest = self.failing_case(rest, Ty::EMPTY)?;
        let (mut inside, mut near) = (List::new(), List::new());
        for &operand in self.operands(&rest) {
            match self.shape(operand) {
                Shape::Atom => inside.push(operand),
                Shape::Exclusion if !self.operands(&part).contains(&operand) => near.push(!operand),
                Shape::Exclusions => near.extend(self.alternatives(!operand)),
                _ => {}
            }
        }
        let Some(sort) = inside.first().map(|&atom| self.sort(atom)) else {
            return Ok(Miss::Flow(part, sup));
        };
        near.retain(|atom| self.is_atom(*atom) && self.sort(*atom) == sort);
        let found = match sort {
            Sort::Object => self.object_miss(part, &inside, &near, sup)?,
            Sort::Function => self.call_miss(&inside, &near)?,
            Sort::Tuple(_) | Sort::Tag(_) => self.tuple_miss(&inside, &near, rest, sup)?,
        };
        Ok(found.unwrap_or(Miss::Flow(part, sup)))
    }

    fn first_failing(
        &mut self,
        pairs: impl IntoIterator<Item = (Step, Ty, Ty)>,
    ) -> Result<Option<Miss>, Unknown> {
        for (step, sub, sup) in pairs {
            if self.fails(sub, sup)? {
                return Ok(Some(Miss::Within(step, sub, sup)));
            }
        }
        Ok(None)
    }

    fn object_miss(
        &mut self,
        part: Ty,
        inside: &[Ty],
        near: &[Ty],
        sup: Ty,
    ) -> Result<Option<Miss>, Unknown> {
        let records =
            List::from_iter(near.iter().copied().filter(|&it| self.kind(it) == Kind::Record));
        let mut views = Vec::new();
        for &other in near {
            for &atom in inside {
                let found = self.class(other).map(|class| self.views(atom, class));
                views.extend(found.into_iter().flatten().map(|view| (view, other)));
            }
        }
        match (&records[..], &views[..]) {
            (&[record], []) => self.field_miss(part, inside, record),
            ([], &[(view, other), ..]) if views.iter().all(|pair| pair.1 == other) => {
                let class =
                    self.class(other).and_then(|it| self.classes.hierarchy().constructor(it));
                let Some(constructor) = class else { return Ok(None) };
                let (own, wanted) = (self.list(view), self.list(other));
                self.first_failing((0..own.len() / 2).flat_map(|at| {
                    let (step, written, read) =
                        (Step::TypeArgument(constructor, at), 2 * at, 2 * at + 1);
                    [(step, own[read], wanted[read]), (step, wanted[written], own[written])]
                }))
            }
            ([_, _, ..], _) => Ok(Some(Miss::Case(part, sup))),
            _ => Ok(None),
        }
    }

    fn field_miss(&mut self, part: Ty, inside: &[Ty], record: Ty) -> Result<Option<Miss>, Unknown> {
        let mut pairs = Vec::new();
        for (label, wanted) in Vec::from_iter(self.fields(record)) {
            let own = self.field(inside, label)?;
            if own.spare.contains(Spare::ABSENT) && !wanted.spare.contains(Spare::ABSENT) {
                return Ok(Some(Miss::Field(part, label)));
            }
            pairs.push((Step::Field(label), own.set, wanted.set));
        }
        self.first_failing(pairs)
    }

    fn call_miss(&mut self, inside: &[Ty], near: &[Ty]) -> Result<Option<Miss>, Unknown> {
        let &[call] = near else { return Ok(None) };
        let mut arguments = self.list(call);
        let result = arguments.remove(arguments.len() - 1);
        let count = arguments.len();
        let all =
            inside.iter().flat_map(|&it| List::from_slice(self.operands(&self.unwrapped(it))));
        let arrows = List::from_iter(all.filter(|&arrow| self.items(arrow).len() == count + 1));
        if let [arrow] = arrows[..] {
            let own = self.list(arrow);
            let step = |at| if count == 1 { Step::Argument } else { Step::Parameter(at) };
            let parameters = (0..count).map(|at| (step(at), arguments[at], own[at]));
            return self.first_failing(parameters.chain([(Step::Result, own[count], result)]));
        }
        if arrows.is_empty() {
            return Ok(None);
        }
        if count > 1 {
            let parameter = |at| {
                let taken = arrows.iter().map(|&arrow| self.items(arrow)[at]).collect();
                (Step::Parameter(at), arguments[at], self.indexed_or(taken))
            };
            let parameters = Vec::from_iter((0..count).map(parameter));
            if let Some(miss) = self.first_failing(parameters)? {
                return Ok(Some(miss));
            }
        }
        let as_one = |store: &mut Store, items: &[Ty]| match items {
            [] => Ty::FULL,
            [only] => *only,
            _ => store.atom(Kind::Tuple, 0, items),
        };
        let domains: List =
            arrows.iter().map(|&it| as_one(self, &self.list(it)[..count])).collect();
        let (given, domain) = (as_one(self, &arguments), self.indexed_or(domains.clone()));
        if self.fails(given, domain)? {
            let case = match count {
                1 => self.failing_case(given, domain)?,
                _ => self.uncovered_case(given, &domains)?,
            };
            return Ok(Some(Miss::Case(case, domain)));
        }
        // Blame the result of an arrow that alone takes some of the arguments.
        for (at, &arrow) in arrows.iter().enumerate().take(WIDE) {
            let others = self.or(domains.iter().copied().filter(|&it| it != domains[at]).collect());
            let own = self.items(arrow)[count];
            if self.fails(given, others)? && self.fails(own, result)? {
                return Ok(Some(Miss::Within(Step::Result, own, result)));
            }
        }
        Ok(None)
    }

    fn tuple_miss(
        &mut self,
        inside: &[Ty],
        near: &[Ty],
        rest: Ty,
        sup: Ty,
    ) -> Result<Option<Miss>, Unknown> {
        let items = self.common_items(inside);
        let sort = self.sort(inside[0]);
        if let &[other] = near {
            let step =
                |at| if let Sort::Tag(label) = sort { Step::Tag(label) } else { Step::Item(at) };
            let pairs = items.iter().zip(self.list(other)).enumerate();
            return self.first_failing(pairs.map(|(at, (&own, wanted))| (step(at), own, wanted)));
        }
        let is_alike = |it: Ty| self.is_atom(it) && self.sort(it) == sort;
        let has_cases = match self.shape(sup) {
            Shape::Union => self.alternatives(sup).any(is_alike) || matches!(sort, Sort::Tag(_)),
            _ => self.is_atom(sup) && self.kind(sup) == Kind::Tag && matches!(sort, Sort::Tag(_)),
        };
        if let &[] = near
            && is_alike(sup)
        {
            return self.tuple_miss(inside, &[sup], rest, sup);
        }
        if !has_cases && near.is_empty() {
            return Ok(None);
        }
        let exclusions =
            self.operands(&rest).iter().filter(|&&it| self.shape(it) == Shape::Exclusion);
        let mut others: List =
            exclusions.map(|&it| !it).filter(|&it| is_alike(it) && !near.contains(&it)).collect();
        others.extend_from_slice(near);
        let whole = self.with_items(inside[0], &items);
        Ok(Some(Miss::Case(self.uncovered_case(whole, &others)?, sup)))
    }

    /// A tuple or tag within `case` that lies outside each of `others`, which do not cover it.
    /// If they are very many, it is all of `case`.
    fn uncovered_case(&mut self, mut case: Ty, others: &[Ty]) -> Result<Ty, Unknown> {
        if others.len() > MOST_CASES {
            return Ok(case);
        }
        let all = self.indexed_or(others.into());
        for &other in others {
            self.tick(0)?;
            if !self.is_atom(other) || self.are_apart(case, other) {
                continue;
            }
            for (at, excluded) in self.list(other).into_iter().enumerate() {
                let mut items = self.list(case);
                items[at] = self.meet(items[at], !excluded);
                let narrower = self.with_items(case, &items);
                if narrower != Ty::EMPTY && self.fails(narrower, all)? {
                    case = narrower;
                    break;
                }
            }
        }
        Ok(case)
    }
}
