//! Reading a file of no more than the largest size.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::MAX_INPUT_BYTES;

/// The bytes of a file.
///
/// # Errors
/// If it cannot be read, or is larger than [`MAX_INPUT_BYTES`].
pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    read_limited(file, size)
}

/// All that `reader` has, which is at least `size` bytes.
///
/// # Errors
/// As for [`read_file`].
pub fn read_limited(reader: impl Read, size: u64) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other("it is larger than the limit of 1 GiB");
    let size =
        usize::try_from(size).ok().filter(|&size| size <= MAX_INPUT_BYTES).ok_or_else(too_large)?;
    let (mut bytes, mut limited) = (Vec::with_capacity(size), reader.take(MAX_INPUT_BYTES as u64));
    limited.read_to_end(&mut bytes)?;
    let more = bytes.len() == MAX_INPUT_BYTES && limited.into_inner().read(&mut [0])? > 0;
    if more { Err(too_large()) } else { Ok(bytes) }
}
