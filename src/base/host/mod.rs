//! All reading of files: documents, imports, configuration and media.

mod archive;
mod entry;
mod files;
mod probe;
mod uri;
mod url;

pub(crate) use self::archive::Archive;
pub use self::files::{Content, Disk, Host, Memory};
pub(crate) use self::files::{Fingerprint, Unreadable, fingerprint, read, read_limited, reason};
pub(crate) use self::probe::{Flaw, Lengths, Probe, Rates, rates};
pub(crate) use self::uri::{path_of_uri, uri_of_path};
pub(crate) use self::url::{absolute, file_name, is_broadcast, join_url, locate, normalise};
