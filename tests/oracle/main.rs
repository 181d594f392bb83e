//! The command line against naive models, written from the standard and sharing no code with it.
//!
//! Each test runs a few seconds' worth of seeds. To hunt further, set `ORACLE_SEEDS` to a range such as `0..20000`.

mod calendar;
mod cli;
mod collage;
mod composing;
mod dialects;
mod fitting;
mod idioms;
mod markup;
mod mending;
mod motifs;
mod pacing;
mod playing;
mod presentation;
mod scenarios;
mod score;
mod seeds;
mod shrinking;
mod simulator;
