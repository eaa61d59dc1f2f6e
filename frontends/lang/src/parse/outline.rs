//! Where declarations begin, from the tokens alone. This works on text that does not parse.

use hmx::syntax::skip_blanks_and_comments;

use super::{Token, token_at};

const DECLARING: [&str; 4] = ["let", "val", "type", "base"];

/// The next token at or after `at`, its start and its end. It is `None` at the end of the source,
/// and at a comment or backtick that is never closed.
fn next_token(source: &str, at: usize) -> Option<(Token<'_>, usize, usize)> {
    let start = skip_blanks_and_comments(source, at).ok()?;
    match token_at(source, start) {
        (Token::End, _) => None,
        (Token::Other, _) if source[start..].starts_with('`') => None,
        (Token::Other, end) if end == start => {
            Some((Token::Other, start, start + source[start..].chars().next()?.len_utf8()))
        }
        (token, end) => Some((token, start, end)),
    }
}

/// The next place after `start` at which a declaration must begin, or else the end of the source.
///
/// That is a declaring keyword after a token that can end a declaration. An inner `let` never follows
/// such a token, since it cannot be an argument, and neither does a keyword that serves as a label.
pub(crate) fn next_boundary(source: &str, start: usize) -> usize {
    let (mut at, mut may_have_ended) = (start, false);
    while let Some((token, start, end)) = next_token(source, at) {
        may_have_ended = match token {
            Token::Fixed(word) if may_have_ended && DECLARING.contains(&word) => return start,
            Token::Fixed(word) => matches!(word, ")" | "]" | "}" | "true" | "false" | ";;"),
            Token::Name(_) | Token::TypeVariable(_) | Token::Number => true,
            Token::Other | Token::End => false,
        };
        at = end;
    }
    source.len()
}

/// Where to go on after a syntax error: each line but the first that starts with a declaring word.
pub(crate) fn likely_boundaries(source: &str) -> Vec<usize> {
    let is_likely = |start: usize| {
        let word = || &source[start..token_at(source, start).1];
        source[..start].ends_with(['\n', '\r'])
            && (DECLARING.contains(&word()) || matches!(word(), "trait" | "instance"))
    };
    let (mut at, mut found) = (0, Vec::new());
    while let Some((_, start, end)) = next_token(source, at) {
        found.extend(is_likely(start).then_some(start));
        at = end;
    }
    // If something is left open, it is more likely to be half typed than to hide all the rest.
    if skip_blanks_and_comments(source, at) != Ok(source.len()) {
        let lines = source[at..].match_indices(['\n', '\r']).map(|(end, _)| at + end + 1);
        found.extend(lines.filter(|&start| is_likely(start)));
    }
    found
}

/// The name that a `let` or `val` at the start of the source declares, whatever follows it.
pub(crate) fn declared_name(source: &str) -> Option<String> {
    let (Token::Fixed("let" | "val"), _, end) = next_token(source, 0)? else { return None };
    let token = match next_token(source, end)? {
        (Token::Fixed("rec"), _, end) => next_token(source, end)?.0,
        (token, ..) => token,
    };
    match token {
        Token::Name(name) => Some(name.into_owned()),
        _ => None,
    }
}
