//! The lengths of audio and video files, from their containers and without decoding.
//!
//! A header is believed only once it agrees with the file: a download may be cut off, files may have been joined, and what
//! was written to a pipe declares a size that it never had. Where they disagree, the content is measured.

mod bytes;
mod lengths;
mod mp4;
mod mpeg;
mod packets;
mod rates;
mod reading;
mod riff;
mod transport;

pub(crate) use self::lengths::{Lengths, Probe};
pub(crate) use self::rates::{Rates, rates};
pub(crate) use self::reading::Flaw;
