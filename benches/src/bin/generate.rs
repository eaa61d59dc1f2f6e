//! `generate FAMILY SIZE [SEED]` writes a workload to standard output.

use std::io::Write;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let number = |at: usize| arguments.get(at).map_or(Ok(1), |text| text.parse::<usize>());
    let text = hmx_benches::workload(
        arguments.first().map_or("", String::as_str),
        number(1)?,
        number(2)? as u64,
    );
    let usage = || {
        format!(
            "usage: generate FAMILY SIZE [SEED], where FAMILY is one of {}",
            hmx_benches::FAMILIES.map(|family| family.0).join(", ")
        )
    };
    Ok(std::io::stdout().write_all(text.ok_or_else(usage)?.as_bytes())?)
}
