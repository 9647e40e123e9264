//! The entry point of the `countersign` binary.

#![recursion_limit = "256"]

use std::process::ExitCode;

fn main() -> ExitCode {
    countersign::commands::main()
}
