//! Printing a command's result.

use std::io::{self, ErrorKind, Write};

use anyhow::{Result, bail};

/// A reader that has seen enough, such as `head`, is no fault. `println!` would panic.
pub fn say(text: &str) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => bail!("Cannot write to standard output: {error}."),
        _ => Ok(()),
    }
}
