//! The set that a term stands for, under a model.

use solver_core::util::deep;
use solver_core::{Direction, Features, Term, Terms, Variance, View};

use super::Checker;
use super::formulas::{Kind, Set, Sets};

/// Where a term is from, and which way its ranges are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Reading<'a> {
    /// `?` and each parameter of a class take the end that moves the whole term this way.
    pub(super) toward: Direction,
    /// For a term of the hierarchy, the two ends of each argument of its class.
    pub(super) arguments: Option<&'a [Set]>,
}

impl Reading<'_> {
    fn flipped(self) -> Self {
        Reading { toward: self.toward.flip(), ..self }
    }

    fn end(self, lower: Set, upper: Set) -> Set {
        if self.toward == Direction::Up { upper } else { lower }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn read(&mut self, term: Term, reading: Reading<'a>) -> Set {
        let terms = if reading.arguments.is_some() { self.hierarchy.terms() } else { self.terms };
        let term = match (term.as_var(), reading.arguments) {
            (Some(var), Some(ends)) => {
                return reading.end(ends[2 * var.index()], ends[2 * var.index() + 1]);
            }
            (Some(var), None) if !terms.is_universal(term) => self.model.get(var).unwrap_or(term),
            _ => term,
        };
        let is_own = reading.arguments.is_none() || term.as_compound().is_none();
        if let Some(&set) = self.read_one_way.get(&term).filter(|_| is_own) {
            return set;
        }
        let is_one_way = is_own && !terms.features(term).contains(Features::DYNAMIC);
        let reading = self.narrowed(terms, term, reading);
        if !is_one_way && let Some(&set) = self.read.get(&(term, reading)) {
            return set;
        }
        let note = |checker: &mut Self, set: Set| match is_one_way {
            true => *checker.read_one_way.entry(term).or_insert(set),
            false => *checker.read.entry((term, reading)).or_insert(set),
        };
        // Every cycle passes a recursive type or a bound.
        let is_bounded = term.as_var().is_some_and(|var| terms.bound(var).is_some());
        if is_bounded || terms.unfold(term) != term {
            let knot = self.sets.knot();
            note(self, knot);
            let body = deep(|| self.read_afresh(terms, term, reading));
            self.sets.tie(knot, body);
            return knot;
        }
        let set = deep(|| self.read_afresh(terms, term, reading));
        note(self, set)
    }

    /// Forgets the arguments that a recursive member lacks, so that its uses are one set.
    fn narrowed(&self, terms: &Terms, term: Term, reading: Reading<'a>) -> Reading<'a> {
        let Some(ends) = reading.arguments.filter(|_| terms.unfold(term) != term) else {
            return reading;
        };
        let mut kept = Sets::new();
        for at in terms.variables_in(&[term]).into_iter().map(|var| 2 * var.index()) {
            kept.resize(kept.len().max(at + 2), Set::NOTHING);
            kept[at..at + 2].copy_from_slice(&ends[at..at + 2]);
        }
        let has_range = kept.chunks(2).any(|ends| ends[0] != ends[1]);
        let toward = if has_range { reading.toward } else { Direction::Up };
        Reading { toward, arguments: Some(self.sets.keep(&kept)) }
    }

    fn read_afresh(&mut self, terms: &'a Terms, term: Term, reading: Reading<'a>) -> Set {
        let mut each = |parts: &[Term], reading: Reading<'a>| -> Sets {
            parts.iter().map(|&part| self.read(part, reading)).collect()
        };
        let (kind, parts) = match terms.view(term) {
            View::Top => return Set::EVERYTHING,
            View::Bot => return Set::NOTHING,
            View::Dynamic => return reading.end(Set::NOTHING, Set::EVERYTHING),
            View::Rec(body) => return self.read(body, reading),
            View::Not(operand) => return !self.read(operand, reading.flipped()),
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
                let mut parts = each(function.parameters, reading.flipped());
                parts.push(self.read(function.result, reading));
                (Kind::Arrow, parts)
            }
            View::Record(labels, fields) => {
                let read = |&field: &Term| self.read_field(terms, field, reading);
                (Kind::Record(labels), fields.iter().map(read).collect())
            }
            _ => match self.hierarchy.class_of(terms, term) {
                Some(class) => (Kind::Class(class), self.read_arguments(terms, term, reading)),
                None => {
                    self.has_met_no_set = true;
                    return Set::NOTHING;
                }
            },
        };
        self.sets.node(kind, &parts)
    }

    pub(super) fn read_field(&mut self, terms: &Terms, field: Term, reading: Reading<'a>) -> Set {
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
    fn read_arguments(&mut self, terms: &Terms, class: Term, reading: Reading<'a>) -> Sets {
        let (mut ends, flipped) = (Sets::new(), reading.flipped());
        for (at, &argument) in terms.parts(class).iter().enumerate() {
            let (lower, upper) = match terms.view(argument) {
                View::Range(lower, upper) => (lower, upper),
                _ => (argument, argument),
            };
            ends.extend(match terms.variance(class, at) {
                Variance::Covariant => [self.read(argument, reading); 2],
                Variance::Contravariant => [self.read(argument, flipped); 2],
                Variance::Invariant => [self.read(lower, flipped), self.read(upper, reading)],
            });
        }
        ends
    }
}
