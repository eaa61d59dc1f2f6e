//! Problems with records and functions.

use std::collections::VecDeque;
use std::rc::Rc;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::{numbers, problem};

/// Many records into one variable and many out: the transitive closure is quadratic.
pub(crate) fn hub(size: usize, _: &mut Rng) -> String {
    let lows = (0..size / 2).map(|at| format!("{{x: 'a{at}, f{at}: Bool}} <: 'hub"));
    let highs = (0..size / 2).map(|at| format!("'hub <: {{x: 'b{at}}}"));
    let constraints: Vec<String> = ["Nat <: 'a0".into()]
        .into_iter()
        .chain(lows)
        .chain(highs)
        .chain(["'b0 <: Int".into()])
        .collect();
    problem(&json!({"order": numbers()}), &constraints)
}

/// Types that double `size` times: only a model with sharing can be printed.
pub(crate) fn doubling(size: usize, _: &mut Rng) -> String {
    let steps = (0..size).flat_map(|at| {
        [
            format!("'t{} <: {{l: 't{at}, r: 't{at}}}", at + 1),
            format!("'u{} = 'u{at} * 'u{at}", at + 1),
        ]
    });
    problem(
        &json!({}),
        &["'t0 <: Int".into(), "Int <: 'u0".into()]
            .into_iter()
            .chain(steps)
            .collect::<Vec<String>>(),
    )
}

/// `calls`, with a cycle through a contravariant field at its end.
pub(crate) fn hidden_occurs(size: usize, rng: &mut Rng) -> String {
    let mut calls = Calls::new(size, rng, false);
    calls.constraints.extend(
        [
            "'p <: {x: 'q} -> Int",
            "{x: 'r} -> Int <: 'p",
            "'r <: {next: 'q}",
            "'r <: {next: {next: 'r}}",
        ]
        .map(String::from),
    );
    calls.problem(json!({}))
}

/// `calls` with a `Bool` that flows into a number, once in each thousand constraints.
pub(crate) fn mistakes(size: usize, rng: &mut Rng) -> String {
    let mut calls = Calls::new(size, rng, false);
    let integers = calls.constraints.iter().filter_map(|it| it.strip_prefix("Int <: "));
    let spoilt = rng.choose_multiple(integers, size / 1000);
    let mistakes: Vec<String> = spoilt.iter().map(|it| format!("Bool <: {it}")).collect();
    calls.constraints.extend(mistakes);
    rng.shuffle(&mut calls.constraints);
    calls.problem(json!({}))
}

/// The shape of a term's values.
#[derive(PartialEq)]
enum Shape {
    Base,
    Record(Rc<Shape>, Rc<Shape>),
    Function(Rc<Shape>),
}

impl Shape {
    fn weight(&self) -> usize {
        match self {
            Shape::Base => 1,
            Shape::Record(x, y) => 1 + x.weight() + y.weight(),
            Shape::Function(result) => 1 + result.weight(),
        }
    }
}

/// What a front end emits for a program that builds, selects, calls and branches.
pub(crate) struct Calls {
    constraints: Vec<String>,
    /// With a prefix, there are thousands of bounded universal variables.
    prefix: Option<Vec<String>>,
    made: usize,
}

impl Calls {
    pub(crate) fn new(size: usize, rng: &mut Rng, scopes: bool) -> Self {
        let mut calls = Calls { constraints: Vec::new(), prefix: scopes.then(Vec::new), made: 0 };
        let mut recent = VecDeque::from([("Nat".to_owned(), Rc::new(Shape::Base))]);
        while calls.constraints.len() < size {
            let [first, second] = [0; 2].map(|_| recent[rng.usize(0..recent.len())].clone());
            recent.push_back(calls.step(first, second, rng));
            recent.drain(..recent.len().saturating_sub(50));
        }
        calls
    }

    fn fresh(&mut self) -> String {
        self.made += 1;
        if let Some(prefix) = &mut self.prefix {
            prefix.push(format!("exists 'v{}", self.made));
        }
        format!("'v{}", self.made)
    }

    fn step(
        &mut self,
        (a, shape): (String, Rc<Shape>),
        (b, other): (String, Rc<Shape>),
        rng: &mut Rng,
    ) -> (String, Rc<Shape>) {
        let (roll, mut result) = (rng.f64(), self.fresh());
        let (constraints, shape) = match (&*shape, &mut self.prefix) {
            (_, Some(prefix)) if roll < 0.1 => {
                let rigid = format!("'g{}", self.made);
                prefix.push(format!("forall {rigid} <: {{x: {a}}}"));
                result = self.fresh();
                (vec![format!("{rigid} <: {{x: {result}}}")], shape)
            }
            _ if roll < 0.2 || shape.weight() + other.weight() > 14 => (
                vec![format!("{} <: {result}", ["Nat", "Int", "Real"][rng.usize(0..3)])],
                Shape::Base.into(),
            ),
            (Shape::Record(x, _), _) if roll < 0.5 => {
                (vec![format!("{a} <: {{x: {result}}}")], x.clone())
            }
            (Shape::Function(returned), _) if roll < 0.5 => {
                let argument = self.fresh();
                (
                    vec![format!("{a} <: {argument} -> {result}"), format!("Nat <: {argument}")],
                    returned.clone(),
                )
            }
            _ if roll < 0.65 => (
                vec![format!("{{x: {a}, y: {b}}} <: {result}")],
                Shape::Record(shape, other).into(),
            ),
            _ if roll < 0.8 => {
                let parameter = self.fresh();
                (
                    vec![
                        format!("({parameter} -> {a}) <: {result}"),
                        format!("{parameter} <: Real"),
                    ],
                    Shape::Function(shape).into(),
                )
            }
            _ if shape == other => {
                (vec![format!("{a} <: {result}"), format!("{b} <: {result}")], shape)
            }
            _ => (vec![format!("{a} <: {result}")], shape),
        };
        self.constraints.extend(constraints);
        (result, shape)
    }

    pub(crate) fn problem(self, mut settings: Value) -> String {
        settings["order"] = numbers();
        if let Some(prefix) = self.prefix {
            settings["prefix"] = prefix.into();
        }
        problem(&settings, &self.constraints)
    }
}
