//! An ML program that is being edited, and stays checked.
//!
//! | Module | Job |
//! |---|---|
//! | `items` | Reads again the declarations that an edit touches |
//! | `header` | Makes a session of the types and traits |
//! | `scope` | Finds the declaration of a name |
//! | this one | Decides what to check again. `ml::alone` does the checking |

mod header;
mod items;
mod scope;

use std::fmt;
use std::ops::Range;

use hmx::{Error, ErrorKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::{CANDIDATES, Span, unbound};
use crate::ml::{Context, Fault, Outside};
use crate::{Options, parse};
use items::{Item, Kind};
use scope::Scope;

/// Only the first so many unbound names get a hint from other declarations, since that is looked for
/// after every edit.
const MOST_HINTS: usize = 10;

/// An ML program in an editor: its errors, and the type at any place.
///
/// After an edit it checks the declarations whose text has changed, and those that use a name whose
/// scheme has. An edit to a type, a trait or an instance checks them all. All places are bytes.
///
/// ```
/// use hmx_lang::{Document, Options, System};
///
/// let source = "let inc x = x + 1\nlet two = inc true";
/// let mut document = Document::new(source, &Options::new(System::Finite))?;
/// assert_eq!(document.findings()[0].message, "Bool flows into Int");
/// let checked = document.edit(32..36, "1")?;
/// assert_eq!((checked, document.findings().len()), (1, 0));
/// assert_eq!(document.hover(8)?.map(|hover| hover.ty).as_deref(), Some("Int"));
/// # Ok::<(), hmx::Error>(())
/// ```
pub struct Document {
    text: String,
    options: Options,
    items: Vec<Item>,
    scope: Scope,
    /// `None` while a check has it, and if it has to be made again.
    context: Option<Context>,
    /// The positions of the abbreviations that the context has.
    abbreviations: Vec<usize>,
}

/// An error in a [`Document`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What is wrong.
    pub message: String,
    /// Where.
    pub span: Range<usize>,
    /// The other places that take part, and how each does.
    pub related: Vec<(String, Range<usize>)>,
}

/// A name or an expression in a [`Document`], and its type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hover {
    /// Where it is.
    pub span: Range<usize>,
    /// Its type, for people, in the variables of the definitions around it. A name has its scheme.
    pub ty: String,
}

impl Document {
    /// Checks a program. The budget of the options is for each declaration.
    ///
    /// # Errors
    /// Unless the system is `Finite` or `Positive`, or if the text is past the limit on a file's size.
    pub fn new(text: &str, options: &Options) -> Result<Self, Error> {
        if !options.system.is_ml_with_subtyping() {
            let message = "only programs of --system finite and --system positive can be edited";
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let (items, scope, context, abbreviations) = Default::default();
        let options = options.clone();
        let mut document =
            Document { text: String::new(), options, items, scope, context, abbreviations };
        document.edit(0..0, text).map(|_| document)
    }

    /// The text as it stands.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bytes that the solver's terms take. They do not grow with the number of edits.
    #[doc(hidden)]
    pub fn solver_memory(&self) -> usize {
        self.context.as_ref().map_or(0, Context::memory)
    }

    /// Replaces some bytes, and gives the number of `let`s and `val`s that this made it check.
    ///
    /// # Errors
    /// If the bytes are not whole characters of the text, or the text would pass the limit on a file's
    /// size. Then nothing has changed.
    pub fn edit(&mut self, replaced: Range<usize>, inserted: &str) -> Result<usize, Error> {
        let Some(old) = self.text.get(replaced.clone()) else {
            let message = format!("the bytes {replaced:?} are not whole characters of the text");
            return Err(Error::new(ErrorKind::Invalid, message));
        };
        if self.text.len() - old.len() + inserted.len() > hmx::MAX_INPUT_BYTES {
            return Err(Error::new(
                ErrorKind::Limit,
                "the text is past the limit on a file's size",
            ));
        }
        // Some editors send the whole text for each change.
        let (before, after) = common_ends(old, inserted);
        let (replaced, inserted) = (
            replaced.start + before..replaced.end - after,
            &inserted[before..inserted.len() - after],
        );
        let text = [&self.text[..replaced.start], inserted, &self.text[replaced.end..]].concat();
        let (old, new) =
            items::reread(&self.items, &text, &replaced, inserted.len(), self.options.system);
        if !self.keeps_context(&old, &new, &text) {
            self.text = text;
            return self.check_all();
        }
        for item in &mut self.items[old.end..] {
            let moved = |at: usize| at - replaced.len() + inserted.len();
            item.span = moved(item.span.start)..moved(item.span.end);
        }
        let fresh = old.start..old.start + new.len();
        let changed = self.replace_items(old, new, text);
        self.check_from(fresh, changed)
    }

    /// Whether the types and traits stay as they are, when `new` items of `text` replace the `old`.
    fn keeps_context(&self, old: &Range<usize>, new: &[Item], text: &str) -> bool {
        fn types<'t>(items: &[Item], text: &'t str) -> Vec<&'t str> {
            let types = items.iter().filter(|item| item.declares_types());
            types.map(|item| &text[item.span.clone()]).collect()
        }
        let has_bound = |items: &[Item]| items.iter().any(|item| item.has_base_bound);
        let gone = &self.items[old.clone()];
        self.context.is_some()
            && types(gone, &self.text) == types(new, text)
            && (has_bound(gone) == has_bound(new)
                || has_bound(&self.items[..old.start])
                || has_bound(&self.items[old.end..]))
    }

    /// Puts `new` items of `text` in the place of the `old`. Each takes over what is known of an old one
    /// with the same text. Gives what their names meant until now.
    fn replace_items(&mut self, old: Range<usize>, mut new: Vec<Item>, text: String) -> Changes {
        let mut before = FxHashMap::default();
        for name in self.items[old.clone()].iter().chain(&new).filter_map(|it| it.name.as_ref()) {
            before.insert(name.clone(), self.scope.meaning(&self.items, name, old.end).clone());
        }
        self.scope.replace(&self.items, old.clone(), &new);
        // The last with each text comes first, so that they are taken in their order.
        let mut by_text: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for at in old.clone().rev().filter(|&at| self.items[at].kind != Kind::Broken) {
            by_text.entry(&self.text[self.items[at].span.clone()]).or_default().push(at);
        }
        let mut moves = FxHashMap::default();
        for (now, item) in (old.start..).zip(&mut new).filter(|it| it.1.kind != Kind::Broken) {
            if let Some(at) = by_text.get_mut(&text[item.span.clone()]).and_then(Vec::pop) {
                item.outcome = std::mem::take(&mut self.items[at].outcome);
                item.checked_after = self.items[at].checked_after;
                moves.insert(at, now);
            }
        }
        for at in self.abbreviations.iter_mut().filter(|at| **at >= old.start) {
            *at = moves.get(at).copied().unwrap_or_else(|| *at + new.len() - old.len());
        }
        self.items.splice(old, new);
        self.text = text;
        before
    }

    /// Reads and checks the whole text.
    fn check_all(&mut self) -> Result<usize, Error> {
        let (_, items) =
            items::reread(&[], &self.text, &(0..0), self.text.len(), self.options.system);
        (self.scope, self.context) = Default::default();
        self.scope.replace(&[], 0..0, &items);
        self.items = items;
        let (context, abbreviations) = header::read(&mut self.items, &self.text, &self.options)?;
        (self.context, self.abbreviations) = (Some(context), abbreviations);
        self.check_from(0..self.items.len(), Changes::default())
    }

    /// Brings the `fresh` items up to date, and then each later one that uses a name which has changed.
    fn check_from(&mut self, fresh: Range<usize>, before: Changes) -> Result<usize, Error> {
        let mut checked = 0;
        for at in fresh.clone() {
            checked += usize::from(self.refresh(at)?);
        }
        let differs = |(name, meaning): &(Box<str>, Outside)| {
            self.scope.meaning(&self.items, name, fresh.end) != meaning
        };
        let mut changed: FxHashSet<Box<str>> =
            before.into_iter().filter(differs).map(|(name, _)| name).collect();
        let later = if changed.is_empty() { 0..0 } else { fresh.end..self.items.len() };
        for at in later {
            if self.items[at].outcome.uses.iter().any(|(name, _)| changed.contains(name)) {
                let meaning = self.items[at].meaning().clone();
                checked += usize::from(self.refresh(at)?);
                if *self.items[at].meaning() != meaning {
                    changed.extend(self.items[at].name.clone());
                }
            }
        }
        Ok(checked)
    }

    /// Checks an item unless its last check still tells all, and says whether it did.
    ///
    /// A name that has failed fits anywhere. So an item that had no error gets none from that, and keeps
    /// its last check for when the name is mended. Half-typed text then costs no check of its uses.
    fn refresh(&mut self, at: usize) -> Result<bool, Error> {
        let (item, abbreviations) = (&self.items[at], self.abbreviations_before(at));
        if item.kind != Kind::Value {
            return Ok(false);
        }
        let (mut is_stale, mut is_tainted) = (item.checked_after != Some(abbreviations), false);
        for (name, seen) in &item.outcome.uses {
            match self.scope.meaning(&self.items, name, at) {
                meaning if meaning == seen => {}
                Outside::Failed if item.outcome.faults.is_empty() => is_tainted = true,
                _ => is_stale = true,
            }
        }
        if is_stale {
            let program = parse::program(&self.text[item.span.clone()], self.options.system)?;
            let outside = |name: &str| self.scope.meaning(&self.items, name, at).clone();
            let context = self.context.take().ok_or_else(lost)?;
            let (context, outcome) = context.check(&program, abbreviations, &outside)?;
            self.context = Some(context);
            (self.items[at].outcome, self.items[at].checked_after) = (outcome, Some(abbreviations));
        }
        self.items[at].is_tainted = is_tainted && !is_stale;
        Ok(is_stale)
    }

    fn abbreviations_before(&self, at: usize) -> usize {
        self.abbreviations.partition_point(|&position| position < at)
    }

    /// Every error, in the order of their places. A declaration that uses a failed one gets none for that.
    pub fn findings(&self) -> Vec<Finding> {
        let (mut findings, mut hints) = (Vec::new(), 0..MOST_HINTS);
        for (at, item) in self.items.iter().enumerate() {
            let place = |span: &Span| item.span.start + span.start..item.span.start + span.end;
            findings.extend(item.outcome.faults.iter().map(|fault| match fault {
                Fault::Complaint(complaint) => Finding {
                    message: match &complaint.help {
                        Some(help) => format!("{}; {help}", complaint.message),
                        None => complaint.message.clone(),
                    },
                    span: place(&complaint.span),
                    related:
                        complaint.related.iter().map(|it| (it.0.clone(), place(&it.1))).collect(),
                },
                Fault::Unbound(name, span) => {
                    let earlier = self.items[..at].iter().rev().take(CANDIDATES);
                    let names =
                        earlier.filter_map(|item| item.name.as_deref()).chain(parse::BUILT_IN);
                    let nearest = hints.next().and_then(|_| hmx::syntax::nearest(name, names));
                    Finding {
                        message: unbound(name, nearest),
                        span: place(span),
                        related: Vec::new(),
                    }
                }
            }));
        }
        findings.sort_by_key(|finding| (finding.span.start, finding.span.end));
        findings.dedup();
        findings
    }

    /// The innermost name or expression that has this byte, if it has a type.
    ///
    /// # Errors
    /// Only if an earlier call has failed within the solver. The next edit mends that.
    pub fn hover(&mut self, offset: usize) -> Result<Option<Hover>, Error> {
        let at = self.items.partition_point(|item| item.span.end <= offset);
        let has_it = |item: &&Item| item.kind == Kind::Value && item.span.start <= offset;
        let Some(item) = self.items.get(at).filter(has_it) else { return Ok(None) };
        let (start, abbreviations) = (item.span.start, self.abbreviations_before(at));
        let program = parse::program(&self.text[item.span.clone()], self.options.system)?;
        let outside = |name: &str| self.scope.meaning(&self.items, name, at).clone();
        let context = self.context.take().ok_or_else(lost)?;
        let (context, found) =
            context.type_at(&program, abbreviations, &outside, offset - start)?;
        self.context = Some(context);
        Ok(found.map(|(span, ty)| Hover { span: start + span.start..start + span.end, ty }))
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Document").field("declarations", &self.items.len()).finish_non_exhaustive()
    }
}

/// Names that an edit may have changed, and what each meant after the edited items.
type Changes = FxHashMap<Box<str>, Outside>;

fn lost() -> Error {
    Error::new(ErrorKind::Backend, "an earlier check of this document has failed")
}

/// How many bytes two texts share at their starts, and how many more at their ends.
fn common_ends(old: &str, new: &str) -> (usize, usize) {
    fn shared(pairs: impl Iterator<Item = (char, char)>) -> usize {
        pairs.take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
    }
    let before = shared(old.chars().zip(new.chars()));
    (before, shared(old[before..].chars().rev().zip(new[before..].chars().rev())))
}
