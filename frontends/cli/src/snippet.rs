//! Errors for people, with the lines of source that they are about.

use std::collections::BTreeMap;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use hmx::{Location, printable};

use crate::source::Source;

/// How many characters of a long line are shown on each side of the first place in it.
const CONTEXT: usize = 400;

pub(crate) struct Message<'a> {
    pub(crate) title: &'a str,
    pub(crate) source: Option<&'a Source>,
    /// Each with its label. The first is the place of the error.
    pub(crate) places: &'a [(&'a Location, &'a str)],
    pub(crate) help: Option<&'a str>,
}

/// The lines in which the places start, with the short gaps between them and blank lines for the
/// long ones.
struct Excerpt {
    text: String,
    first_line: usize,
    /// Each place within that text, cut at the end of its line, unless it is too far along the line.
    spans: Vec<Option<Range<usize>>>,
}

impl Message<'_> {
    pub(crate) fn render(&self, colour: bool) -> String {
        self.render_as(Level::ERROR, colour)
    }

    pub(crate) fn render_as(&self, level: Level<'_>, colour: bool) -> String {
        let excerpt = self.source.and_then(|source| self.excerpt(&source.text));
        let mut group = Group::with_title(level.primary_title(printable(self.title)));
        if let Some(source) = self.source {
            let name = printable(&source.name);
            let snippet = excerpt.as_ref().map(|excerpt| self.snippet(excerpt));
            // A snippet counts the column itself, which is wrong if its line has been cut.
            group = match (self.places.first(), snippet) {
                (None, _) => group.element(Origin::path(name)),
                (Some((first, _)), Some(snippet)) if first.column <= CONTEXT => {
                    group.element(snippet.path(name))
                }
                (Some((first, _)), snippet) => {
                    let origin = Origin::path(name).line(first.line).char_column(first.column);
                    group.element(origin).elements(snippet)
                }
            };
        }
        let group = group.elements(self.help.map(|help| Level::HELP.message(printable(help))));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[group])
    }

    fn snippet<'s>(
        &'s self,
        excerpt: &'s Excerpt,
    ) -> Snippet<'s, annotate_snippets::Annotation<'s>> {
        let mut snippet = Snippet::source(&excerpt.text).line_start(excerpt.first_line);
        for (at, (_, label)) in self.places.iter().enumerate() {
            let Some(span) = excerpt.spans[at].clone() else { continue };
            let kind = if at == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let label = (!label.is_empty()).then(|| printable(label));
            snippet = snippet.annotation(kind.span(span).label(label));
        }
        snippet
    }

    /// `None` if there is nothing to show, as when the places are in bytes that are no text.
    fn excerpt(&self, source: &str) -> Option<Excerpt> {
        if source.is_empty() {
            return None;
        }
        let mut places_by_line: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (at, (location, _)) in self.places.iter().enumerate() {
            source.get(location.span.clone())?;
            places_by_line.entry(location.line).or_default().push(at);
        }
        let first_line = *places_by_line.keys().next()?;
        let (mut text, mut spans) = (String::new(), vec![None; self.places.len()]);
        let mut previous: Option<(usize, Range<usize>)> = None;
        for (line, places) in places_by_line {
            let shown = window(source, self.places[places[0]].0.span.start);
            if let Some((line_above, above)) = previous {
                text.push('\n');
                if line == line_above + 2 {
                    let gap = source.get(above.end..shown.start)?;
                    let between = gap.split(is_break).skip(1).find(|text| !text.is_empty());
                    text.extend(between.unwrap_or_default().chars().take(CONTEXT));
                }
                text.push_str(&"\n".repeat(line - line_above - 1));
            }
            let moved = |byte: usize| byte.min(shown.end) - shown.start + text.len();
            for at in places {
                let span = &self.places[at].0.span;
                if (shown.start..=shown.end).contains(&span.start) {
                    spans[at] = Some(moved(span.start)..moved(span.end));
                }
            }
            text.push_str(&source[shown.clone()]);
            previous = Some((line, shown));
        }
        text.push('\n');
        Some(Excerpt { text, first_line, spans })
    }
}

fn is_break(c: char) -> bool {
    c == '\n' || c == '\r'
}

/// The line around a byte, or the part of it that is near.
fn window(text: &str, at: usize) -> Range<usize> {
    fn reach(chars: impl Iterator<Item = char>) -> usize {
        chars.take_while(|&c| !is_break(c)).take(CONTEXT).map(char::len_utf8).sum()
    }
    at - reach(text[..at].chars().rev())..at + reach(text[at..].chars())
}
