//! The WebAssembly module of the npm package: text in, JSON out. `src/engine.ts` is the other side.
//!
//! The host writes a call's input where [`reserve`] says, and calls [`request`], [`solve`] or
//! [`infer`]. Each hands its output to the host's `answer`. Nothing here solves anything: it calls
//! [`hmx::json::requests`], as `solve serve` and the Python package do.

#![cfg(target_family = "wasm")]
#![expect(unsafe_code, reason = "naming an import or an export is `unsafe`, and nothing else is")]

mod explanation;
mod problem;
mod program;

use std::cell::RefCell;
use std::io;
use std::time::Duration;

use hmx::json::Writer;
use hmx::json::requests::Server;
use hmx::{Error, ErrorKind};
use serde::de::DeserializeOwned;
use solver_core::util::{Instant, deep};

use explanation::Explanation;

// SAFETY: `src/engine.ts` supplies these, with these types. They only read the bytes that they are
// given, and the engine checks those against the bounds of the memory.
#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Milliseconds since some fixed moment.
    safe fn now() -> f64;
    /// Takes one JSON value of the call's output.
    safe fn answer(start: *const u8, length: usize);
    /// Takes the message of a panic, just before the trap.
    safe fn panicked(start: *const u8, length: usize);
}

thread_local! {
    static INPUT: RefCell<Vec<u8>> = RefCell::default();
    static SERVER: RefCell<Server> = RefCell::default();
}

// SAFETY, for each export: no other symbol of the module has its name.

/// Comes before any other call.
#[unsafe(no_mangle)]
pub extern "C" fn start() {
    Instant::set_clock(|| Duration::from_secs_f64(now() / 1000.0));
    std::panic::set_hook(Box::new(|panic| {
        let message = panic.to_string();
        panicked(message.as_ptr(), message.len());
    }));
}

/// Makes room for the next call's input, and says where it is.
#[unsafe(no_mangle)]
pub extern "C" fn reserve(length: usize) -> *mut u8 {
    INPUT.set(vec![0; length]);
    INPUT.with_borrow_mut(|input| input.as_mut_ptr())
}

/// Answers a line of the pipe.
#[unsafe(no_mangle)]
pub extern "C" fn request() {
    let input = INPUT.take();
    send(|out| SERVER.with_borrow_mut(|server| server.serve(&mut input.as_slice(), out)));
}

/// Answers a line of options and then the text of a problem, as `solve --json` does.
#[unsafe(no_mangle)]
pub extern "C" fn solve() {
    with_options(problem::solve);
}

/// Answers a line of options and then a program, as `solve infer --json` does.
#[unsafe(no_mangle)]
pub extern "C" fn infer() {
    with_options(program::infer);
}

/// Runs a job that sends its own answer. An [`Explanation`] follows that, or follows the error.
fn with_options<Options: DeserializeOwned>(job: fn(Options, &str) -> Result<Explanation, Error>) {
    let input = INPUT.take();
    let input = str::from_utf8(&input).expect("the host encodes text as UTF-8");
    let (options, text) = input.split_once('\n').expect("the host sends a line of options");
    // A `Value` has no places, which here would be in a text that the user never wrote.
    let options = serde_json::from_str(options).and_then(serde_json::from_value::<Options>);
    let options = options.map_err(|error| invalid(format!("in the options: {error}")));
    let explanation = deep(|| job(options?, text)).unwrap_or_else(|error| {
        send(|out| Writer::default().error(out, &error));
        Explanation::of_error(text, &error)
    });
    send_json(&explanation);
}

fn send(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) {
    let mut out = Vec::new();
    // The size of the first stack is not known, so each outermost `deep` takes a new one. With this
    // one around them, the many inside take none.
    deep(|| write(&mut out)).expect("writing to memory does not fail");
    answer(out.as_ptr(), out.len());
}

fn send_json(value: &impl serde::Serialize) {
    send(|out| Ok(serde_json::to_writer(out, value)?));
}

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Invalid, message)
}
