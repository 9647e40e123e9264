//! Gathers what the browser loads into the binary: the stylesheet, `public/` and, under the feature
//! `embed-frontend`, the WASM bundles, which it builds. So `cargo build` alone gives the whole product.

#[path = "build/shrink.rs"]
mod shrink;

use std::{
    env,
    fmt::Write as _,
    fs,
    path::{Path, PathBuf},
    process::Command,
    thread,
};

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

const TARGET: &str = "wasm32-unknown-unknown";
const NAME: &str = "countersign";
/// Generic code leaves many functions that are the same. LLD and mold can merge them, and GNU ld cannot.
const FOLD_IDENTICAL_CODE: &str = "-Wl,--icf=all";

fn main() -> Result<()> {
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("..");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let release = env::var("PROFILE")? == "release";

    if release && links_with(FOLD_IDENTICAL_CODE, &out)? {
        println!("cargo:rustc-link-arg-bins={FOLD_IDENTICAL_CODE}");
    }
    watch(&["../style", "../public"]);
    let mut bundle = vec![(format!("{NAME}.css"), stylesheet(&root.join("style"))?)];
    if env::var_os("CARGO_FEATURE_EMBED_FRONTEND").is_some() {
        // Not all of `app/`, since a change to the domain's tests must not rebuild the bundles.
        watch(&["../app/src", "../app/i18n/src", "../app/domain/src", "../app/macros", "../app/ui"]);
        watch(&["../app/administration", "../app/designing", "../app/requesting"]);
        watch(&["../frontend", "../Cargo.toml", "../Cargo.lock"]);
        bundle.extend(frontend(&root, &out, release)?);
    }
    // The folder's name changes with its content, so browsers may keep its files forever.
    let digest = bundle.iter().fold(Sha256::new(), |digest, (_, content)| digest.chain_update(content)).finalize();
    let folder = digest[..8].iter().fold("pkg/".to_owned(), |name, byte| format!("{name}{byte:02x}"));

    let mut assets: Vec<_> = bundle.into_iter().map(|(name, content)| (format!("/{folder}/{name}"), content)).collect();
    assets.extend(files_in(&root.join("public"))?.into_iter().map(|(name, content)| (format!("/{name}"), content)));
    let mut source = format!("pub const BUNDLE_FOLDER: &str = {folder:?};\n");
    writeln!(source, "static ASSETS: [Asset; {}] = [", assets.len())?;
    for (index, (path, content)) in assets.iter().enumerate() {
        let compressed = out.join(format!("asset-{index}.br"));
        let settings = brotli::enc::BrotliEncoderParams { quality: if release { 11 } else { 1 }, ..Default::default() };
        brotli::BrotliCompress(&mut content.as_slice(), &mut fs::File::create(&compressed)?, &settings)?;
        writeln!(source, "Asset::new({path:?}, include_bytes!({compressed:?})),")?;
    }
    Ok(fs::write(out.join("assets.rs"), source + "];\n")?)
}

/// Whether the linker of this build takes the argument.
fn links_with(argument: &str, out: &Path) -> Result<bool> {
    fs::write(out.join("probe.rs"), "fn main() {}")?;
    let mut rustc = Command::new(env::var("RUSTC")?);
    rustc.current_dir(out).args(["probe.rs", "--target", &env::var("TARGET")?, &format!("-Clink-arg={argument}")]);
    rustc.args(env::var("CARGO_ENCODED_RUSTFLAGS")?.split('\x1f').filter(|flag| !flag.is_empty()));
    rustc.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    Ok(rustc.output()?.status.success())
}

fn watch(paths: &[&str]) {
    paths.iter().for_each(|path| println!("cargo:rerun-if-changed={path}"));
}

/// Sorted by name.
fn files_in(folder: &Path) -> Result<Vec<(String, Vec<u8>)>> {
    let read = |entry: std::io::Result<fs::DirEntry>| {
        let entry = entry?;
        Ok((entry.file_name().to_string_lossy().into_owned(), fs::read(entry.path())?))
    };
    let mut files = fs::read_dir(folder)?.map(read).collect::<Result<Vec<_>>>()?;
    files.sort();
    Ok(files)
}

/// `base.css` comes first, so that any other file can override it.
fn stylesheet(folder: &Path) -> Result<Vec<u8>> {
    let mut files = files_in(folder)?;
    files.sort_by_key(|(name, _)| name != "base.css");
    Ok(files.into_iter().flat_map(|(_, content)| content).collect())
}

fn frontend(root: &Path, out: &Path, release: bool) -> Result<Vec<(String, Vec<u8>)>> {
    let profile = if release { "wasm-release" } else { "wasm-dev" };
    // A target folder of its own, because the cargo that runs this script holds the lock on its own.
    let target_folder = out.ancestors().nth(4).context("OUT_DIR is not inside a target folder")?.join("frontend");
    // `cargo install` ignores .cargo/config.toml, and hydration breaks unless both sides agree on this.
    let flags = if env::var_os("CARGO_CFG_ERASE_COMPONENTS").is_some() { "--cfg\u{1f}erase_components" } else { "" };
    let status = Command::new(env::var("CARGO")?)
        .args([
            "build",
            "--locked",
            "--package",
            "countersign-frontend",
            "--target",
            TARGET,
            "--profile",
            profile,
            "--target-dir",
        ])
        .arg(&target_folder)
        .current_dir(root)
        .env("CARGO_ENCODED_RUSTFLAGS", flags)
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .status()?;
    ensure!(
        status.success(),
        "the browser bundle did not build; if the target is missing, run `rustup target add {TARGET}`"
    );

    let built = target_folder.join(TARGET).join(profile);
    let (app, requesting) = thread::scope(|scope| {
        let requesting = scope.spawn(|| bind(&built.join("requesting.wasm"), "requesting"));
        (bind(&built.join("countersign_frontend.wasm"), NAME), requesting.join())
    });
    Ok([app?, requesting.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?].concat())
}

/// Runs wasm-bindgen, and returns the script and the module that it made.
fn bind(wasm: &Path, name: &str) -> Result<Vec<(String, Vec<u8>)>> {
    let mut bound =
        wasm_bindgen_cli_support::Bindgen::new().input_path(wasm).out_name(name).web(true)?.generate_output()?;
    let module = shrink::shrink(bound.wasm_mut())?;
    Ok(vec![(format!("{name}.js"), bound.js().into()), (format!("{name}_bg.wasm"), module)])
}
