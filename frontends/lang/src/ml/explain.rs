//! From a minimal core to the places in the program that take part.

use std::fmt;

use hmx::traits::Miss;
use hmx::{Cause, Conflict, Printer, Reason, Report, Step, Var};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::ast::{Definition, Expr, ExprId, Span};
use crate::outcome::Complaint;

/// An error names at most this many other places.
const MOST_NOTES: usize = 8;

/// Why a value's type is constrained.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Callee,
    Argument,
    Operand,
    Condition,
    Branch,
    Selection,
    /// The value is the result of one case of a function.
    Case,
    /// The value is a function by cases, whose argument must have one of their tags.
    Tags,
    Annotation,
    Recursion,
    /// The constraint is part of the value's own scheme.
    Scheme,
}

/// The origin of a constraint: a value, and the place that uses it.
#[derive(Clone, Debug)]
pub(super) struct Site {
    pub(super) value: ExprId,
    /// Where the name is bound that the value is, or is a call of.
    pub(super) defined: Option<Span>,
    pub(super) role: Role,
    pub(super) user: Span,
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.role {
            Role::Callee => "this call",
            Role::Argument => "this function",
            Role::Operand => "this operator",
            Role::Condition => "the condition of this `if`",
            Role::Branch => "this `if`",
            Role::Selection => "this selection",
            Role::Case => "this case",
            Role::Tags => "this function by cases",
            Role::Annotation => "this annotation",
            Role::Recursion => "this recursive definition",
            Role::Scheme => "the type of this name",
        })
    }
}

/// Gives each variable the name that the program has for it, or else a letter that is free.
pub(super) fn name_variables(
    printer: &mut Printer<'_>,
    variables: Vec<Var>,
    written: &FxHashMap<Var, String>,
) {
    let is_free = |letter: &String| !written.values().any(|name| name == letter);
    let mut letters = (0..).map(Printer::letter).filter(is_free);
    for var in variables {
        let name = written.get(&var).cloned().or_else(|| letters.next());
        printer.rename(var, name.unwrap_or_default());
    }
}

impl Checker<'_> {
    pub(super) fn explain(&self, conflict: &Conflict, definition: &Definition) -> Complaint {
        let problem = self.session.problem();
        let mut report = Report::new(problem, conflict);
        let mut variables = problem.variables_in(&conflict.cause.terms());
        // The program has no name for the unknown that a variable escapes into.
        if let Cause::Escape { universal, .. } = conflict.cause {
            variables = problem.variables_in(&[universal]);
        }
        name_variables(&mut report.printer, variables, &self.rigid_names);
        if Miss::of(&conflict.cause).is_some()
            && let Some(complaint) = self.explain_miss(conflict, report.message())
        {
            return complaint;
        }
        let sites: Vec<&Site> =
            conflict.steps.iter().filter_map(|&index| problem.origin(index)?.get()).collect();
        // A scheme's constraints pass a value on. It arises in the program's own text.
        let first = sites.iter().find(|site| site.role != Role::Scheme).or(sites.first());
        let (Some(first), Some(last)) = (first, sites.last()) else {
            return Complaint::new(report.message(), definition.name.span.clone());
        };
        let flows = matches!(
            conflict.cause,
            Cause::Flow { .. } | Cause::MissingField { .. } | Cause::UnhandledTag { .. }
        );
        let mut message = report.message();
        // A programmer has no use for the fence behind "no common supertype".
        if let (Cause::Fence { length: 2, .. }, Some(end)) =
            (&conflict.cause, message.rfind("type: "))
        {
            message.truncate(end + "type".len());
        }
        // Nor for a problem's key: the help names the option.
        if let Some(hint) = message.rfind("; types are finite") {
            message.truncate(hint);
        }
        let mut complaint =
            Complaint::new(message, self.program.span(self.part_at(first.value, &conflict.place)));
        complaint.label = if flows { "the value arises here" } else { "this takes part" }.into();
        if conflict.cause.reason() == Reason::Occurs && self.simple.is_none() {
            complaint.help =
                Some("types are finite without --recursive, which may or may not be enough".into());
        }
        let mut notes = vec![(
            format!("{last} {}", if flows { "rejects it" } else { "constrains it too" }),
            last.user.clone(),
        )];
        if !flows {
            notes.push((format!("{first} constrains it"), first.user.clone()));
        }
        let ends = [first, last].into_iter().filter_map(|site| site.defined.clone());
        notes.extend(
            ends.map(|span| {
                (format!("{} is bound here", &self.program.source[span.clone()]), span)
            }),
        );
        let others = sites
            .iter()
            .filter(|site| site.value != first.value)
            .map(|site| self.program.span(site.value));
        notes.extend(others.take(4 * MOST_NOTES).map(|span| {
            (if flows { "it passes through here" } else { "this takes part" }.into(), span)
        }));
        for (at, note) in notes.into_iter().enumerate() {
            let apart = |other: &Span| other.end <= note.1.start || note.1.end <= other.start;
            let is_new = at == 0
                || apart(&complaint.span) && complaint.related.iter().all(|other| apart(&other.1));
            if is_new && complaint.related.len() < MOST_NOTES {
                complaint.related.push(note);
            }
        }
        complaint
    }

    /// A missing instance is an error at the name whose scheme asks for it.
    fn explain_miss(&self, conflict: &Conflict, message: String) -> Option<Complaint> {
        let problem = self.session.problem();
        let site = |&index: &usize| problem.origin(index)?.get::<Site>();
        let is_predicate = |&&index: &&usize| problem.constraints()[index].goal().is_some();
        let needy = conflict.core.iter().rev().filter(is_predicate).find_map(site)?;
        let mut complaint = Complaint::new(message, self.program.span(needy.value));
        complaint.label = "this needs it".into();
        // A program states its givens in a `where` clause.
        if let Some((start, mend)) = complaint.message.split_once("; the given ")
            && let Some(goal) = mend.strip_suffix(" would mend it")
        {
            complaint.help = Some(format!("add {goal} to the `where` clause of the annotation"));
            complaint.message = start.to_owned();
        }
        for other in conflict.core.iter().filter_map(site) {
            let span = match other.role {
                Role::Annotation => other.user.clone(),
                _ => self.program.span(other.value),
            };
            let apart = |other: &Span| other.end <= span.start || span.end <= other.start;
            let is_new = apart(&complaint.span) && complaint.related.iter().all(|it| apart(&it.1));
            if is_new && complaint.related.len() < MOST_NOTES {
                complaint.related.push(("this takes part".into(), span));
            }
        }
        Some(complaint)
    }

    /// The error for the predicates at these indices, whose types nothing determines.
    pub(super) fn explain_ambiguity(&self, indices: &[usize]) -> Option<Complaint> {
        let problem = self.session.problem();
        let site = |&index: &usize| Some((index, problem.origin(index)?.get::<Site>()?.value));
        let mut uses = indices.iter().filter_map(site);
        let (index, first) = uses.next()?;
        let span = self.program.span(first);
        let what = match problem.constraints()[index].goal() {
            Some(goal) => {
                let mut printer = Printer::brief(problem);
                name_variables(&mut printer, problem.variables_in(&[goal]), &self.rigid_names);
                printer.term(goal)
            }
            None => "its traits".into(),
        };
        let name = self.program.excerpt(span.clone());
        let message =
            format!("this use of {name} is ambiguous: nothing picks an instance for {what}");
        let mut complaint =
            Complaint::new(message, span).with_help("annotate a type, as in (e : Int)");
        complaint.label = "its type is left open".into();
        let others = uses.filter(|&(_, other)| other != first).take(MOST_NOTES);
        let note = |(_, other)| ("so is the type of this".into(), self.program.span(other));
        complaint.related = others.map(note).collect();
        complaint.related.dedup();
        Some(complaint)
    }

    /// The part of a written record, variant, tuple or function that a conflict's place ends in.
    fn part_at(&self, whole: ExprId, place: &[Step]) -> ExprId {
        let enter = |expr: ExprId, step: &Step| match (&self.program[self.last_of(expr)], *step) {
            (Expr::Record(fields), Step::Field(label)) => fields
                .iter()
                .find(|field| self.program.text(&field.0) == self.session.label_name(label))
                .map(|field| field.1),
            (Expr::Tuple(items), Step::Item(at)) => items.get(at).copied(),
            (Expr::Tagged(tag, payload), Step::Tag(label)) => {
                (self.program.text(tag) == self.session.label_name(label)).then_some(*payload)
            }
            (Expr::Fun { body, .. }, Step::Result) => Some(*body),
            _ => None,
        };
        (0..place.len().min(MOST_NOTES))
            .find_map(|outer| place[outer..].iter().try_fold(whole, enter))
            .map_or(self.last_of(whole), |part| self.last_of(part))
    }

    /// The expression that gives a `let ... in` its value.
    fn last_of(&self, mut expr: ExprId) -> ExprId {
        while let Expr::Let(_, body) = self.program[expr] {
            expr = body;
        }
        expr
    }
}
