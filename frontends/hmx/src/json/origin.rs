//! The origins of constraints that were read from JSON.

use std::fmt;

/// The value inside the [`Origin`](crate::Origin) of a constraint that was read from JSON.
///
/// It is displayed as its text if it is a string, and as JSON otherwise.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JsonOrigin(pub(super) Box<str>);

impl JsonOrigin {
    /// The value as it was written, on one line and without comments.
    pub fn as_json(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for JsonOrigin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(serde_json::from_str::<String>(&self.0).as_deref().unwrap_or(&self.0))
    }
}
