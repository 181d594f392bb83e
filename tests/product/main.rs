//! elastime as people use it: the program, and the library's facade.

mod books;
mod corpus;
mod diff;
mod editor;
mod encodings;
mod files;
mod fitting;
mod fixtures;
mod fuzz;
mod ginga;
mod grammar;
mod laws;
mod layers;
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
