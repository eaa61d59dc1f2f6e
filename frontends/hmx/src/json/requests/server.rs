//! The pipe: one request a line in, one answer a line out. `docs/pipe.md` is its reference.

use std::collections::BTreeMap;
use std::io::{self, BufRead, Read, Write};

use solver_core::util::Map;

use super::dialogue::{Dialogue, Finding, Question};
use super::outcome::{Check, Task, budget};
use super::phrase::plain_json;
use super::reply::{Failure, Reply};
use super::request::{Op, Request, SessionOp, id_of_broken};
use super::{invalid, rank, scheme_replies};
use crate::json::scan::Scanner;
use crate::json::theory::declare::declare_sections;
use crate::json::{JsonOrigin, Writer};
use crate::text::check_size;
use crate::{Answer, Budget, Error, ErrorKind, MAX_INPUT_BYTES, Origin, Printer, Problem};

/// The buffer for lines keeps at most this many bytes between requests.
const KEPT_BYTES: usize = 1 << 16;

/// The open sessions of one pipe.
#[derive(Debug, Default)]
pub struct Server {
    /// By their names as JSON.
    sessions: BTreeMap<Option<String>, Dialogue>,
    timeout: Option<f64>,
}

impl Server {
    /// A request that has no `timeout` may take so many seconds.
    pub fn new(timeout: Option<f64>) -> Self {
        Server { sessions: BTreeMap::new(), timeout }
    }

    /// Answers each line that is not blank, until the input ends.
    ///
    /// # Errors
    /// If `input` or `out` fails.
    pub fn serve(&mut self, input: &mut impl BufRead, out: &mut impl Write) -> io::Result<()> {
        // There is room for CR LF after the longest line, and a byte more shows a longer one.
        let most = MAX_INPUT_BYTES + 3;
        let mut line = Vec::new();
        while input.take(most as u64).read_until(b'\n', &mut line)? > 0 {
            if line.len() == most && !line.ends_with(b"\n") {
                input.skip_until(b'\n')?;
            }
            let bytes = line.strip_suffix(b"\n").unwrap_or(&line);
            self.answer(bytes.strip_suffix(b"\r").unwrap_or(bytes), out)?;
            out.flush()?;
            line.clear();
            line.shrink_to(KEPT_BYTES);
        }
        Ok(())
    }

    fn answer(&mut self, bytes: &[u8], out: &mut impl Write) -> io::Result<()> {
        let not_text = |_| Error::new(ErrorKind::Syntax, "the line is not valid UTF-8");
        let line = check_size(bytes.len()).and_then(|()| str::from_utf8(bytes).map_err(not_text));
        if line.as_ref().is_ok_and(|line| Scanner::new(line).end().is_ok()) {
            return Ok(());
        }
        let request = line.and_then(Request::read);
        let id = match &request {
            Ok(request) => request.id(),
            Err(_) => bytes.utf8_chunks().next().and_then(|start| id_of_broken(start.valid())),
        };
        let mut reply = Reply { writer: Writer { id: id.as_deref(), ..Writer::default() }, out };
        match request.map_err(Failure::from).and_then(|request| self.obey(&request, &mut reply)) {
            Ok(()) => Ok(()),
            Err(Failure::Request(error)) => reply.writer.error(reply.out, &error),
            Err(Failure::Output(error)) => Err(error),
        }
    }

    /// Nothing is changed or written until the whole request is known to be good.
    fn obey(
        &mut self,
        request: &Request<'_>,
        reply: &mut Reply<'_, impl Write>,
    ) -> Result<(), Failure> {
        let (op, name) = (request.op()?, request.session()?);
        let budget = budget(request.timeout()?.or(self.timeout))?;
        reply.writer.trees = request.wants_trees()?;
        let not_open = || {
            invalid(match &name {
                Some(name) => format!("the session {name} is not open; `open` starts it"),
                None => "no session is open without a name; `open` starts one".into(),
            })
        };
        match op {
            Op::Open => {
                let dialogue = request.with_problem(|text| Dialogue::open(text, None))?;
                self.sessions.insert(name, dialogue);
            }
            Op::Close => drop(self.sessions.remove(&name).ok_or_else(not_open)?),
            Op::Solve => {
                let task = Task {
                    keep_going: request.flag("keep_going", false)?,
                    budget,
                    ..Task::default()
                };
                let all = request.wants_all()?;
                let (problem, outcome) = request.with_problem(|text| task.run_for(text, all))?;
                return Ok(outcome.write(&reply.writer, reply.out, &problem)?);
            }
            Op::InSession(op) => {
                let dialogue = self.sessions.get_mut(&name).ok_or_else(not_open)?;
                return in_session(dialogue, op, request, budget, reply);
            }
        }
        Ok(reply.ok(|_| Ok(()))?)
    }
}

fn in_session(
    dialogue: &mut Dialogue,
    op: SessionOp,
    request: &Request<'_>,
    budget: Budget,
    reply: &mut Reply<'_, impl Write>,
) -> Result<(), Failure> {
    let written = match op {
        SessionOp::Add => {
            let additions = dialogue.entries(&request.constraints()?)?;
            let indices = dialogue.add(additions)?;
            reply.ok(|reply| reply.indices(indices))
        }
        SessionOp::Forall => {
            let (name, bound) = (request.variable()?, request.bound()?);
            let declare = |dialogue: &mut Dialogue| match bound {
                Some(bound) => dialogue.forall_below(&name, &bound).map(drop),
                None => dialogue.forall(Some(&name)).map(drop),
            };
            match request.given()? {
                Some(givens) => dialogue.declare_with_givens(declare, &givens).map(drop)?,
                None => declare(dialogue)?,
            }
            reply.ok(|_| Ok(()))
        }
        SessionOp::Evidence => match dialogue.evidence(&request.indices()?, budget)? {
            Ok(derived) => reply.ok(|reply| reply.evidence(dialogue.problem(), &derived)),
            Err(unknown) => reply.writer.answer(
                reply.out,
                dialogue.problem(),
                dialogue.backend(),
                &Answer::Unknown(unknown),
            ),
        },
        SessionOp::Check => {
            let (keep_going, choices) =
                (request.flag("keep_going", false)?, request.flag("choices", true)?);
            let outcome = dialogue.check(Check { keep_going, choices }, budget)?;
            outcome.write(&reply.writer, reply.out, dialogue.problem())
        }
        SessionOp::Value => {
            let phrase = request.term()?;
            dialogue.require_values()?;
            let term = dialogue.term(&phrase)?;
            let value = dialogue.value(term, budget)?;
            dialogue.show(&[value]);
            let problem = dialogue.problem();
            reply.ok(|it| it.term("value", problem, &Printer::sharing(problem, [value]), value))
        }
        SessionOp::Bounds => {
            let variable = dialogue.unknown(&request.term()?)?;
            let bounds = dialogue.bounds(variable, budget)?;
            dialogue
                .show(&Vec::from_iter(bounds.lower.iter().chain(&bounds.upper).map(|it| it.term)));
            reply.ok(|reply| reply.bounds(dialogue.problem(), &bounds))
        }
        SessionOp::Suspects => return suspects(dialogue.problem(), request, budget, reply),
        SessionOp::Push => {
            dialogue.push();
            reply.ok(|_| Ok(()))
        }
        SessionOp::Pop => {
            dialogue.pop(None, request.flag("forget", false)?).map(|()| reply.ok(|_| Ok(())))?
        }
        SessionOp::Commit => dialogue.commit(None).map(|()| reply.ok(|_| Ok(())))?,
        SessionOp::Enter => {
            dialogue.enter();
            reply.ok(|_| Ok(()))
        }
        SessionOp::Retract => {
            dialogue.retract(&request.indices()?).map(|()| reply.ok(|_| Ok(())))?
        }
        SessionOp::Declare => {
            let declared =
                dialogue.declare(|it| declare_sections(it, &request.sections, request.line))?;
            reply.ok(|reply| if declared.stale { reply.key("stale", true) } else { Ok(()) })
        }
        SessionOp::Scheme(op) => return scheme_replies::obey(dialogue, op, request, budget, reply),
        SessionOp::Ask(question) => return ask(dialogue, question, request, budget, reply),
        SessionOp::Dump => {
            let problem = dump(dialogue.problem())?;
            reply.ok(|reply| reply.key("problem", problem))
        }
    };
    Ok(written?)
}

fn ask(
    dialogue: &mut Dialogue,
    question: Question,
    request: &Request<'_>,
    budget: Budget,
    reply: &mut Reply<'_, impl Write>,
) -> Result<(), Failure> {
    let phrases = request.types()?;
    dialogue.admit(question, phrases.len())?;
    let types = dialogue.all_terms(phrases.iter())?;
    let (finding, problem) = (dialogue.ask(question, &types, budget)?, dialogue.problem());
    Ok(match finding {
        Finding::Holds(holds) => reply.ok(|reply| reply.key("holds", holds)),
        Finding::Type(value) => {
            reply.ok(|it| it.term("value", problem, &Printer::sharing(problem, [value]), value))
        }
        Finding::Unknown(unknown) => {
            reply.writer.answer(reply.out, problem, dialogue.backend(), &Answer::Unknown(unknown))
        }
    }?)
}

/// Entries whose origins are written alike are one suspect.
fn suspects(
    problem: &Problem,
    request: &Request<'_>,
    budget: Budget,
    reply: &mut Reply<'_, impl Write>,
) -> Result<(), Failure> {
    let weights: Map<String, f64> = request.weights()?.into_iter().collect();
    let (mut origins, mut numbers, mut groups) = (Vec::new(), Map::default(), Vec::new());
    for index in 0..problem.constraints().len() {
        let origin = problem.origin(index).and_then(Origin::get::<JsonOrigin>);
        groups.push(origin.map(|origin| {
            *numbers.entry(origin.as_json()).or_insert_with(|| {
                origins.push(origin.as_json());
                origins.len() - 1
            })
        }));
    }
    let mut ranking = rank(problem, &groups, budget)?;
    ranking.weigh(|suspect| weights.get(origins[suspect.origin]).copied().unwrap_or(1.0))?;
    Ok(reply.ok(|reply| reply.ranking(&ranking, &origins))?)
}

/// A problem as one line of JSON.
///
/// # Errors
/// If it would be larger than a file may be.
pub fn dump(problem: &Problem) -> Result<String, Error> {
    let mut file = Vec::new();
    let too_large = |error: io::Error| {
        Error::new(ErrorKind::Limit, format!("the session cannot be written: {error}"))
    };
    Writer::default().problem(&mut file, problem).map_err(too_large)?;
    let text = String::from_utf8_lossy(&file);
    plain_json(Scanner::new(&text)).map_err(|fault| fault.error)
}
