#![recursion_limit = "256"]

use std::process::ExitCode;

/// With the C library's, allocating is a quarter of what a request costs.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    countersign::commands::main()
}
