//! Printing a command's result.

use std::io::{self, ErrorKind, Write};

use anyhow::{Result, bail};

/// Prints a line. Unlike `println!`, this does not panic on a broken pipe, as when the output goes to `head`.
pub fn print_line(text: &str) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => bail!("Cannot write to standard output: {error}."),
        _ => Ok(()),
    }
}
