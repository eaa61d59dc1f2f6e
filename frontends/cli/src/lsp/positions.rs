//! Between bytes and the protocol's positions, which count lines and UTF-16 code units from 0.

use std::ops::Range;

use lsp_types::Position;

/// The lines of a text. One ends at LF, CR or CR LF.
pub(super) struct Positions {
    /// The bytes of each line, without its end.
    lines: Vec<Range<usize>>,
    /// The characters that are not ASCII. Between them, a byte is a code unit.
    wide: Vec<Wide>,
}

#[derive(Default)]
struct Wide {
    bytes: Range<usize>,
    /// How many code units the text has up to its end.
    units: usize,
}

impl Positions {
    pub(super) fn new(text: &str) -> Self {
        let mut positions = Positions { lines: Vec::new(), wide: vec![Wide::default()] };
        let (mut start, mut surplus) = (0, 0);
        for (at, character) in text.char_indices() {
            match character {
                '\n' if text[..at].ends_with('\r') => start = at + 1,
                '\n' | '\r' => {
                    positions.lines.push(start..at);
                    start = at + 1;
                }
                _ if character.is_ascii() => {}
                _ => {
                    let end = at + character.len_utf8();
                    surplus += character.len_utf8() - character.len_utf16();
                    positions.wide.push(Wide { bytes: at..end, units: end - surplus });
                }
            }
        }
        positions.lines.push(start..text.len());
        positions
    }

    /// How many code units precede a byte.
    fn units(&self, offset: usize) -> usize {
        let last = &self.wide[self.wide.partition_point(|wide| wide.bytes.end <= offset) - 1];
        last.units + offset - last.bytes.end
    }

    fn position(&self, offset: usize) -> Position {
        let line = self.lines.partition_point(|line| line.start <= offset) - 1;
        let Range { start, end } = self.lines[line];
        Position::new(line as u32, (self.units(offset.min(end)) - self.units(start)) as u32)
    }

    pub(super) fn range(&self, span: &Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(span.start), self.position(span.end))
    }

    /// A position past the end of its line or of the text is that end, and one within a character is
    /// the start of it.
    pub(super) fn offset(&self, position: Position) -> usize {
        let Some(line) = self.lines.get(position.line as usize) else {
            return self.lines.last().map_or(0, |line| line.end);
        };
        let units = self.units(line.start).saturating_add(position.character as usize);
        let next = self.wide.partition_point(|wide| wide.units <= units);
        let last = &self.wide[next - 1];
        let limit = self.wide.get(next).map_or(line.end, |wide| wide.bytes.start.min(line.end));
        last.bytes.end.saturating_add(units - last.units).min(limit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_agree_with_counting_code_units() {
        let text = "a😀é\r\n\n→b\r😀";
        let positions = Positions::new(text);
        for (line, start, own) in [(0, 0, "a😀é"), (1, 9, ""), (2, 10, "→b"), (3, 15, "😀")]
        {
            for at in (0..=own.len()).filter(|&at| own.is_char_boundary(at)) {
                let position = Position::new(line, own[..at].encode_utf16().count() as u32);
                assert_eq!(positions.position(start + at), position);
                assert_eq!(positions.offset(position), start + at);
            }
            assert_eq!(positions.offset(Position::new(line, u32::MAX)), start + own.len());
        }
        assert_eq!(positions.offset(Position::new(0, 2)), 1);
        assert_eq!(positions.offset(Position::new(9, 0)), text.len());
    }
}
