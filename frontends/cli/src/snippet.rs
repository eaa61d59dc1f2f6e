//! Errors for people, with the lines of source that they are about.

use std::collections::BTreeMap;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use hmx::{Location, printable};

use crate::input::Source;

/// How many characters of a long line are shown on each side of the first place in it.
const CONTEXT: usize = 400;

pub(crate) struct Message<'a> {
    pub(crate) title: &'a str,
    pub(crate) source: Option<&'a Source>,
    /// Each with its label. The first is the place of the error.
    pub(crate) places: &'a [(&'a Location, &'a str)],
    pub(crate) help: Option<&'a str>,
}

impl Message<'_> {
    pub(crate) fn render(&self, colour: bool) -> String {
        let (text, spans) =
            self.source.map_or_else(Default::default, |source| self.lines(&source.text));
        let mut group = Group::with_title(Level::ERROR.primary_title(printable(self.title)));
        if let Some(source) = self.source {
            let (name, first) = (printable(&source.name), self.places.first().map(|place| place.0));
            let annotations =
                (0..).zip(self.places).zip(spans).filter_map(|((at, (_, label)), span)| {
                    let kind =
                        if at == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
                    Some(kind.span(span?).label((!label.is_empty()).then(|| printable(label))))
                });
            let snippet = Snippet::source(&text)
                .line_start(self.places.iter().map(|place| place.0.line).min().unwrap_or(1))
                .annotations(annotations);
            // A snippet counts the column itself, which is wrong if its line has been cut.
            group = match first {
                None => group.element(Origin::path(name)),
                Some(first) if first.column <= CONTEXT && !source.text.is_empty() => {
                    group.element(snippet.path(name))
                }
                Some(first) => {
                    let origin = Origin::path(name).line(first.line).char_column(first.column);
                    group.element(origin).elements((!source.text.is_empty()).then_some(snippet))
                }
            };
        }
        let group = group.elements(self.help.map(|help| Level::HELP.message(printable(help))));
        (if colour { Renderer::styled() } else { Renderer::plain() }).render(&[group])
    }

    /// The lines in which the places start, with the short gaps between them and blank lines for
    /// the long ones, and each place within that text. A place is cut at the end of its line.
    fn lines(&self, source: &str) -> (String, Vec<Option<Range<usize>>>) {
        let mut lines: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        self.places
            .iter()
            .enumerate()
            .for_each(|(at, place)| lines.entry(place.0.line).or_default().push(at));
        let (mut text, mut spans, mut previous) =
            (String::new(), vec![None; self.places.len()], None);
        for (line, places) in lines {
            let shown = window(source, self.places[places[0]].0.span.start);
            if let Some((above, end)) = previous.replace((line, shown.end)) {
                let between = source[end..shown.start]
                    .split(['\n', '\r'])
                    .skip(1)
                    .find(|text| !text.is_empty())
                    .filter(|_| line == above + 2);
                text.push('\n');
                text.extend(between.unwrap_or_default().chars().take(CONTEXT));
                text.push_str(&"\n".repeat(line - above - 1));
            }
            let moved = |at: usize| at.min(shown.end) - shown.start + text.len();
            for (at, span) in places.into_iter().map(|at| (at, &self.places[at].0.span)) {
                spans[at] = (shown.start..=shown.end)
                    .contains(&span.start)
                    .then(|| moved(span.start)..moved(span.end));
            }
            text.push_str(&source[shown]);
        }
        (text + "\n", spans)
    }
}

/// The line around a byte, or the part of it that is near.
fn window(text: &str, at: usize) -> Range<usize> {
    let is_break = |c: char| c == '\n' || c == '\r';
    let before: usize = text[..at]
        .chars()
        .rev()
        .take_while(|&c| !is_break(c))
        .take(CONTEXT)
        .map(char::len_utf8)
        .sum();
    let after: usize =
        text[at..].chars().take_while(|&c| !is_break(c)).take(CONTEXT).map(char::len_utf8).sum();
    at - before..at + after
}
