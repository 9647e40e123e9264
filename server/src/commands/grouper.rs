//! `countersign workflow from-grouper`, which converts one of Grouper's forms to a definition.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use clap::Args;
use countersign_domain::{
    problem::Problem,
    workflows::{
        MAX_BYTES, file,
        grouper::{self, GrouperConfig},
    },
};

use super::{opening::read_up_to_limit, output::print_line};

#[derive(Args)]
pub struct Files {
    /// The workflow's name
    #[arg(long)]
    name: String,
    /// A file with the value of Grouper's workflowConfigApprovals
    #[arg(long, value_name = "FILE")]
    approvals: PathBuf,
    /// A file with the value of Grouper's workflowConfigParams
    #[arg(long, value_name = "FILE")]
    params: Option<PathBuf>,
    /// A file with the value of Grouper's workflowConfigForm
    #[arg(long, value_name = "FILE")]
    form: Option<PathBuf>,
    /// The key of the group that the form belongs to
    #[arg(long, value_name = "KEY")]
    owner_group: Option<String>,
    /// Which group one of Grouper's group ids is; repeat it for each id
    #[arg(long, value_name = "ID=KEY", value_parser = pair)]
    group: Vec<(String, String)>,
    /// Which person one of Grouper's subject ids is; repeat it for each id
    #[arg(long, value_name = "ID=ADDRESS", value_parser = pair)]
    person: Vec<(String, String)>,
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(theirs, ours)| (theirs.to_owned(), ours.to_owned()))
        .ok_or("expected two names with = between them")
}

fn read(path: &Path) -> Result<String> {
    let (name, bytes) = (path.display(), read_up_to_limit(path)?);
    if bytes.len() > MAX_BYTES {
        bail!("{name} has more than {MAX_BYTES} bytes.");
    }
    file::decode(&bytes).map_err(|error| anyhow!("{name}: {error}"))
}

/// Prints the converted definition. The report goes to standard error, so that the output can be redirected to a file.
pub fn convert(files: Files) -> Result<()> {
    let lines = |problems: &[Problem]| problems.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n");
    let optional = |path: Option<PathBuf>| path.as_deref().map(read).transpose().map(Option::unwrap_or_default);
    let config = GrouperConfig {
        name: files.name,
        approvals: read(&files.approvals)?,
        params: optional(files.params)?,
        form: optional(files.form)?,
        owner_group: files.owner_group,
        groups: files.group.into_iter().collect(),
        people: files.person.into_iter().collect(),
        ..GrouperConfig::default()
    };
    let conversion = grouper::convert(&config).map_err(|problems| anyhow!(lines(&problems)))?;
    if !conversion.unmapped().is_empty() {
        bail!("{}\nUse --group ID=KEY and --person ID=ADDRESS.", lines(&conversion.unmapped()));
    }
    conversion.report.iter().for_each(|problem| eprintln!("{problem}"));
    print_line(conversion.definition.to_file().trim_end())
}
