//! An open file: a [`Document`], in the protocol's terms.

use hmx::Error;
use hmx_lang::{Document, Finding, Options};
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Hover, HoverContents, Location,
    MarkupContent, MarkupKind, Position, TextDocumentContentChangeEvent, Uri,
};

use super::positions::Positions;

pub(super) struct File {
    document: Document,
    positions: Positions,
}

impl File {
    pub(super) fn open(text: &str, options: &Options) -> Result<Self, Error> {
        Ok(File { document: Document::new(text, options)?, positions: Positions::new(text) })
    }

    /// Makes a change, and gives the number of definitions that it checked.
    pub(super) fn change(
        &mut self,
        change: &TextDocumentContentChangeEvent,
    ) -> Result<usize, Error> {
        let replaced = change.range.map_or(0..self.document.text().len(), |range| {
            let [start, end] = [range.start, range.end].map(|it| self.positions.offset(it));
            start.min(end)..start.max(end)
        });
        let checked = self.document.edit(replaced, &change.text);
        self.positions = Positions::new(self.document.text());
        checked
    }

    pub(super) fn diagnostics(&self, uri: &Uri) -> Vec<Diagnostic> {
        let related = |(message, span)| {
            let location = Location::new(uri.clone(), self.positions.range(&span));
            DiagnosticRelatedInformation { location, message }
        };
        let diagnostic = |finding: Finding| Diagnostic {
            range: self.positions.range(&finding.span),
            severity: Some(DiagnosticSeverity::ERROR),
            source: Some("hmx".into()),
            message: finding.message,
            related_information: Some(finding.related.into_iter().map(related).collect()),
            ..Diagnostic::default()
        };
        self.document.findings().into_iter().map(diagnostic).collect()
    }

    pub(super) fn hover(&mut self, position: Position) -> Result<Option<Hover>, Error> {
        let Some(hover) = self.document.hover(self.positions.offset(position))? else {
            return Ok(None);
        };
        let text = hmx_lang::excerpt(&self.document.text()[hover.span.clone()]);
        // As Markdown, the program's own text could become a link or an image.
        let content =
            MarkupContent { kind: MarkupKind::PlainText, value: format!("{text} : {}", hover.ty) };
        let range = Some(self.positions.range(&hover.span));
        Ok(Some(Hover { contents: HoverContents::Markup(content), range }))
    }
}
