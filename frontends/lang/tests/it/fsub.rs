//! Colored inference on well-typed programs whose annotations are erased at random.

use fastrand::Rng;
use hmx_lang::{Options, System};

use crate::explicit::{Checker, Type, fresh, named};
use crate::{cases, infer_with};

const PRELUDE: &str = "val never : Bot
val id : forall 'a. 'a -> 'a
val pick : forall 'a <: Real. ('a, 'a) -> 'a
val apply : forall 'a, 'b. ('a -> 'b, 'a) -> 'b
val onInt : forall 'b. (Int -> 'b) -> {x: 'b}
val curry : forall 'a. 'a -> 'a -> 'a
val up : forall 'a, 'b <: 'a. 'b -> 'a
";

fn spell(ty: &Type) -> String {
    let list = |types: &[Type]| types.iter().map(spell).collect::<Vec<_>>().join(", ");
    match ty {
        Type::Named(name) => name.clone(),
        Type::Var(number, _) => format!("'t{number}"),
        Type::Record(fields) => format!(
            "{{{}}}",
            fields
                .iter()
                .map(|(label, field)| format!("{label}: {}", spell(field)))
                .collect::<Vec<_>>()
                .join(", ")
        ),
        Type::Fun(binders, parameters, result) if binders.is_empty() => {
            format!("(({}) -> {})", list(parameters), spell(result))
        }
        Type::Fun(binders, parameters, result) => {
            format!("(forall {}. ({}) -> {})", bounded(binders), list(parameters), spell(result))
        }
    }
}

fn bounded(binders: &[Type]) -> String {
    binders
        .iter()
        .map(|binder| format!("{} <: {}", spell(binder), spell(binder.bound())))
        .collect::<Vec<_>>()
        .join(", ")
}

/// Writes explicit programs. What may be erased stands between `«` and `»`.
struct Generator {
    rng: Rng,
    names: Vec<(String, Type)>,
    variables: Vec<Type>,
}

impl Generator {
    fn ty(&mut self, depth: u8) -> Type {
        match self.rng.u8(0..if depth == 0 { 4 } else { 8 }) {
            0 | 1 if !self.variables.is_empty() => {
                self.variables[self.rng.usize(0..self.variables.len())].clone()
            }
            0..4 => named(self.rng.choice(["Int", "Int", "Real", "Bool", "Top"]).unwrap()),
            4 => Type::Record(
                ["x", "y"]
                    .into_iter()
                    .skip(self.rng.usize(0..2))
                    .map(|label| (label.into(), self.ty(depth - 1)))
                    .collect(),
            ),
            roll => {
                let binders: Vec<Type> =
                    (roll == 7).then(|| fresh(self.ty(0))).into_iter().collect();
                self.variables.extend(binders.clone());
                let (parameters, result) = (
                    (0..self.rng.usize(0..3)).map(|_| self.ty(depth - 1)).collect(),
                    self.ty(depth - 1),
                );
                self.variables.truncate(self.variables.len() - binders.len());
                Type::Fun(binders, parameters, result.into())
            }
        }
    }

    /// An expression of any type, and that type.
    fn any(&mut self, depth: u8) -> (String, Type) {
        let (name, ty) = self.names[self.rng.usize(1..self.names.len())].clone();
        match ty.exposed() {
            Type::Fun(binders, parameters, result) if depth > 0 && self.rng.u8(0..5) > 0 => {
                let mut types: Vec<Type> = Vec::new();
                for binder in binders {
                    let (bound, candidate) =
                        (binder.bound().replace(&binders[..types.len()], &types), self.ty(1));
                    types.push(if candidate.is_below(&bound) { candidate } else { bound });
                }
                let arguments: Vec<String> = parameters
                    .iter()
                    .map(|parameter| self.below(&parameter.replace(binders, &types), depth - 1))
                    .collect();
                let brackets = if types.is_empty() {
                    String::new()
                } else {
                    format!("«[{}]»", types.iter().map(spell).collect::<Vec<_>>().join(", "))
                };
                (
                    format!("{name}{brackets}({})", arguments.join(", ")),
                    result.replace(binders, &types),
                )
            }
            Type::Record(fields) if fields.contains_key("y") => {
                (format!("{name}.y"), fields["y"].clone())
            }
            _ if depth > 0 => {
                let ty = self.ty(2);
                (format!("({} : {})", self.below(&ty, depth - 1), spell(&ty)), ty)
            }
            _ => (name, ty),
        }
    }

    fn below(&mut self, wanted: &Type, depth: u8) -> String {
        if let Some((text, _)) =
            (0..3).map(|_| self.any(depth)).find(|found| found.1.is_below(wanted))
        {
            return text;
        }
        match wanted {
            _ if depth > 0 && self.rng.u8(0..8) == 0 => format!(
                "(if true then {} else {})",
                self.below(wanted, depth - 1),
                self.below(wanted, depth - 1)
            ),
            Type::Record(fields) => format!(
                "{{{}}}",
                fields
                    .iter()
                    .map(|(label, field)| format!("{label} = {}", self.below(field, depth)))
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
            Type::Fun(..) => {
                let Type::Fun(binders, parameters, result) = wanted.replace(&[], &[]) else {
                    unreachable!()
                };
                let (names, variables) = (self.names.len(), self.variables.len());
                self.variables.extend(binders.clone());
                self.names.extend((names..).zip(parameters).map(|(at, ty)| (format!("p{at}"), ty)));
                let header =
                    |typed: bool| {
                        self.names[names..]
                            .iter()
                            .map(|(name, ty)| {
                                if typed { format!("{name}: {}", spell(ty)) } else { name.clone() }
                            })
                            .collect::<Vec<_>>()
                            .join(", ")
                    };
                let (typed, bare, body) = (header(true), header(false), self.below(&result, depth));
                self.names.truncate(names);
                self.variables.truncate(variables);
                let brackets = if binders.is_empty() {
                    String::new()
                } else {
                    format!("[{}]", bounded(&binders))
                };
                match binders.iter().any(|binder| body.contains(&spell(binder))) {
                    true => format!("(fun{brackets}({typed}) -> {body})"),
                    false => format!("(fun«{brackets}({typed})¦({bare})» -> {body})"),
                }
            }
            _ => ["1", "true", "never"]
                .into_iter()
                .zip(["Int", "Bool", "Bot"])
                .find(|(_, ty)| named(ty).is_below(wanted))
                .unwrap()
                .0
                .into(),
        }
    }
}

/// Keeps what is before `¦` in each marked stretch, or erases it for what is after.
fn erase(marked: &str, mut erased: impl FnMut() -> bool) -> String {
    let mut choose = |stretch: &str| {
        stretch.split('¦').nth(usize::from(erased())).unwrap_or_default().to_owned()
    };
    marked
        .split(['«', '»'])
        .enumerate()
        .map(|(at, text)| if at % 2 == 0 { text.into() } else { choose(text) })
        .collect()
}

#[test]
fn an_erased_program_asks_for_an_annotation_or_elaborates() {
    let mut options = Options::new(System::Local);
    options.elaborate = true;
    let (mut elaborated, mut asked) = (0, 0);
    for mut rng in cases(1500) {
        let (mut generator, mut marked) = (
            Generator {
                rng: rng.fork(),
                names: Checker::check(PRELUDE).names,
                variables: Vec::new(),
            },
            PRELUDE.to_owned(),
        );
        for at in 0..3 {
            let (text, ty) = generator.any(3);
            marked += &format!("let v{at} = {text}\n");
            generator.names.push((format!("v{at}"), ty));
        }
        let whole = erase(&marked, || false);
        Checker::check(&whole);
        for source in [whole.clone(), erase(&marked, || rng.u8(0..4) == 0), erase(&marked, || true)]
        {
            let inference = infer_with(&format!("base Int <: Real\n{source}"), &options);
            let asks = |error: &hmx_lang::Diagnostic| {
                source != whole
                    && error.help.as_ref().is_some_and(|help| help.starts_with("annotate"))
            };
            assert!(inference.errors.iter().all(asks), "{:?}\n{source}", inference.errors);
            let Some(program) = &inference.elaborated else {
                asked += 1;
                continue;
            };
            let claims: String = inference
                .bindings
                .iter()
                .map(|binding| format!("let claim = ({} : {})\n", binding.name, binding.ty))
                .collect();
            Checker::check(&format!("{}{claims}", program.trim_start_matches("base Int <: Real")));
            elaborated += usize::from(source != whole);
        }
    }
    assert!(elaborated > 300 && asked > 300, "{elaborated} {asked}");
}

#[test]
fn elaboration_renames_a_type_variable_that_hides_another() {
    let mut options = Options::new(System::Local);
    options.elaborate = true;
    let inference = infer_with(
        "val id : forall 'a. 'a -> 'a\nlet f = fun['a](x: 'a) -> fun['a](y: 'a) -> id(x) // outer",
        &options,
    );
    assert!(
        inference
            .elaborated
            .unwrap()
            .ends_with("fun['a](x: 'a) -> fun['b](y: 'b) -> id['a](x) // outer")
    );
}

#[test]
fn an_ambiguous_call_proposes_its_lower_bound_or_takes_it() {
    let (source, mut options) =
        ("val f : forall 'a. 'a -> 'a -> 'a\nlet g = f(1)", Options::new(System::Local));
    assert!(infer_with(source, &options).errors[0].help.as_ref().unwrap().ends_with("f[Int](...)"));
    options.least_if_ambiguous = true;
    assert_eq!(infer_with(source, &options).bindings[0].ty, "Int -> Int");
}
