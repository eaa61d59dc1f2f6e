//! Deciding whether a set is empty. A goal that recurs holds.

use solver_core::util::deep;
use solver_core::{Unknown, UnknownReason};

use crate::rules::Rule;
use crate::store::{Has, Kind, Store, Ty};

/// What is asked about a set that has unknowns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Question {
    /// Is it empty for all their values? The answer is exact.
    Always,
    /// Could it be for some? Only the answer no is sure.
    Perhaps,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Verdicts {
    /// For each set, the answer to each question.
    known: Vec<[Option<bool>; 2]>,
    /// The goals that hold if those being decided do.
    assumed: Vec<(Ty, Question)>,
    /// How many more goals may be taken apart, during work that can be left undone.
    effort: Option<u32>,
}

impl Verdicts {
    #[inline]
    fn set(&mut self, goal: Ty, question: Question, verdict: Option<bool>) {
        if self.known.len() <= goal.index() {
            self.known.resize((goal.index() + 1).next_multiple_of(256), [None; 2]);
        }
        self.known[goal.index()][question as usize] = verdict;
    }
}

impl Store {
    /// Whether a set is empty, whatever the unknowns are.
    #[inline]
    pub(crate) fn is_empty(&mut self, set: Ty) -> Result<bool, Unknown> {
        self.ask(set, Question::Always)
    }

    /// False only if no values of the unknowns make a set empty.
    #[inline]
    pub(crate) fn may_be_empty(&mut self, set: Ty) -> Result<bool, Unknown> {
        self.ask(set, Question::Perhaps)
    }

    /// Whether one set lies within another, whatever the unknowns are.
    pub(crate) fn is_below(&mut self, sub: Ty, sup: Ty) -> Result<bool, Unknown> {
        if self.is_within(sub, sup) {
            return Ok(true);
        }
        let rest = self.meet(sub, !sup);
        self.is_empty(rest)
    }

    /// Does work that only makes an answer nicer, unless it takes more than `effort` goals.
    pub(crate) fn attempt<T>(
        &mut self,
        effort: u32,
        work: impl FnOnce(&mut Store) -> Result<T, Unknown>,
    ) -> Result<Option<T>, Unknown> {
        let outer = self.verdicts.effort.replace(effort);
        let outcome = work(self);
        self.verdicts.effort = outer;
        match outcome {
            Err(unknown) if unknown.reason == UnknownReason::Incomplete => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    /// Counts one goal against the budget, and against the effort of an attempt.
    #[inline]
    pub(crate) fn spend(&mut self) -> Result<(), Unknown> {
        match &mut self.verdicts.effort {
            Some(0) => return Err(Unknown::new(UnknownReason::Incomplete, "it takes too long")),
            Some(effort) => *effort -= 1,
            None => {}
        }
        self.tick(0)
    }

    #[inline]
    fn ask(&mut self, set: Ty, question: Question) -> Result<bool, Unknown> {
        let verdict = self.decide(set, question);
        self.verdicts.assumed.clear();
        verdict
    }

    #[inline]
    fn decide(&mut self, goal: Ty, mut question: Question) -> Result<bool, Unknown> {
        if goal == Ty::EMPTY || self.has(goal, Has::VALUES) {
            return Ok(goal == Ty::EMPTY);
        }
        if !self.has(goal, Has::UNKNOWN) {
            question = Question::Always;
        }
        let is_unknown = |&operand: &Ty| self.kind(operand) == Kind::Unknown;
        if question == Question::Perhaps && self.operands(&goal).iter().any(is_unknown) {
            return Ok(true);
        }
        match self.verdicts.known.get(goal.index()).and_then(|known| known[question as usize]) {
            Some(verdict) => Ok(verdict),
            None => self.assume(goal, question),
        }
    }

    /// Takes a goal apart while it is assumed. If it fails, what rested on it is forgotten.
    fn assume(&mut self, goal: Ty, question: Question) -> Result<bool, Unknown> {
        let mark = self.verdicts.assumed.len();
        self.verdicts.assumed.push((goal, question));
        self.verdicts.set(goal, question, Some(true));
        let verdict = deep(|| self.follow_rule(goal, question));
        if verdict != Ok(true) {
            for at in mark..self.verdicts.assumed.len() {
                let (assumed, question) = self.verdicts.assumed[at];
                self.verdicts.set(assumed, question, None);
            }
            self.verdicts.assumed.truncate(mark);
            self.verdicts.set(goal, question, verdict.as_ref().ok().copied());
        }
        verdict
    }

    fn follow_rule(&mut self, goal: Ty, question: Question) -> Result<bool, Unknown> {
        self.spend()?;
        let (ways, goals) = match self.rule(goal)? {
            Rule::All { goals, shortcuts } => (shortcuts, Some(goals)),
            Rule::Any(ways) => (ways, None),
        };
        // A shortcut that only might hold says nothing.
        let about_ways = if goals.is_some() { Question::Always } else { question };
        for way in ways {
            if self.decide(way, about_ways)? {
                return Ok(true);
            }
        }
        let Some(goals) = goals else { return Ok(false) };
        if goals.iter().any(|&goal| self.has(goal, Has::VALUES)) {
            return Ok(false);
        }
        for goal in goals {
            if !self.decide(goal, question)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
