//! `edits SOLVE [DEFINITIONS]` opens a program in `SOLVE lsp`, and times edits from sending each change
//! to reading its diagnostics. Each kind of edit is made and undone at places all over the file.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;

use serde_json::{Value, json};

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

const URI: &str = "file:///program.ml";
const PLACES: usize = 50;

/// Each kind, the text that it puts before a definition's `fun`, and how many errors that makes.
const KINDS: [(&str, &str, usize); 4] = [
    ("same scheme", "let unused = 1 in ", 0),
    ("type error", "let unused = not 1 in ", 1),
    ("syntax error", "( ", 1),
    ("new definition", "1 let NAME = ", 0),
];

struct Server {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Server {
    /// Sends a message, and gives the next one from the server, and the milliseconds until then.
    fn exchange(&mut self, message: &Value) -> Fallible<(Value, f64)> {
        let (body, mut header) = (message.to_string(), String::new());
        let framed = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        let start = Instant::now();
        self.input.write_all(framed.as_bytes())?;
        self.output.read_line(&mut header)?;
        self.output.read_line(&mut header)?;
        let mut body = vec![0; header.trim_start_matches("Content-Length:").trim().parse()?];
        self.output.read_exact(&mut body)?;
        Ok((serde_json::from_slice(&body)?, start.elapsed().as_secs_f64() * 1e3))
    }

    /// Replaces some characters of a line, and gives the number of errors and the milliseconds.
    fn change(&mut self, line: usize, columns: [usize; 2], text: &str) -> Fallible<(usize, f64)> {
        let [start, end] = columns.map(|column| json!({"line": line, "character": column}));
        let change = json!({"range": {"start": start, "end": end}, "text": text});
        let params =
            json!({"textDocument": {"uri": URI, "version": 1}, "contentChanges": [change]});
        let (answer, time) =
            self.exchange(&json!({"method": "textDocument/didChange", "params": params}))?;
        Ok((answer["params"]["diagnostics"].as_array().ok_or("no diagnostics")?.len(), time))
    }
}

fn main() -> Fallible<()> {
    let mut arguments = std::env::args().skip(1);
    let solve = arguments.next().ok_or("usage: edits SOLVE [DEFINITIONS]")?;
    let size = arguments.next().map_or(Ok(20_000), |size| size.parse())?;
    let text = hmx_benches::workload("program", size, 1).ok_or("no workload")?;
    let lines: Vec<&str> = text.lines().collect();
    let mut child =
        Command::new(solve).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (input, output) = child.stdin.take().zip(child.stdout.take()).ok_or("no pipes")?;
    let mut server = Server { input, output: BufReader::new(output) };
    server.exchange(&json!({"id": 1, "method": "initialize"}))?;
    let document = json!({"uri": URI, "languageId": "hmx-ml", "version": 0, "text": text});
    let open = json!({"method": "textDocument/didOpen", "params": {"textDocument": document}});
    println!("{:16}{:8.1} ms", "open", server.exchange(&open)?.1);
    for (kind, inserted, expected) in KINDS {
        let mut times = Vec::new();
        for line in (0..PLACES).map(|place| place * lines.len() / PLACES) {
            let column = lines[line].find("fun").ok_or("no function")?;
            let inserted =
                inserted.replace("NAME", lines[line].split(' ').nth(1).ok_or("no name")?);
            let (errors, made) = server.change(line, [column, column], &inserted)?;
            let (left, undone) = server.change(line, [column, column + inserted.len()], "")?;
            assert_eq!((errors, left), (expected, 0), "{kind} on line {line}");
            times.extend([made, undone]);
        }
        times.sort_by(f64::total_cmp);
        let (median, longest) = (times[times.len() / 2], times[times.len() - 1]);
        println!("{kind:16}{median:8.1} ms, at most {longest:.1} ms");
    }
    drop(server);
    child.wait()?;
    Ok(())
}
