//! The `elastime` program.

/// A large build makes millions of small values, and its time would otherwise go to page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    elastime::run_command_line()
}
