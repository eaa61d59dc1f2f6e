//! Programs for `solve infer`. The size counts definitions or calls.

use fastrand::Rng;

/// Definitions of three kinds, `u`, `h` and `n`. Capital letters stand for recent ones.
fn definitions(size: usize, rng: &mut Rng, bodies: [&[&str]; 3]) -> String {
    let mut text = String::from(
        "let u0 = fun x -> x\nlet h0 = fun f -> fun x -> f x\nlet n0 = fun x -> x + 1\n",
    );
    let mut counts = [1usize; 3];
    for _ in 3..size {
        let kind = rng.usize(0..3);
        text += &format!("let {}{} = ", &"uhn"[kind..=kind], counts[kind]);
        for c in bodies[kind][rng.usize(0..bodies[kind].len())].chars().chain(['\n']) {
            text.push(c.to_ascii_lowercase());
            text.extend(
                "UHN".find(c).map(|used| counts[used].saturating_sub(rng.usize(1..=5)).to_string()),
            );
        }
        counts[kind] += 1;
    }
    text
}

const IDENTITIES: &[&str] =
    &["fun x -> U (U x)", "fun x -> H U x", "fun x -> if true then U x else U x"];

/// Polymorphic definitions that each use earlier ones twice. OCaml accepts them too.
pub(crate) fn polymorphic(size: usize, rng: &mut Rng) -> String {
    let appliers = &["fun f -> fun x -> H f (U x)", "fun f -> fun x -> U (H (H f) x)"];
    definitions(
        size,
        rng,
        [
            IDENTITIES,
            appliers,
            &["fun x -> H N (N x)", "fun x -> if U true then N x else U (x + 2)"],
        ],
    )
}

/// The same with simple types, for strictness analysis.
pub(crate) fn simple(size: usize, rng: &mut Rng) -> String {
    let appliers = &[
        "fun f -> fun x -> H f (U x)",
        "fun f -> let rec go x = if f x < 1 then H (H f) x else go (x - 1) in go",
    ];
    definitions(
        size,
        rng,
        [IDENTITIES, appliers, &["fun x -> H N (N x)", "fun x -> if U 1 < 2 then N x else 0"]],
    )
}

const GENERICS: &str = "base Int <: Real
val id : forall 'a. 'a -> 'a
val max : forall 'a <: Real. ('a, 'a) -> 'a
val pair : forall 'a, 'b. ('a, 'b) -> {first: 'a, second: 'b}
val withInt : forall 'b. (Int -> 'b) -> 'b
";

/// F<: definitions, with four calls each that leave out their type arguments.
pub(crate) fn local_calls(size: usize, rng: &mut Rng) -> String {
    let definition = |at: usize| {
        format!(
            "let v{at} = withInt(fun(x) -> max(x, pair(id(v{}), true).first))\n",
            rng.usize(0..at)
        )
    };
    format!("{GENERICS}let v0 = 1\n{}", (1..=size / 4).map(definition).collect::<String>())
}

/// One F<: expression of nested calls.
pub(crate) fn local_nest(size: usize, _: &mut Rng) -> String {
    format!("{GENERICS}let it = {}1{}\n", "max(1, ".repeat(size), ")".repeat(size))
}

/// One record of `size` fields, and a definition that selects each.
pub(crate) fn wide_record(size: usize, _: &mut Rng) -> String {
    let fields: Vec<String> = (0..size).map(|at| format!("f{at} = {at}")).collect();
    let selections: String = (0..size).map(|at| format!("let v{at} = wide.f{at}\n")).collect();
    format!("let wide = {{{}}}\n{selections}", fields.join("; "))
}
