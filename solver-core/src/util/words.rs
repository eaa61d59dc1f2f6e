//! Looking at eight bytes of text at once, as a little-endian word.
//!
//! A loop over the bytes of a short name mispredicts its end, which costs more than all of this.

/// The highest bit of each byte.
pub const HIGH_BITS: u64 = each_byte(0x80);

/// The word that has `byte` eight times.
#[inline]
pub const fn each_byte(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// The first eight of `bytes`, or all of them followed by zeros.
#[inline(always)]
pub fn load(bytes: &[u8]) -> u64 {
    if let Some(&all) = bytes.first_chunk() {
        return u64::from_le_bytes(all);
    }
    // Loads that overlap agree where they do.
    let at = |place: usize| u64::from(bytes[place]) << (8 * place);
    match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(&low), Some(&high)) => {
            u64::from(u32::from_le_bytes(low))
                | u64::from(u32::from_le_bytes(high)) << (8 * (bytes.len() - 4))
        }
        _ if bytes.is_empty() => 0,
        _ => at(0) | at(bytes.len() / 2) | at(bytes.len() - 1),
    }
}

/// How many bytes at the start of `bytes` are ASCII letters, digits or `_`.
#[inline(always)]
pub fn ascii_name_length(bytes: &[u8]) -> usize {
    let mut length = 0;
    loop {
        let word = load(&bytes[length..]);
        let ascii = word & !HIGH_BITS;
        let between = |word: u64, first: u8, last: u8| {
            (word + each_byte(0x80 - first)) & !(word + each_byte(0x7f - last))
        };
        let in_name = between(ascii, b'0', b'9')
            | between(ascii | each_byte(0x20), b'a', b'z')
            | between(ascii, b'_', b'_');
        let others = (!in_name | word) & HIGH_BITS;
        if others != 0 {
            return length + others.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_ends_at_every_other_byte_wherever_it_stands() {
        for (byte, before) in (0..=u8::MAX).flat_map(|byte| (0..18).map(move |at| (byte, at))) {
            let mut bytes = vec![b'x'; before];
            bytes.extend([byte, b'9']);
            let goes_on = byte.is_ascii_alphanumeric() || byte == b'_';
            assert_eq!(ascii_name_length(&bytes), if goes_on { before + 2 } else { before });
        }
    }
}
