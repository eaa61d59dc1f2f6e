//! What a caller may not expect of an answer that is right.

use crate::{Features, Model, Problem};

/// Remarks on a model of this problem, for people. There is one if the model uses `Top` though the
/// theory was not given it, which happens because `local` always has `Top`.
pub fn warnings(problem: &Problem, model: &Model) -> Vec<String> {
    // Only `local` says whether a model is best.
    if problem.theory().has_top() || model.best.is_none() {
        return Vec::new();
    }
    let values = model.values(problem).into_iter().map(|(_, value)| value);
    let mut values = values.chain(model.witnesses(problem).into_iter().map(|(_, value)| value));
    if !values.any(|value| problem.features(value).contains(Features::TOP)) {
        return Vec::new();
    }
    vec!["the model uses Top, which the local back end always has; set \"top\": true if that is meant".into()]
}
