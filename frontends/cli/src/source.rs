//! A text that messages can point into.

use std::sync::Arc;

/// A text and the name by which messages call it.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) name: String,
    /// Empty if the file's bytes could not be decoded.
    pub(crate) text: Arc<String>,
}
