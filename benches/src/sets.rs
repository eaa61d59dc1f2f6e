//! Problems whose types are sets. All but `nullable` are exponential if a type is multiplied out.

use fastrand::Rng;
use serde_json::{Map, Value, json};

use crate::problem;

fn each(count: usize, text: impl FnMut(usize) -> String) -> Vec<String> {
    (0..count).map(text).collect()
}

/// Flow typing: unions of forty classes and `None` are narrowed, read, stored in lists and
/// overloaded on.
pub(crate) fn nullable(size: usize, rng: &mut Rng) -> String {
    const CLASSES: usize = 40;
    /// Each step reads from so many of the latest variables.
    const IN_SIGHT: usize = 12;
    let (mut constraints, mut made) = (vec!["C0 <: 'v0".to_owned()], vec![0]);
    while constraints.len() < size {
        let recent = &made[made.len().saturating_sub(IN_SIGHT)..];
        let [a, b] = [(); 2].map(|()| format!("'v{}", recent[rng.usize(..recent.len())]));
        let [c, d] = [(); 2].map(|()| format!("C{}", rng.usize(..CLASSES)));
        let [v, t] = ["'v", "'t"].map(|letter| format!("{letter}{}", constraints.len()));
        made.push(constraints.len());
        constraints.extend(match rng.u8(..9) {
            0 => vec![format!("{c} | None <: {v}")],
            1 => vec![format!("{c} <: {v}")],
            2 => vec![format!("{a} <: {v}"), format!("{b} <: {v}")],
            3 => vec![format!("{a} & ~None <: {v}"), format!("{v} <: Node")],
            4 => vec![format!("{a} & ({c} | {d} | None) <: {v}")],
            5 => vec![format!("{a} & ~None <: {{next: {v}}}")],
            6 => vec![format!("{a} <: {t} | None"), format!("{t} <: {v}")],
            7 => vec![
                format!("{a} <: {t}"),
                format!("List[{t}] <: {t}s"),
                format!("{t}s <: {{get: Int -> {v}}}"),
            ],
            _ => vec![format!("((None, Int) -> None) & ((Node, Int) -> {c}) <: ({a}, Int) -> {v}")],
        });
    }
    let mut order = unrelated(["None".into(), "Int".into()]);
    order.extend((0..CLASSES).map(|at| (format!("C{at}"), json!(["Node"]))));
    let mut inherits = vec!["List['t] <: Seq['t]".into(), "Seq['t] <: {get: Int -> 't}".into()];
    inherits
        .extend(each(CLASSES, |at| format!("C{at} <: {{next: C{} | None}}", (at + 1) % CLASSES)));
    let theory = json!({
        "sets": true, "order": order, "constructors": {"List": ["="], "Seq": ["+"]},
        "interfaces": ["Seq"], "final": ["None"], "inherits": inherits,
    });
    problem(&theory, &constraints)
}

fn unrelated(names: impl IntoIterator<Item = String>) -> Map<String, Value> {
    names.into_iter().map(|name| (name, json!([]))).collect()
}

/// One union of `size` events. Each is built, and each is told apart again.
pub(crate) fn unions(size: usize, rng: &mut Rng) -> String {
    let members = each(size, |at| format!("E{at} * {{f{at}: Int}}"));
    let mut constraints = each(size, |at| format!("{} <: 'event", members[at]));
    rng.shuffle(&mut constraints);
    constraints.push("'event <: Event".into());
    constraints.extend(each(size, |at| format!("'event & E{at} * Top <: Top * {{f{at}: 'r{at}}}")));
    let order = unrelated(each(size, |at| format!("E{at}")).into_iter().chain(["Int".into()]));
    let alias = format!("Event = {}", members.join(" | "));
    problem(&json!({"sets": true, "order": order, "aliases": [alias]}), &constraints)
}

/// An intersection of `size` arrows, and as many calls, each with one of two literals.
pub(crate) fn dispatch(size: usize, rng: &mut Rng) -> String {
    let alias = format!("On = {}", each(size, |at| format!("((L{at}, Int) -> R{at})")).join(" & "));
    let calls = each(size, |at| format!("On <: (L{at} | L{}, Int) -> 'r{at}", rng.usize(..size)));
    let mut order = unrelated(each(size, |at| format!("R{at}")).into_iter().chain(["Int".into()]));
    order.extend((0..size).map(|at| (format!("L{at}"), json!(["Str"]))));
    problem(&json!({"sets": true, "order": order, "aliases": [alias]}), &calls)
}

/// A match on `size` booleans, with one case for each being true and one for none, covers them all.
pub(crate) fn patterns(size: usize, rng: &mut Rng) -> String {
    let tuple = |item: &dyn Fn(usize) -> &'static str| each(size, |at| item(at).into()).join(" * ");
    let mut cases = each(size, |place| tuple(&|at| if at == place { "True" } else { "Top" }));
    cases.push(tuple(&|_| "False"));
    rng.shuffle(&mut cases);
    let constraints = [
        format!("{} <: 'subject", tuple(&|_| "Bool")),
        format!("'subject <: {}", cases.join(" | ")),
    ];
    problem(&json!({"sets": true, "aliases": ["Bool = True | False"]}), &constraints)
}

/// `size` conditionals in a row each give an object one of two fields.
pub(crate) fn branches(size: usize, _: &mut Rng) -> String {
    let step = |at| format!("'x{at} & {{f{at}: Int}} | 'x{at} & {{g{at}: Str}} <: 'x{}", at + 1);
    let uses = [
        format!("'x{size} <: {{id: Int}}"),
        format!("'x{size} <: {{f{0}: Int}} | {{g{0}: Str}}", size / 2),
    ];
    let constraints = [&["{id: Int} <: 'x0".into()], &each(size, step)[..], &uses].concat();
    problem(&json!({"sets": true}), &constraints)
}
