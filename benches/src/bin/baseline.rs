//! The yardstick: reads a file into a `serde_json::Value`, and ends without freeing it.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bytes = std::fs::read(std::env::args().nth(1).ok_or("usage: baseline FILE")?)?;
    std::mem::forget(std::hint::black_box(serde_json::from_slice::<serde_json::Value>(&bytes)?));
    Ok(())
}
