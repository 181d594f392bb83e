//! The optimiser against brute force, its own certificate, and other solvers' results.

mod discrete;
mod linear;
mod magnitudes;
mod random;
mod ranked;
mod text;
