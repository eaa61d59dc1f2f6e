//! Errors for people, with the lines of source that they are about.

use std::collections::BTreeMap;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use hmx::{Location, printable};

use crate::input::Source;

/// How many bytes of a long line are shown on each side of the first place in it.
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
        let mut group = Group::with_title(Level::ERROR.primary_title(printable(self.title)));
        if let Some(source) = self.source {
            let origin = Origin::path(printable(&source.name));
            group = group.element(match self.places.first() {
                Some((first, _)) => origin.line(first.line).char_column(first.column),
                None => origin,
            });
            let mut lines: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
            for (at, (location, _)) in
                self.places.iter().enumerate().filter(|_| !source.text.is_empty())
            {
                lines.entry(location.line).or_default().push(at);
            }
            group = group.elements(
                lines.into_iter().map(|(line, places)| self.line(&source.text, line, &places)),
            );
        }
        let group = group.elements(self.help.map(|help| Level::HELP.message(printable(help))));
        (if colour { Renderer::styled() } else { Renderer::plain() }).render(&[group])
    }

    /// One line, with the places that start in it. A place that goes on is cut at its end.
    fn line<'s>(
        &'s self,
        text: &'s str,
        number: usize,
        places: &[usize],
    ) -> Snippet<'s, annotate_snippets::Annotation<'s>> {
        let window = window(text, self.places[places[0]].0.span.start);
        let visible = places
            .iter()
            .filter(|&&at| (window.start..=window.end).contains(&self.places[at].0.span.start));
        Snippet::source(&text[window.clone()]).line_start(number).annotations(visible.map(|&at| {
            let (location, label) = self.places[at];
            let kind = if at == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let span = location.span.start - window.start
                ..location.span.end.min(window.end) - window.start;
            kind.span(span).label((!label.is_empty()).then(|| printable(label)))
        }))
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
