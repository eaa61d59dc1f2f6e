//! Source text, made short enough for a message.

/// An excerpt has at most this many characters of the text.
const LONGEST: usize = 48;

/// The start of some source text, on one line. It ends in `...` if there is more.
pub fn excerpt(text: &str) -> String {
    let start: String = text.chars().take(4 * LONGEST).collect();
    let words = start.split_whitespace().collect::<Vec<_>>().join(" ");
    let whole = start.len() == text.len() && words.chars().count() <= LONGEST;
    if whole { words } else { words.chars().take(LONGEST).chain("...".chars()).collect() }
}
