//! The set that a term stands for, under a model.

use std::rc::Rc;

use solver_core::util::deep;
use solver_core::{Direction, Features, Term, Terms, Var, Variance, View};

use super::Checker;
use super::formulas::{Kind, Set, Sets};

/// Where a term is from, and which way its ranges are read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Reading {
    /// `?` and each parameter of a class take the end that moves the whole term this way.
    pub(super) toward: Direction,
    /// For a term of the hierarchy, the two ends of each argument of its class.
    pub(super) arguments: Option<Rc<[Set]>>,
}

impl Reading {
    fn flipped(&self) -> Reading {
        Reading { toward: self.toward.flip(), arguments: self.arguments.clone() }
    }

    fn end(&self, lower: Set, upper: Set) -> Set {
        if self.toward == Direction::Up { upper } else { lower }
    }

    /// Forgets what makes no difference to a term, so that it is read once and its cycles close.
    fn narrowed(&self, terms: &Terms, term: Term) -> Reading {
        let features = terms.features(term);
        let mut reading = self.clone();
        if let Some(arguments) = &mut reading.arguments
            && let View::Rec(_) = terms.view(term)
        {
            let used = terms.variables_in(&[term]);
            let end = |(at, &end): (usize, &Set)| {
                if used.contains(&Var::from_index(at / 2)) { end } else { Set::NOTHING }
            };
            *arguments = arguments.iter().enumerate().map(end).collect();
            if used.is_empty() {
                *arguments = Rc::from([]);
            }
        }
        let has_range = |ends: &Rc<[Set]>| ends.chunks(2).any(|ends| ends[0] != ends[1]);
        if !features.contains(Features::DYNAMIC) && !reading.arguments.iter().any(has_range) {
            reading.toward = Direction::Up;
        }
        reading
    }
}

impl<'a> Checker<'a> {
    pub(super) fn read(&mut self, term: Term, reading: &Reading) -> Set {
        let terms = if reading.arguments.is_some() { self.hierarchy.terms() } else { self.terms };
        if let Some(base) = term.as_base() {
            return self.sets.node(Kind::Class(self.hierarchy.class_of_base(base)), &[]);
        }
        if let Some(var) = term.as_var() {
            if let Some(ends) = &reading.arguments {
                return reading.end(ends[2 * var.index()], ends[2 * var.index() + 1]);
            }
            if let Some(value) = self.model.get(var).filter(|_| !terms.is_universal(term)) {
                return self.read(value, reading);
            }
        }
        let key = (term, reading.narrowed(terms, term));
        if let Some(&set) = self.read.get(&key) {
            return set;
        }
        // Every cycle passes a recursive type or a bound.
        let is_bounded = term.as_var().is_some_and(|var| terms.bound(var).is_some());
        let knot = (is_bounded || terms.unfold(term) != term).then(|| self.sets.knot());
        self.read.extend(knot.map(|knot| (key.clone(), knot)));
        let set = deep(|| self.read_afresh(terms, term, &key.1));
        let Some(knot) = knot else { return *self.read.entry(key).or_insert(set) };
        self.sets.tie(knot, set);
        knot
    }

    fn read_afresh(&mut self, terms: &'a Terms, term: Term, reading: &Reading) -> Set {
        let mut each = |parts: &[Term], reading: &Reading| -> Sets {
            parts.iter().map(|&part| self.read(part, reading)).collect()
        };
        let (kind, parts) = match terms.view(term) {
            View::Top => return Set::EVERYTHING,
            View::Dynamic => return reading.end(Set::NOTHING, Set::EVERYTHING),
            View::Rec(body) => return self.read(body, reading),
            View::Not(operand) => return !self.read(operand, &reading.flipped()),
            View::Meet(operands) => {
                let operands = each(operands, reading);
                return self.sets.all(&operands);
            }
            View::Join(operands) => {
                let operands = each(operands, reading);
                return self.sets.any(&operands);
            }
            View::Variant(tags, payloads) => {
                let mut cases = each(payloads, reading);
                for (case, &tag) in cases.iter_mut().zip(tags) {
                    *case = self.sets.node(Kind::Tag(tag), &[*case]);
                }
                return self.sets.any(&cases);
            }
            View::Var(var) => {
                let bound = self.read(terms.bound(var).unwrap_or(Term::TOP), reading);
                let variable = self.sets.node(Kind::Variable(var), &[]);
                return self.sets.all(&[variable, bound]);
            }
            View::Tuple(items) => (Kind::Tuple, each(items, reading)),
            View::Function(function) => {
                let mut parts = each(function.parameters, &reading.flipped());
                parts.push(self.read(function.result, reading));
                (Kind::Arrow, parts)
            }
            View::Record(labels, fields) => {
                let read = |&field: &Term| self.read_field(terms, field, reading);
                (Kind::Record(labels), fields.iter().map(read).collect())
            }
            _ => match self.hierarchy.class_of(terms, term) {
                Some(class) => (Kind::Class(class), self.read_arguments(terms, term, reading)),
                // `Bot`. What is no type at all has been refused before.
                None => return Set::NOTHING,
            },
        };
        self.sets.node(kind, &parts)
    }

    pub(super) fn read_field(&mut self, terms: &Terms, field: Term, reading: &Reading) -> Set {
        if let View::Optional(inner) = terms.view(field) {
            let inner = self.read(inner, reading);
            return self.sets.any(&[inner, Set::ABSENT]);
        }
        let set = self.read(field, reading);
        let is_atom = |set: Set| {
            let is_formula =
                matches!(self.sets.kind(set), Kind::All | Kind::Knot | Kind::Variable(_));
            !set.is_complement() && !is_formula
        };
        let is_present = is_atom(set)
            || self.sets.is_union(set) && self.sets.parts(set).iter().all(|&part| is_atom(!part));
        if is_present { set } else { self.sets.all(&[set, !Set::ABSENT]) }
    }

    /// The two ends of each argument of a class.
    fn read_arguments(&mut self, terms: &Terms, class: Term, reading: &Reading) -> Sets {
        let (mut ends, flipped) = (Sets::new(), reading.flipped());
        for (at, &argument) in terms.parts(class).iter().enumerate() {
            let (lower, upper) = match terms.view(argument) {
                View::Range(lower, upper) => (lower, upper),
                _ => (argument, argument),
            };
            ends.extend(match terms.variance(class, at) {
                Variance::Covariant => [self.read(argument, reading); 2],
                Variance::Contravariant => [self.read(argument, &flipped); 2],
                Variance::Invariant => [self.read(lower, &flipped), self.read(upper, reading)],
            });
        }
        ends
    }
}
