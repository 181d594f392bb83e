//! elastime as people use it: the program, and the library's facade.

mod books;
mod corpus;
#[cfg(unix)]
mod depfile;
mod diff;
mod editor;
mod encodings;
#[cfg(unix)]
mod files;
mod fitting;
mod fixtures;
mod fuzz;
mod ginga;
mod grammar;
mod hooks;
mod laws;
mod layers;
#[cfg(unix)]
mod limits;
mod manual;
mod media;
mod narration;
mod page;
mod peers;
mod pipelines;
mod scenarios;
mod signage;
mod subtitles;
mod support;
mod svg;
mod xml;
