//! Finds PostgreSQL's server programs, which distributions rarely put on the PATH.

use std::path::{Path, PathBuf};

const OLDEST_VERSION: u32 = 14;
const MAX_MAJOR_VERSION: u32 = 30;

/// The folder with `initdb` and `pg_ctl`. Existing data needs the major version that wrote it.
pub(super) fn find(version_of_data: Option<u32>) -> Result<PathBuf, String> {
    let versions = version_of_data.map_or(OLDEST_VERSION..=MAX_MAJOR_VERSION, |version| version..=version);
    let versioned = versions.rev().flat_map(|version| {
        [
            format!("/usr/lib/postgresql/{version}/bin"),
            format!("/usr/pgsql-{version}/bin"),
            format!("/opt/homebrew/opt/postgresql@{version}/bin"),
            format!("/usr/local/opt/postgresql@{version}/bin"),
        ]
        .map(PathBuf::from)
    });
    let path = std::env::var_os("PATH").unwrap_or_default();
    let complete =
        |folder: &PathBuf| ["initdb", "pg_ctl", "postgres"].iter().all(|program| folder.join(program).is_file());
    versioned.chain(std::env::split_paths(&path)).find(complete).ok_or_else(|| {
        let version = version_of_data.map_or_else(|| format!("{OLDEST_VERSION} or later"), |version| version.to_string());
        format!(
            "DATABASE_URL is not set, and the server programs of PostgreSQL {version} are not installed. Set it, or run: {}",
            install_command()
        )
    })
}

fn install_command() -> &'static str {
    if cfg!(target_os = "macos") {
        "brew install postgresql@17"
    } else if Path::new("/usr/bin/dnf").exists() {
        "sudo dnf install postgresql-server"
    } else {
        "sudo apt-get install postgresql"
    }
}
