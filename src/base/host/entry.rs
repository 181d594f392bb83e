//! One entry of an archive, unpacked as it is read, so that a recording of any size takes no memory.

use std::io::{self, BufReader, Read, Seek, SeekFrom, Take};

use flate2::Crc;
use flate2::bufread::DeflateDecoder;

use super::files::{Content, sought};

/// What the archive's directory says of an entry.
#[derive(Clone, Copy)]
pub(super) struct Packing {
    /// Where its packed bytes lie in the archive.
    pub start: u64,
    pub packed_size: u64,
    pub size: u64,
    pub is_deflated: bool,
    pub checksum: u32,
}

pub(super) struct Entry {
    packing: Packing,
    /// A stored entry is read from the archive beneath the decoder.
    decoder: DeflateDecoder<BufReader<Take<Box<dyn Content>>>>,
    /// Where the next read is wanted, and where the decoder stands. Seeking only moves the first.
    position: u64,
    unpacked: u64,
    /// Of what has been unpacked, unless some of that was skipped.
    checksum: Option<Crc>,
}

impl Entry {
    /// `archive` is a handle of the entry's own.
    pub fn new(archive: Box<dyn Content>, packing: Packing) -> io::Result<Self> {
        let decoder = DeflateDecoder::new(BufReader::new(archive.take(0)));
        let mut entry = Self { packing, decoder, position: 0, unpacked: 0, checksum: None };
        entry.restart(0).map(|()| entry)
    }

    /// Goes to an offset in the packed bytes.
    fn restart(&mut self, offset: u64) -> io::Result<()> {
        self.decoder.reset_data();
        let buffered = self.decoder.get_mut();
        io::BufRead::consume(buffered, buffered.buffer().len());
        buffered.get_mut().get_mut().seek(SeekFrom::Start(self.packing.start + offset))?;
        buffered.get_mut().set_limit(self.packing.packed_size.saturating_sub(offset));
        (self.unpacked, self.checksum) = (offset, (offset == 0).then(Crc::new));
        Ok(())
    }

    fn unpack(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = (self.packing.size - self.unpacked).min(buffer.len() as u64) as usize;
        let buffer = &mut buffer[..wanted];
        let read =
            if self.packing.is_deflated { self.decoder.read(buffer) } else { self.decoder.get_mut().read(buffer) };
        let damage = || io::Error::new(io::ErrorKind::InvalidData, "it is damaged in its archive");
        let count = read.ok().filter(|&count| count > 0).ok_or_else(damage)?;
        self.unpacked += count as u64;
        if let Some(checksum) = &mut self.checksum {
            checksum.update(&buffer[..count]);
            if self.unpacked == self.packing.size && checksum.sum() != self.packing.checksum {
                return Err(damage());
            }
        }
        Ok(count)
    }
}

impl Read for Entry {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.packing.size || buffer.is_empty() {
            return Ok(0);
        }
        if !self.packing.is_deflated && self.position != self.unpacked {
            self.restart(self.position)?;
        } else if self.position < self.unpacked {
            self.restart(0)?;
        }
        while self.unpacked < self.position {
            let mut skipped = [0; 32 << 10];
            let count = (self.position - self.unpacked).min(skipped.len() as u64) as usize;
            self.unpack(&mut skipped[..count])?;
        }
        let count = self.unpack(buffer)?;
        self.position = self.unpacked;
        Ok(count)
    }
}

impl Seek for Entry {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = sought(to, self.position, self.packing.size)?;
        Ok(self.position)
    }
}
