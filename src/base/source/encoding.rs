//! Decoding a file, and putting edits back into its own bytes.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How a source's text was stored.
pub(super) enum Storage {
    /// The text is the bytes, after a byte-order mark if there is one.
    Utf8 {
        has_mark: bool,
    },
    Utf16 {
        has_mark: bool,
        is_big_endian: bool,
    },
    /// Decoding may not be reversible, so the bytes are kept.
    Legacy {
        encoding: &'static Encoding,
        bytes: Vec<u8>,
    },
}

/// The text, its storage, and the offset in the text of the first bytes that were not valid.
///
/// The bytes outrank the declaration, which often lies: text that is valid UTF-8 is UTF-8.
pub(super) fn decode(mut bytes: Vec<u8>) -> (String, Storage, Option<usize>) {
    let mark = Encoding::for_bom(&bytes);
    let by_zeros = match bytes[..] {
        [0, 1..=0x7f, ..] => Some(UTF_16BE),
        [1..=0x7f, 0, ..] => Some(UTF_16LE),
        _ => None,
    };
    let marked = mark.map_or(0, |(_, length)| length);
    if let Some(encoding) = mark.map(|(encoding, _)| encoding).or(by_zeros).filter(|&encoding| encoding != UTF_8) {
        let (text, has_errors) = encoding.decode_without_bom_handling(&bytes[marked..]);
        let fault = text.find('\u{fffd}').filter(|_| has_errors);
        return (
            text.into_owned(),
            Storage::Utf16 { has_mark: marked > 0, is_big_endian: encoding == UTF_16BE },
            fault,
        );
    }
    bytes.drain(..marked);
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return (text, Storage::Utf8 { has_mark: marked > 0 }, None),
        Err(error) if marked > 0 => {
            let text = String::from_utf8_lossy(error.as_bytes()).into_owned();
            return (text, Storage::Utf8 { has_mark: true }, Some(error.utf8_error().valid_up_to()));
        }
        Err(error) => error.into_bytes(),
    };
    let guess = || {
        let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
        detector.feed(&bytes, true);
        Some(detector.guess(None, chardetng::Utf8Detection::Deny))
    };
    let decodes = |encoding: &'static Encoding| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes)?;
        encoding.is_ascii_compatible().then(|| (encoding, text.into_owned()))
    };
    let (encoding, text) = (declared(&bytes).and_then(decodes).or_else(|| guess().and_then(decodes)))
        .unwrap_or_else(|| (WINDOWS_1252, WINDOWS_1252.decode_without_bom_handling(&bytes).0.into_owned()));
    (text, Storage::Legacy { encoding, bytes }, None)
}

fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = &declaration[..memchr::memmem::find(declaration, b"?>")?];
    let after = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    Encoding::for_label(after.split(|&byte| byte == b'"' || byte == b'\'').nth(1)?)
}

impl Storage {
    pub fn encoding(&self) -> &'static Encoding {
        match *self {
            Self::Utf8 { .. } => UTF_8,
            Self::Utf16 { is_big_endian: true, .. } => UTF_16BE,
            Self::Utf16 { .. } => UTF_16LE,
            Self::Legacy { encoding, .. } => encoding,
        }
    }

    /// An offset in the text. Joining a file in UTF-8 to one in an older encoding gives such bytes.
    pub fn stray_byte(&self) -> Option<usize> {
        // Text in an older encoding is valid UTF-8 only here and there.
        const LETTERS_PER_FAULT: usize = 5;
        let Self::Legacy { encoding, bytes } = self else { return None };
        let letters = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|letter| !letter.is_ascii());
        let faults = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty());
        let valid = bytes.utf8_chunks().next()?.valid();
        (letters.count() >= LETTERS_PER_FAULT * faults.count())
            .then(|| encoding.decode_without_bom_handling(valid.as_bytes()).0.len())
    }

    /// Whether the file of this `text` is valid in the encoding that `label` names.
    pub fn suits(&self, label: &str, text: &str) -> bool {
        let is_wide = |encoding| encoding == UTF_16LE || encoding == UTF_16BE;
        match (Encoding::for_label(label.as_bytes()), self) {
            // Browsers take these labels for windows-1252, and XML parsers at their word.
            _ if label.eq_ignore_ascii_case("us-ascii") || label.eq_ignore_ascii_case("ascii") => text.is_ascii(),
            (None, _) => false,
            (Some(named), Self::Utf16 { .. }) => is_wide(named) || named == UTF_8,
            (Some(named), Self::Utf8 { .. }) => {
                !is_wide(named) && named.decode_without_bom_handling_and_without_replacement(text.as_bytes()).is_some()
            }
            (Some(named), Self::Legacy { encoding, .. }) => named == *encoding,
        }
    }

    /// The file's bytes with these ranges of its text, in order and disjoint, replaced.
    pub fn splice<'a>(&self, text: &str, edits: impl Iterator<Item = (std::ops::Range<usize>, &'a str)>) -> Vec<u8> {
        let mut output = Vec::with_capacity(text.len() + text.len() / 8);
        if let Self::Legacy { encoding, bytes } = self {
            let (mut decoder, mut decoded, mut read) = (encoding.new_decoder_without_bom_handling(), 0, 0);
            let mut advance = |offset: usize| {
                let from = read;
                while decoded < offset && read < bytes.len() {
                    decoded += decoder.decode_to_utf8(&bytes[read..=read], &mut [0; 16], false).2;
                    read += 1;
                }
                &bytes[from..read]
            };
            for (range, replacement) in edits {
                output.extend_from_slice(advance(range.start));
                advance(range.end);
                output.extend_from_slice(&encoding.encode(replacement).0);
            }
            output.extend_from_slice(advance(usize::MAX));
            return output;
        }
        let mut write = |text: &str| match *self {
            Self::Utf16 { is_big_endian: true, .. } => output.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            Self::Utf16 { .. } => output.extend(text.encode_utf16().flat_map(u16::to_le_bytes)),
            _ => output.extend_from_slice(text.as_bytes()),
        };
        if matches!(self, Self::Utf8 { has_mark: true } | Self::Utf16 { has_mark: true, .. }) {
            write("\u{feff}");
        }
        let mut copied = 0;
        for (range, replacement) in edits {
            write(&text[copied..range.start]);
            write(replacement);
            copied = range.end;
        }
        write(&text[copied..]);
        output
    }
}
