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

use super::opening::read_up_to_limit;

#[derive(Args)]
pub struct Files {
    /// The workflow's name
    #[arg(long)]
    name: String,
    /// A file with workflowConfigApprovals
    #[arg(long)]
    approvals: PathBuf,
    /// A file with workflowConfigParams
    #[arg(long)]
    params: Option<PathBuf>,
    /// A file with workflowConfigForm
    #[arg(long)]
    form: Option<PathBuf>,
    /// The key of the group that the form belongs to
    #[arg(long)]
    owner_group: Option<String>,
    /// One of Grouper's group ids, and a group's key
    #[arg(long, value_name = "ID=KEY", value_parser = pair)]
    group: Vec<(String, String)>,
    /// One of Grouper's subject ids, and a person's address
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

/// The report goes to standard error, so that the output is only the definition.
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
    print!("{}", conversion.definition.to_file());
    Ok(())
}
