//! The language server.
//!
//! The main thread only keeps the buffers and passes messages. All analysis runs on other threads, on snapshots, so
//! typing never waits for a solve. A result that the text has overtaken is dropped.

mod actions;
mod checking;
mod diagnostics;
mod navigate;
mod position;
mod requests;
mod server;
mod times;
mod wire;
mod workspace;

pub(crate) use self::server::serve;
