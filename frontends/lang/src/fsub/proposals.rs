//! Type arguments to propose where none is best. One is proposed only if the program, with it
//! written in, has that error no more and no new one.

use crate::ast::Span;
use crate::outcome::Inference;

/// Trials may read this many bytes in all, or the program twice if that is more.
const TRIAL_BYTES: usize = 1 << 20;

/// A call without best type arguments.
pub(super) struct Proposal {
    pub(super) call: Span,
    /// Where the type arguments go.
    pub(super) brackets: Span,
    pub(super) callee: String,
    /// The least type arguments and the greatest, as they would be written.
    pub(super) candidates: [String; 2],
}

pub(super) fn advice(callee: &str, type_arguments: &str) -> String {
    format!("annotate the call with its type arguments: {callee}[{type_arguments}](...)")
}

/// Puts the first candidate that checks into the help of each proposal's error. `count_errors`
/// checks a program, and gives `None` if it cannot do so to the end.
pub(super) fn offer(
    proposals: &[Proposal],
    inference: &mut Inference,
    source: &str,
    count_errors: impl Fn(&str) -> Option<usize>,
) {
    let trials = (TRIAL_BYTES / source.len().max(1)).max(2);
    let errors = inference.errors.len();
    for Proposal { call, brackets, callee, candidates } in proposals.iter().take(trials / 2) {
        let checks = |candidate: &&String| {
            let (before, after) = (&source[..brackets.start], &source[brackets.end..]);
            count_errors(&format!("{before}[{candidate}]{after}")).is_some_and(|left| left < errors)
        };
        let error = inference.errors.iter_mut().find(|error| error.location.span == *call);
        if let (Some(error), Some(candidate)) = (error, candidates.iter().find(checks)) {
            error.help = Some(advice(callee, candidate));
        }
    }
}
