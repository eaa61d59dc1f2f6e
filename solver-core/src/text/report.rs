//! The default wording of a conflict.

use std::fmt::{self, Write};

use crate::driver::Conflict;
use crate::language::{Choice, Direction, Printer, Problem, Role, Step, Term, Var, Variance, View};
use crate::meaning::{Cause, Meaning, Rejection};
use crate::util::{is_cold, warm};

/// Lists in a message are cut off after this many members.
const LONGEST_LIST: usize = 8;

/// So many alternatives have a line of their own, which is enough for all the numeric types.
const MOST_REJECTIONS: usize = 16;

/// A [`Conflict`] in English. To word it otherwise, read the conflict's fields instead.
#[derive(Clone, Debug)]
pub struct Report<'a> {
    problem: &'a Problem,
    conflict: &'a Conflict,
    /// Writes the terms. Use it to [`rename`](Printer::rename) variables.
    pub printer: Printer<'a>,
}

impl<'a> Report<'a> {
    /// The report on a conflict of this problem.
    pub fn new(problem: &'a Problem, conflict: &'a Conflict) -> Self {
        let mut printer = Printer::brief(problem);
        let letters =
            (0..).map(Printer::letter).filter(|letter| problem.find_var(letter).is_none());
        for (var, letter) in in_need_of_names(problem, conflict).into_iter().zip(letters) {
            printer.rename(var, letter);
        }
        Report { problem, conflict, printer }
    }

    /// One sentence that says what goes wrong, and where in the types.
    pub fn message(&self) -> String {
        let mut message = self.placed(&self.conflict.cause, &self.conflict.place);
        if let Some(hint) =
            self.meaning().hint(self.problem, &self.conflict.cause, &self.conflict.core)
        {
            _ = write!(message, "; {hint}");
        }
        message
    }

    /// Why one alternative of the conflict's failed choice does not fit.
    pub fn rejection(&self, rejection: &Rejection) -> String {
        let Rejection { alternative: number, cause, place } = rejection;
        let choice = failed_choice(self.problem, self.conflict);
        let alternative = choice.and_then(|choice| choice.alternatives().get(*number));
        let shown = alternative.map(|it| format!(" ({})", self.printer.alternative(it)));
        format!(
            "with alternative {number}{}, {}",
            shown.unwrap_or_default(),
            self.placed(cause, place)
        )
    }

    /// For a failed choice, a line for each alternative but the nearest, which the message has. The
    /// last line of a long list counts those that it leaves out.
    pub fn other_rejections(&self) -> Vec<String> {
        let Cause::NoAlternative { nearest, .. } = &self.conflict.cause else { return Vec::new() };
        let others = nearest.get(1..).unwrap_or_default();
        let mut lines: Vec<String> =
            others.iter().take(MOST_REJECTIONS).map(|it| self.rejection(it)).collect();
        if others.len() > MOST_REJECTIONS {
            lines.push(format!("and {} more", others.len() - MOST_REJECTIONS));
        }
        lines
    }

    /// The same in the terms of the method, where those say more: the fence that is too short.
    pub fn detail(&self) -> Option<String> {
        let Cause::Fence { from, to, first, length, distance } = self.conflict.cause else {
            return None;
        };
        let (article, kind) = if first == Direction::Up { ("an", "up") } else { ("a", "down") };
        let (from, to) = (self.printer.term(from), self.printer.term(to));
        let distance = distance.map_or("infinite".to_owned(), |distance| distance.to_string());
        Some(format!(
            "{article} {kind}-fence of length {length} links {from} to {to}, but their {kind}-distance in the order is {distance}"
        ))
    }

    /// For hmx's writer: fetches what these steps will read. Those of a long path lie all over memory.
    #[doc(hidden)]
    pub fn warm_steps(&self, steps: &[usize]) {
        let constraints = self.problem.constraints();
        if is_cold(constraints) {
            warm(constraints, steps.iter().copied());
            let run = steps.iter().filter_map(|&index| constraints.get(index));
            self.problem.warm_names(self.problem.near_the_top(run).into_iter());
        }
    }

    /// Appends a constraint with its origin, as one of the conflict's [`steps`](Conflict::steps).
    pub fn write_step(&self, text: &mut String, index: usize) {
        self.printer.write_entry(text, self.problem, index);
        if let Some(origin) = self.problem.origin(index) {
            _ = write!(text, "  (from {origin})");
        }
    }

    fn meaning(&self) -> &dyn Meaning {
        &*self.conflict.wording.0
    }

    fn placed(&self, cause: &Cause, place: &[Step]) -> String {
        let mut message = self.cause(cause);
        if !place.is_empty() {
            _ = write!(message, ", in {}", self.place(place));
        }
        message
    }

    fn no_alternative(&self, index: usize, nearest: &[Rejection]) -> String {
        let mut message = format!("no alternative of choice {index}");
        if let Some(origin) = self.problem.origin(index) {
            _ = write!(message, " (from {origin})");
        }
        message.push_str(" fits");
        let Some(first) = nearest.first() else { return message };
        _ = write!(message, ": {}", self.rejection(first));
        match self.problem.choice(index).map_or(1, |choice| choice.alternatives().len()) - 1 {
            0 => {}
            1 => message.push_str("; the other comes no nearer"),
            others => _ = write!(message, "; the other {others} come no nearer"),
        }
        message
    }

    fn cause(&self, cause: &Cause) -> String {
        if let Some(own) = self.meaning().word(self.problem, cause, &self.printer) {
            return own;
        }
        let show = |term: &Term| self.printer.term(*term);
        let all = |terms: &[Term]| abridged(terms, ", ", show);
        match cause {
            Cause::NoAlternative { choice, nearest } => self.no_alternative(*choice, nearest),
            Cause::Inherited { sub, view, argument, inner } => {
                let class = match self.problem.view(*view) {
                    View::App(constructor, arguments)
                        if self.problem.variance(*view, *argument) != Variance::Covariant =>
                    {
                        let name = self.problem.theory().constructor_name(constructor);
                        let is_invariant =
                            self.problem.variance(*view, *argument) == Variance::Invariant;
                        let variance = if is_invariant { "invariant" } else { "contravariant" };
                        let there = if arguments.len() > 1 { " there" } else { "" };
                        format!(", and {name} is {variance}{there}")
                    }
                    _ => String::new(),
                };
                let (sub, view) = (show(sub), show(view));
                format!("{sub} is {} {view}{class}, so {}", article(&view), self.cause(inner))
            }
            Cause::Flow { sub, sup } => format!("{} flows into {}", show(sub), show(sup)),
            Cause::MissingField { record, label } => {
                format!("{} has no field `{}`", show(record), self.problem.label_name(*label))
            }
            Cause::Mismatch { left, right }
                if self.problem.is_universal(*left) && self.problem.is_universal(*right) =>
            {
                format!(
                    "{} and {} are unrelated, with no common supertype",
                    show(left),
                    show(right)
                )
            }
            Cause::Mismatch { left, right } => {
                format!("{} and {} would need the same shape", show(left), show(right))
            }
            Cause::Different { left, right } => {
                format!("{} and {} would have to be the same type", show(left), show(right))
            }
            Cause::Fence { from, to, first, length, distance } => {
                let relation = match (length, first, distance) {
                    (2, Direction::Up, _) => "have no common supertype",
                    (2, Direction::Down, _) => "have no common subtype",
                    (_, _, None) => "are linked by these constraints, but not by the order",
                    _ => "are further apart in the order than these constraints allow",
                };
                format!("{} and {} {relation}", show(from), show(to))
            }
            Cause::UnhandledTag { variant, tag } => {
                format!(
                    "{} does not take the tag `{}`",
                    show(variant),
                    self.problem.label_name(*tag)
                )
            }
            Cause::NoBound { operation, operand: Some(operand) } => {
                format!("{} needs base types, and {} is not one", show(operation), show(operand))
            }
            Cause::NoBound { operation, operand: None } => {
                let bound = match self.problem.view(*operation) {
                    View::Join(_) => "least common supertype",
                    _ => "greatest common subtype",
                };
                format!("the operands of {} have no {bound} among the base types", show(operation))
            }
            Cause::NoType { variable, lower, upper } => {
                let name =
                    variable.as_ref().map_or(String::new(), |var| format!(" for {}", show(var)));
                let sides = [("above", lower), ("below", upper)]
                    .into_iter()
                    .filter(|side| !side.1.is_empty());
                let sides: Vec<String> =
                    sides.map(|(side, terms)| format!("{side} {}", all(terms))).collect();
                format!("there is no type{name} that is {}", sides.join(" and "))
            }
            Cause::NoChoice { bases } => {
                format!("no choice of types meets all of these bounds by {} at once", all(bases))
            }
            Cause::Occurs { term, cycle } => {
                let place = if cycle.is_empty() { "itself".to_owned() } else { self.place(cycle) };
                format!("{} would have to be infinite: it recurs in {place}", show(term))
            }
            Cause::Escape { universal, unknown } => {
                format!("{} would escape its scope{}", show(universal), self.destination(*unknown))
            }
            Cause::Bits { sub, sup, .. } => format!("{} <: {} fails", show(sub), show(sup)),
            Cause::Own(fault) => format!("{}: {}", fault.kind, all(&fault.terms)),
            Cause::Other(message) => message.clone(),
        }
    }

    /// Where a variable escapes to, if the reader has a name for that.
    fn destination(&self, unknown: Term) -> String {
        let is_nameless = |var: Var| {
            self.problem.name(var).is_none() && self.printer.variable_name(var).starts_with('_')
        };
        if unknown.as_var().is_some_and(is_nameless) {
            return String::new();
        }
        format!(" into {}", self.printer.term(unknown))
    }

    /// Such as "field `x` of the argument".
    fn place(&self, path: &[Step]) -> String {
        let inside_out: Vec<Step> = path.iter().rev().copied().collect();
        abridged(&inside_out, " of ", |step| match *step {
            Step::Argument => "the argument".into(),
            Step::Result => "the result".into(),
            Step::Parameter(at) => format!("argument {}", at + 1),
            Step::Bound(at) => format!("the bound of type parameter {}", at + 1),
            Step::Item(at) => format!("item {}", at + 1),
            Step::Field(label) => format!("field `{}`", self.problem.label_name(label)),
            Step::Tag(tag) => format!("tag `{}`", self.problem.label_name(tag)),
            Step::TypeArgument(constructor, at) => {
                format!(
                    "argument {} of {}",
                    at + 1,
                    self.problem.theory().constructor_name(constructor)
                )
            }
        })
    }
}

fn failed_choice<'a>(problem: &'a Problem, conflict: &Conflict) -> Option<&'a Choice> {
    let Cause::NoAlternative { choice, .. } = conflict.cause else { return None };
    problem.choice(choice)
}

/// The type parameters of a function have no names of their own once it is opened. Nor have the
/// unknowns of a scheme's instance, which matters where the message quotes a choice.
fn in_need_of_names(problem: &Problem, conflict: &Conflict) -> Vec<Var> {
    let choice = failed_choice(problem, conflict);
    let quoted = choice.into_iter().flat_map(Choice::constraints);
    let mut roots: Vec<Term> = quoted.flat_map(|it| [it.left(), it.right()]).collect();
    roots.extend(conflict.cause.terms());
    let mut variables = problem.variables_in(&roots);
    variables.retain(|&var| {
        problem.role(var) == Role::Binder || choice.is_some() && problem.name(var).is_none()
    });
    variables
}

/// "a" or "an". A `U` is most often spoken as in "Unit" or "User".
fn article(name: &str) -> &'static str {
    let name = name.trim_start_matches('`').to_ascii_lowercase();
    let is_short_u = name.starts_with("up") || name.starts_with("un") && !name.starts_with("uni");
    if is_short_u || name.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" }
}

fn abridged<T>(items: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    let mut shown: Vec<String> = items.iter().take(LONGEST_LIST).map(show).collect();
    if items.len() > LONGEST_LIST {
        shown.push(format!("{} more", items.len() - LONGEST_LIST));
    }
    shown.join(separator)
}

/// The message, then each other rejected alternative and each step on a line of its own.
impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = self.message();
        for line in self.other_rejections() {
            _ = write!(text, "\n    {line}");
        }
        for &index in &self.conflict.steps {
            text.push_str("\n  ");
            self.write_step(&mut text, index);
        }
        f.write_str(&text)
    }
}
