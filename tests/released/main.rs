//! What version 0.1.0 offered still works: its library, its flags, and its results on its own samples.
//!
//! These tests pass on 0.1.0 itself. Nothing in them may be changed to suit a later version.

mod library;
mod optimiser;
mod program;
