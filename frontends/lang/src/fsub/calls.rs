//! Calls, and the type arguments that they leave out.

use hmx::local::CallError;
use hmx::syntax::Written;
use hmx::{Cause, Direction, Term, View};

use super::proposals::{Proposal, advice};
use super::{Checker, noted};
use crate::ast::{Expr, ExprId, Span};
use crate::outcome::{Checked, Complaint};

pub(super) struct Call<'a> {
    pub(super) expr: ExprId,
    pub(super) callee: ExprId,
    pub(super) brackets: &'a Span,
    pub(super) arguments: &'a [ExprId],
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        call: &Call<'_>,
        written: Option<&[Written]>,
        prototype: Term,
    ) -> Checked<Term> {
        let callee = self.infer(call.callee, self.hole)?;
        let function = self.kernel.expose(callee);
        let explicit: Option<Vec<Term>> =
            written.map(|all| all.iter().map(|one| self.annotation(one)).collect()).transpose()?;
        let (binders, parameters) = match self.kernel.view(function) {
            View::Bot => {
                for &argument in call.arguments {
                    self.infer(argument, Term::TOP)?;
                }
                return Ok(Term::BOT);
            }
            View::Function(function) => (function.bounds.len(), function.parameters.len()),
            _ => return Err(self.about_callee(call, callee, "is no function").into()),
        };
        for (wanted, given, noun) in [
            (parameters, call.arguments.len(), "argument"),
            (binders, explicit.as_ref().map_or(binders, Vec::len), "type argument"),
        ] {
            if wanted != given {
                let complaint = self.about_callee(
                    call,
                    callee,
                    &format!("takes {}, not {given}", count(wanted, noun)),
                );
                let left_out = parameters == call.arguments.len() && binders == 0;
                let help = left_out.then(|| {
                    "annotate it with its type parameters where it is defined: fun['a](...)".into()
                });
                return Err(Complaint { help, ..complaint }.into());
            }
        }
        let type_arguments = match explicit {
            None if binders > 0 => {
                return self.infer_type_arguments(call, function, binders, prototype);
            }
            explicit => explicit.unwrap_or_default(),
        };
        for (at, (&argument, written)) in
            type_arguments.iter().zip(written.unwrap_or_default()).enumerate()
        {
            let bound = self.kernel.open(function, at, &type_arguments);
            if !self.kernel.is_subtype(argument, bound) {
                let message = format!(
                    "the type argument {} is not below its bound {}",
                    self.show(argument),
                    self.show(bound)
                );
                return Err(Complaint::new(message, written.span()).into());
            }
        }
        self.arguments(call, function, &type_arguments)?;
        Ok(self.kernel.open(function, binders + parameters, &type_arguments))
    }

    fn about_callee(&mut self, call: &Call<'_>, callee: Term, fault: &str) -> Complaint {
        let span = self.program.span(call.callee);
        let (text, ty) = (self.program.excerpt(span.clone()), self.show(callee));
        Complaint {
            label: format!("this has type {ty}"),
            ..Complaint::new(format!("{text} {fault}"), span)
        }
    }

    /// Types each argument once, against its parameter with these type arguments or holes.
    fn arguments(
        &mut self,
        call: &Call<'_>,
        function: Term,
        type_arguments: &[Term],
    ) -> Checked<Vec<Term>> {
        let argument = |(at, &argument): (usize, &ExprId)| {
            let prototype = self.kernel.open(function, type_arguments.len() + at, type_arguments);
            self.infer(argument, prototype).map_err(|stop| {
                noted(stop, "this function expects it", self.program.span(call.callee))
            })
        };
        call.arguments.iter().enumerate().map(argument).collect()
    }

    /// The paper's rule (app).
    fn infer_type_arguments(
        &mut self,
        call: &Call<'_>,
        function: Term,
        binders: usize,
        prototype: Term,
    ) -> Checked<Term> {
        let (span, program) = (self.program.span(call.expr), self.program);
        let name = || program.excerpt(program.span(call.callee).start..call.brackets.start);
        let unknown = || advice(&name(), &vec!["TYPE"; binders].join(", "));
        if !self.kernel.parts(function)[..binders].iter().all(|&bound| self.kernel.is_closed(bound))
        {
            let message = format!(
                "the type arguments of {} cannot be inferred, because their bounds depend on each other",
                name()
            );
            return Err(Complaint::new(message, span).with_help(unknown()).into());
        }
        let arguments = self.arguments(call, function, &vec![self.hole; binders])?;
        let expected = self.loosest(prototype, Direction::Up, &mut Default::default());
        let solved =
            self.kernel.type_arguments(function, &arguments, expected).map_err(|error| {
                let (argument, why) = match error {
                    CallError::Mismatch { argument, cause, .. } => (argument, self.why(&cause)),
                    _ => (None, String::new()),
                };
                let (fits, label) = match argument {
                    Some(at) => (
                        "this argument".into(),
                        format!("this has type {}", self.show(arguments[at])),
                    ),
                    None => (format!("the expected type {}", self.show(prototype)), String::new()),
                };
                let place = argument.map_or(span.clone(), |at| program.span(call.arguments[at]));
                let related = vec![(
                    format!("this has type {}", self.show(function)),
                    program.span(call.callee),
                )];
                // A function among the arguments may have left out type parameters that it now lacks.
                let within = &program.expressions[call.callee.0 + 1..call.expr.0];
                let help =
                    within.iter().any(|(expr, _)| matches!(expr, Expr::Fun { .. })).then(unknown);
                Complaint {
                    label,
                    related,
                    help,
                    ..Complaint::new(
                        format!("no type arguments of {} fit {fits}{why}", name()),
                        place,
                    )
                }
            })?;
        if let Some(ambiguity) =
            solved.ambiguities.first().filter(|_| !self.options.least_if_ambiguous)
        {
            let (lower, upper) = (self.show(ambiguity.lower), self.show(ambiguity.upper));
            let position =
                if binders == 1 { String::new() } else { format!(" {}", ambiguity.parameter + 1) };
            let message = format!(
                "no type argument{position} of {} is best: each type from {lower} to {upper} gives another result",
                name()
            );
            let mut greatest = solved.type_arguments.clone();
            for ambiguity in &solved.ambiguities {
                greatest[ambiguity.parameter] = ambiguity.upper;
            }
            let candidates = [&solved.type_arguments, &greatest].map(|arguments| {
                let shown: Vec<String> = arguments.iter().map(|&one| self.show(one)).collect();
                shown.join(", ")
            });
            let (brackets, callee) = (call.brackets.clone(), name());
            self.proposals.push(Proposal { call: span.clone(), brackets, callee, candidates });
            return Err(Complaint::new(message, span).with_help(unknown()).into());
        }
        self.insert_type_arguments(call.brackets, &solved.type_arguments)?;
        self.fit(solved.result, prototype, Direction::Up).ok_or_else(|| {
            self.mismatch(call.expr, solved.result, prototype).with_help(unknown()).into()
        })
    }

    fn why(&mut self, cause: &Cause) -> String {
        match *cause {
            Cause::Flow { sub, sup } => {
                format!(": {} is no subtype of {}", self.show(sub), self.show(sup))
            }
            Cause::MissingField { record, label } => {
                format!(": {} has no field `{}`", self.show(record), self.kernel.label_name(label))
            }
            Cause::Different { left, right } => format!(
                ": {} and {} would have to be the same type",
                self.show(left),
                self.show(right)
            ),
            Cause::Escape { .. } => ": a type parameter would escape its function".into(),
            _ => String::new(),
        }
    }
}
