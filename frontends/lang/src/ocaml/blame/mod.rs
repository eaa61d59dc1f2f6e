//! From a clash to ranked suspects. Each expression is an origin, whose equations the library
//! removes together. Its weight says how seldom an expression like it is the mistake.

mod evidence;
mod mismatch;
mod survey;
mod words;

use std::fmt;
use std::sync::LazyLock;

use hmx::equality::Unification;
use hmx::{Budget, Constraint, Solver, Suspect};
use rustc_hash::FxHashMap;

use super::syntax::{ExprId, Item, Tree};
use super::typer::{Site, Typer};
use crate::blame::{MOST_SUSPECTS, Moment, problem_of};
use crate::outcome::{Checked, Complaint};
use evidence::{Evidence, Scene};
use mismatch::{Mismatch, Replay};
use survey::Survey;

/// Finding the mismatches of suspects may solve so many equations. Those left over are dropped.
const MOST_REPLAYED: usize = 1_000_000;

/// If some suspect mends alone, one that does not is shown only if its cost is within this factor
/// of the first's. People often change two places where one would do, so not all are left out.
/// The script that fits the weights has the same number.
const CLOSE: f64 = 4.0;

/// By how much each kind of evidence raises the logarithm of a suspect's odds.
static WEIGHTS: LazyLock<FxHashMap<&str, f64>> = LazyLock::new(|| {
    let lines = include_str!("weights.txt").lines().filter(|line| !line.starts_with('#'));
    let entry = |line: &'static str| {
        let (name, weight) = line.split_once(' ')?;
        Some((name, weight.trim().parse().ok()?))
    };
    lines.filter_map(entry).collect()
});

impl fmt::Display for ExprId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an expression")
    }
}

pub(super) struct Blamer<'s> {
    items: &'s [Item<'s>],
    budget: Budget,
    /// Made for the first error.
    survey: Option<Survey<'s>>,
}

impl<'s> Blamer<'s> {
    pub(super) fn new(items: &'s [Item<'s>], budget: Budget) -> Self {
        Blamer { items, budget, survey: None }
    }

    /// Explains the phrase that began at `start`, whose equations have been rolled back.
    pub(super) fn blame(
        &mut self,
        typer: &mut Typer<'s>,
        start: Moment,
        clash: Site,
    ) -> Checked<Complaint> {
        let _span = tracing::debug_span!("blame").entered();
        let (equations, sites) = typer.trace.unfold(start, &mut typer.unifier);
        // Only the weak variables of earlier phrases still have values.
        let equations: Vec<Constraint> = equations
            .iter()
            .map(|equation| equation.map(|side| typer.unifier.value(side)))
            .collect();
        let origins = sites.iter().map(|site| site.map(|site| site.expr));
        let mut problem = problem_of(&typer.unifier, &equations, origins);
        let mut replay = Replay::new(&problem, &sites, &self.budget);
        let solver = Solver::default().with_backend(Unification).with_budget(self.budget.clone());
        let mut ranking =
            solver.suspects(&mut problem, |origin| origin.get::<ExprId>().copied())?;
        if let Some(unknown) = ranking.unknown.take() {
            return Err(unknown.into());
        }
        ranking.suspects.truncate(MOST_SUSPECTS.max(MOST_REPLAYED / equations.len()));
        let mut mismatches: FxHashMap<ExprId, Mismatch> = FxHashMap::default();
        for suspect in &ranking.suspects {
            let conflict = &ranking.conflicts[suspect.conflicts[0]];
            mismatches
                .extend(replay.mismatch(suspect, conflict)?.map(|found| (suspect.origin, found)));
        }
        ranking.suspects.retain(|suspect| mismatches.contains_key(&suspect.origin));
        let partners = partners(typer.tree, &mut replay, &ranking.suspects)?;
        let one_is_enough = ranking.suspects.iter().any(|suspect| suspect.others.is_empty());
        // Whether another suspect mends alone, and this one does not.
        let falls_short = |suspect: ExprId| one_is_enough && !partners[&suspect].is_empty();
        let survey =
            self.survey.get_or_insert_with(|| Survey::new(typer.source, typer.tree, self.items));
        let scene = Scene::new(survey, &replay.unifier, clash.expr, &ranking.suspects);
        ranking.weigh(|suspect| {
            let evidence = scene.evidence(&mismatches[&suspect.origin]);
            // The script that fits the weights reads these events.
            let span = &typer.tree[suspect.origin].span;
            tracing::trace!(target: "hmx_lang::evidence", phrase = survey[clash.expr].phrase,
                start = span.start, end = span.end, falls_short = falls_short(suspect.origin),
                cost = suspect.cost, ?evidence);
            weight(&evidence)
        })?;
        let least = ranking.suspects.first().map_or(0.0, |first| first.cost);
        let likeliest: Vec<(Mismatch, &[ExprId])> = (ranking.suspects.iter())
            .filter(|suspect| !falls_short(suspect.origin) || suspect.cost <= CLOSE * least)
            .map(|suspect| suspect.origin)
            .take(MOST_SUSPECTS)
            .map(|suspect| (mismatches[&suspect], &partners[&suspect][..]))
            .collect();
        Ok(words::complaint(typer, &replay.unifier, clash, &likeliest))
    }
}

/// What else must change with each suspect, if it is replaced with all that is inside it.
fn partners(
    tree: &Tree<'_>,
    replay: &mut Replay<'_>,
    suspects: &[Suspect<ExprId>],
) -> Checked<FxHashMap<ExprId, Vec<ExprId>>> {
    let mut partners = FxHashMap::default();
    for suspect in suspects {
        let whole = &tree[suspect.origin].span;
        let is_inside = |expr: ExprId| {
            let part = &tree[expr].span;
            whole.start <= part.start && part.end <= whole.end
        };
        let mut others = suspect.others.clone();
        others.retain(|&other| !is_inside(other));
        if !others.is_empty() && replay.holds_without(is_inside)? {
            others.clear();
        }
        partners.insert(suspect.origin, others);
    }
    Ok(partners)
}

/// The odds against a suspect.
fn weight(evidence: &Evidence) -> f64 {
    let terms = evidence.iter().map(|(name, amount)| WEIGHTS.get(name).unwrap_or(&0.0) * amount);
    (-terms.sum::<f64>()).exp()
}
