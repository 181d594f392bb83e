//! Looking at a file a few bytes at a time.

use std::io::{self, Read, Seek, SeekFrom};

use crate::base::host::Content;

const BLOCK: usize = 64 << 10;

/// Reading forwards never seeks back, which within an archive would mean unpacking from the start.
pub(super) struct Bytes {
    content: Box<dyn Content>,
    pub size: u64,
    buffer: Vec<u8>,
    buffered_from: u64,
    /// The first failure to read. Until it is asked for, the file just seems to end there.
    pub error: Option<io::Error>,
}

impl Bytes {
    pub fn new(mut content: Box<dyn Content>) -> io::Result<Self> {
        let size = content.seek(SeekFrom::End(0))?;
        Ok(Self { content, size, buffer: Vec::new(), buffered_from: 0, error: None })
    }

    /// So many bytes from an offset, or fewer at the end.
    pub fn at(&mut self, offset: u64, count: usize) -> &[u8] {
        let count = self.size.saturating_sub(offset).min(count as u64) as usize;
        if count == 0 {
            return &[];
        }
        if offset < self.buffered_from || offset + count as u64 > self.buffered_from + self.buffer.len() as u64 {
            self.fill(offset, count.max(BLOCK));
        }
        let from_offset = &self.buffer[(offset - self.buffered_from) as usize..];
        &from_offset[..count.min(from_offset.len())]
    }

    pub fn array<const N: usize>(&mut self, offset: u64) -> Option<[u8; N]> {
        self.at(offset, N).try_into().ok()
    }

    pub fn has(&mut self, offset: u64, expected: &[u8]) -> bool {
        self.at(offset, expected.len()) == expected
    }

    /// The offset of the next `needle` from `offset` on.
    pub fn find(&mut self, mut offset: u64, needle: &[u8]) -> Option<u64> {
        loop {
            let block = self.at(offset, BLOCK);
            match memchr::memmem::find(block, needle) {
                Some(at) => return Some(offset + at as u64),
                None if block.len() < BLOCK => return None,
                None => offset += (BLOCK - needle.len()) as u64,
            }
        }
    }

    fn fill(&mut self, offset: u64, count: usize) {
        let passed = offset.checked_sub(self.buffered_from).unwrap_or(u64::MAX);
        self.buffer.drain(..passed.min(self.buffer.len() as u64) as usize);
        self.buffered_from = offset;
        let (next, wanted) = (offset + self.buffer.len() as u64, (count - self.buffer.len()) as u64);
        let read = self
            .content
            .seek(SeekFrom::Start(next))
            .and_then(|_| (&mut self.content).take(wanted).read_to_end(&mut self.buffer));
        if let Err(error) = read {
            self.error.get_or_insert(error);
            self.size = next;
        }
    }
}

pub(super) fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

pub(super) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
