//! What a caller may not expect of an answer that is right.

mod wide_joins;

use crate::{Features, Model, Printer, Problem};

/// Remarks on a model of this problem, for people. There is one if the model uses a `Top` or `Bot`
/// that only `local` has brought in, and one for each constructor that is also used as a base type.
/// There is also one if a known base passes only because a join is wider than each of its operands.
pub fn warnings(problem: &Problem, model: &Model) -> Vec<String> {
    let mut warnings = Vec::new();
    // Only `local` says whether a model is best.
    if model.best.is_some() {
        let used = features_of_values(problem, model);
        if used.contains(Features::TOP) && !problem.theory().has_top() {
            warnings.push(unasked("Top", "top"));
        }
        if used.contains(Features::BOT) && is_local_by_arity(problem) {
            warnings.push(unasked("Bot", "bot"));
        }
    }
    let theory = problem.theory();
    for constructor in theory.constructors() {
        let name = theory.constructor_name(constructor);
        if theory.order().find(name).is_some() {
            warnings.push(format!(
                "{name} without arguments is read as a base type, unrelated to {name}[...]"
            ));
        }
    }
    if let Some((base, join)) = wide_joins::find(problem, model) {
        let [base, join] = [base, join].map(|term| Printer::brief(problem).term(term));
        warnings.push(format!(
            "{base} is below {join} only because `|` is a join, which is wider than its operands; \
             set \"sets\": true for a union"
        ));
    }
    warnings
}

fn unasked(name: &str, key: &str) -> String {
    format!(
        "the model uses {name}, which the local back end always has; \
         set \"{key}\": true if that is meant"
    )
}

fn features_of_values(problem: &Problem, model: &Model) -> Features {
    let mut features = Features::empty();
    for (_, value) in model.values(problem) {
        features |= problem.features(value);
    }
    for (_, value) in model.witnesses(problem) {
        features |= problem.features(value);
    }
    features
}

/// Whether nothing but a function without exactly one parameter has led to `local`. Whoever asks
/// for local inference expects `Bot`, which is its value for all that nothing flows into.
fn is_local_by_arity(problem: &Problem) -> bool {
    if problem.backend.is_some() || problem.result.is_some() || problem.theory().has_bot() {
        return false;
    }
    let mut features = Features::empty();
    for constraint in problem.constraints() {
        features |= problem.features(constraint.left()) | problem.features(constraint.right());
    }
    features.contains(Features::POLYMORPHISM)
        && !features.intersects(Features::BOT | Features::TYPE_PARAMETERS)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_base_that_only_a_join_lets_pass_gets_a_warning() {
        let order = r#""order": {"Int": ["Object"], "Str": ["Object"], "None": ["Object"]}"#;
        for (constraints, warns) in [
            (&["Str <: Int | None"][..], true),
            (&["Str | Int <: 'x", "'x <: 'y", "'y <: Int | None"], true),
            (&["{a: Str} <: 'x", "'x <: {a: Int | None}"], true),
            (&["Int | None -> Int <: Str -> Int"], true),
            (&["'x = Int", "Str <: 'x | None"], true),
            (&["Int <: Int | None"], false),
            (&["Int | None <: 'x", "'x <: Int | None"], false),
            (&["Str <: Object", "Int | None <: Object"], false),
        ] {
            let text = format!("{{{order}, \"constraints\": {constraints:?}}}");
            let mut problem = crate::json::read_problem(&text).unwrap();
            let answer = crate::solve(&mut problem).unwrap();
            let warnings = super::warnings(&problem, answer.model().unwrap());
            let expected = |it: &String| it.starts_with("Str is below") && it.contains("\"sets\"");
            assert_eq!(warnings.len(), usize::from(warns), "{constraints:?}");
            assert!(warnings.iter().all(expected), "{warnings:?}");
        }
    }
}
