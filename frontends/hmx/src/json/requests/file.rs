//! Reading a file of no more than the largest size.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use solver_core::util::parallel;

use crate::MAX_INPUT_BYTES;

/// A file of this many bytes is worth a second thread.
const LARGE: usize = 4 << 20;

/// The bytes of a file.
///
/// # Errors
/// If it cannot be read, or is larger than [`MAX_INPUT_BYTES`].
pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    let large = usize::try_from(size).ok().filter(|size| (LARGE..=MAX_INPUT_BYTES).contains(size));
    match large.and_then(|size| read_halves(path, size)) {
        Some(bytes) => Ok(bytes),
        None => read_limited(file, size),
    }
}

/// Most of the time goes into getting fresh pages, which two threads can do at once. `None` if that
/// fails, or the file does not have this size after all.
fn read_halves(path: &Path, size: usize) -> Option<Vec<u8>> {
    let read = |start: usize, half: &mut [u8]| {
        let mut file = File::open(path)?;
        file.seek(SeekFrom::Start(start as u64))?;
        file.read_exact(half).map(|()| file)
    };
    let mut bytes = vec![0; size];
    let (front, back) = bytes.split_at_mut(size / 2);
    let (first, second) = parallel::beside(true, || read(0, front), || read(size / 2, back));
    let more = first.and(second).ok()?.read(&mut [0]).ok()?;
    (more == 0).then_some(bytes)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halves_make_the_whole_file_or_nothing() {
        let path = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml"));
        let whole = std::fs::read(path).unwrap();
        assert_eq!(read_halves(path, whole.len() - 1), None);
        assert_eq!(read_halves(path, whole.len() + 1), None);
        assert_eq!(read_halves(path, whole.len()), Some(whole));
    }
}
