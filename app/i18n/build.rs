//! Embeds every file of `locales/`, so that adding a language is adding a file.

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    let variable = |name| env::var(name).map_err(io::Error::other);
    let folder = Path::new(&variable("CARGO_MANIFEST_DIR")?).join("../../locales").canonicalize()?;
    println!("cargo:rerun-if-env-changed=LIVE_LOCALES");
    let source = if variable("CARGO_CFG_TARGET_ARCH")? == "wasm32" {
        String::new()
    } else if variable("LIVE_LOCALES").is_ok() {
        // Every crate depends on this one, so with embedded files a changed word rebuilds them all.
        format!("Source::Folder({folder:?})")
    } else {
        println!("cargo:rerun-if-changed={}", folder.display());
        let mut files = String::new();
        for entry in fs::read_dir(&folder)? {
            let path = entry?.path();
            if let (Some(language), true) = (path.file_stem(), path.extension().is_some_and(|ending| ending == "ftl")) {
                files += &format!("({language:?}, include_str!({path:?})),");
            }
        }
        format!("Source::Embedded(&[{files}])")
    };
    fs::write(Path::new(&variable("OUT_DIR")?).join("source.rs"), source)
}
