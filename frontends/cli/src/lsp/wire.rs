//! Messages on a byte stream, each after a `Content-Length` header.
//!
//! `lsp_server` writes them. Its reader gives up at the first bad message and allocates whatever a
//! header claims, so reading is done here.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

const LENGTH: &str = "content-length:";

/// A longer line is no header, and is skipped in pieces of this size.
const LONGEST_HEADER: u64 = 1 << 16;

/// Something that is no message, and the id to answer it under.
pub(super) struct Malformed {
    id: Value,
    code: ErrorCode,
    why: String,
}

impl Malformed {
    pub(super) fn answer(self, out: &mut impl Write) -> io::Result<()> {
        let error = json!({"code": self.code as i32, "message": self.why});
        let text = json!({"jsonrpc": "2.0", "id": self.id, "error": error}).to_string();
        write!(out, "Content-Length: {}\r\n\r\n{text}", text.len())?;
        out.flush()
    }
}

/// The next message, or `None` at the end of the input. After one that is malformed, reading goes on at
/// the next `Content-Length`.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Result<Message, Malformed>>> {
    let Some(length) = read_length(input)? else { return Ok(None) };
    let unreadable = |why: String| Malformed { id: Value::Null, code: ErrorCode::ParseError, why };
    let Some(length) = length.parse().ok().filter(|&it: &usize| it <= hmx::MAX_INPUT_BYTES) else {
        let why = format!("Content-Length must be a number up to {}", hmx::MAX_INPUT_BYTES);
        return Ok(Some(Err(unreadable(why))));
    };
    let mut body = Vec::new();
    if input.take(length as u64).read_to_end(&mut body)? < length {
        return Ok(None);
    }
    let value = serde_json::from_slice(&body).map_err(|it| unreadable(format!("bad JSON: {it}")));
    Ok(Some(value.and_then(message)))
}

fn message(value: Value) -> Result<Message, Malformed> {
    let id = value.get("id").filter(|id| id.is_number() || id.is_string()).cloned();
    match serde_json::from_value(value) {
        // A request whose id cannot be read would pass for a notification, and get no answer.
        Ok(Message::Notification(_)) if id.is_some() => {}
        Ok(message) => return Ok(message),
        Err(_) => {}
    }
    let why = "expected an object with a \"method\", and for a request a string or a 32-bit \"id\"";
    Err(Malformed { id: id.unwrap_or_default(), code: ErrorCode::InvalidRequest, why: why.into() })
}

/// Reads up to the empty line that follows a `Content-Length`, and gives its value.
fn read_length(input: &mut impl BufRead) -> io::Result<Option<String>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // What is left of a message with a wrong length stands before the next header.
        if let Some((_, value)) = line.rsplit_once(LENGTH) {
            length = Some(value.trim().to_owned());
        } else if line.trim().is_empty() && length.is_some() {
            return Ok(length);
        }
    }
}
