//! The command line.

mod audit;
mod backup;
mod doctor;
mod grouper;
mod keys;
mod opening;
mod serve;
mod token;
mod workflow;

use std::{io::IsTerminal, net::IpAddr, path::PathBuf, process::ExitCode};

use anyhow::{Result, bail};
use clap::{Args, Parser, Subcommand};
use countersign_domain::people::{Email, Permission, views::NewToken};
use tracing_subscriber::EnvFilter;

/// Requests and approvals that always know who asked and whom it is for.
#[derive(Parser)]
#[command(name = "countersign", version)]
enum Command {
    /// Try it out on 127.0.0.1, with a sample company and no set-up
    Demo {
        /// 0 picks a free one
        #[arg(long, default_value_t = 3000)]
        port: u16,
        #[command(flatten)]
        data: DataFolder,
    },
    /// Migrate the database, serve, and work jobs. Settings are environment variables; it names those that are missing
    Serve {
        /// The address to listen on
        #[arg(long, env = "COUNTERSIGN_HOST", default_value = "127.0.0.1")]
        host: IpAddr,
        /// 0 picks a free one
        #[arg(long, default_value_t = 3000)]
        port: u16,
        #[command(flatten)]
        data: DataFolder,
    },
    /// Check the settings, database, keys, sign-in, mail and storage, and say how to mend each. Run it with the settings of `serve`
    Doctor {
        #[command(flatten)]
        data: DataFolder,
    },
    /// Write the whole database to a file. Servers may keep running
    Backup {
        /// Where to write it
        file: PathBuf,
        #[command(flatten)]
        data: DataFolder,
    },
    /// Read a backup into an empty data folder or database, and migrate it
    Restore {
        /// What `backup` wrote
        file: PathBuf,
        #[command(flatten)]
        data: DataFolder,
    },
    /// The audit log
    #[command(subcommand)]
    Audit(AuditCommand),
    /// Encryption keys
    #[command(subcommand)]
    Keys(KeysCommand),
    /// API tokens
    #[command(subcommand)]
    Token(TokenCommand),
    /// Workflow definitions
    #[command(subcommand)]
    Workflow(WorkflowCommand),
}

#[derive(Args)]
struct DataFolder {
    /// Where the private PostgreSQL keeps its data when DATABASE_URL is not set
    #[arg(long, env = "COUNTERSIGN_DATA_DIR", default_value = "countersign-data")]
    data_dir: PathBuf,
}

#[derive(Subcommand)]
enum AuditCommand {
    /// Check the hash chain, and name the first event that was changed, removed or moved. Servers may keep running
    Verify {
        /// A checkpoint from the Audit page, which also shows whether the end was cut off
        #[arg(long)]
        checkpoint: Option<PathBuf>,
        #[command(flatten)]
        data: DataFolder,
    },
}

#[derive(Subcommand)]
enum KeysCommand {
    /// Encrypt everything anew under COUNTERSIGN_ENCRYPTION_KEY. The old key goes in COUNTERSIGN_PREVIOUS_ENCRYPTION_KEYS
    Rotate {
        #[command(flatten)]
        data: DataFolder,
    },
}

#[derive(Subcommand)]
enum TokenCommand {
    /// Print a new API token for a person
    Create {
        /// The token's owner
        #[arg(long)]
        email: Email,
        /// Limit the token to these of its owner's permissions, separated by commas
        #[arg(long, value_delimiter = ',')]
        permissions: Option<Vec<Permission>>,
        /// Such as 12h or 30d
        #[arg(long, default_value = "365d")]
        expires_in: String,
        /// What the token is for
        #[arg(long, default_value = "Command line")]
        name: String,
        #[command(flatten)]
        data: DataFolder,
    },
}

#[derive(Subcommand)]
enum WorkflowCommand {
    /// Validate a definition, except for the people and groups that it names
    Check {
        /// The definition, as JSON
        file: PathBuf,
    },
    /// Print a definition made from the configuration of one of Grouper's electronic forms
    FromGrouper(grouper::Files),
}

pub fn main() -> ExitCode {
    let command = Command::parse();
    start_logging().and_then(|()| run(command)).unwrap_or_else(|error| {
        eprintln!("{error}");
        ExitCode::FAILURE
    })
}

fn start_logging() -> Result<()> {
    let filter =
        EnvFilter::try_from_default_env().unwrap_or_else(|_| "info,graphile_worker=warn,rmcp=warn,sqlx=warn".into());
    let log = tracing_subscriber::fmt().with_env_filter(filter).with_writer(std::io::stderr);
    match std::env::var("COUNTERSIGN_LOG_FORMAT").unwrap_or_default().trim() {
        "" | "text" => log.with_ansi(std::io::stderr().is_terminal()).init(),
        "json" => log.json().flatten_event(true).with_span_list(false).init(),
        _ => bail!("COUNTERSIGN_LOG_FORMAT: expected text or json"),
    }
    Ok(())
}

fn run(command: Command) -> Result<ExitCode> {
    // Rendering a page recurses deeply, most of all in a development build.
    let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().thread_stack_size(8 << 20).build()?;
    match command {
        Command::Demo { port, data } => runtime.block_on(serve::demo(port, &data.data_dir))?,
        Command::Serve { host, port, data } => {
            runtime.block_on(serve::production((host, port).into(), &data.data_dir))?
        }
        Command::Token(TokenCommand::Create { email, permissions, expires_in, name, data }) => {
            runtime.block_on(token::create(
                &email,
                NewToken { name, permissions, expires_in: Some(expires_in), agent_id: None },
                &data.data_dir,
            ))?
        }
        Command::Workflow(WorkflowCommand::FromGrouper(files)) => grouper::convert(files)?,
        Command::Audit(AuditCommand::Verify { checkpoint, data }) => {
            runtime.block_on(audit::verify(checkpoint.as_deref(), &data.data_dir))?
        }
        Command::Doctor { data } => return runtime.block_on(doctor::examine(&data.data_dir)),
        Command::Backup { file, data } => runtime.block_on(backup::write(&file, &data.data_dir))?,
        Command::Restore { file, data } => runtime.block_on(backup::restore(&file, &data.data_dir))?,
        Command::Keys(KeysCommand::Rotate { data }) => runtime.block_on(keys::rotate(&data.data_dir))?,
        Command::Workflow(WorkflowCommand::Check { file }) => return runtime.block_on(workflow::check(&file)),
    }
    Ok(ExitCode::SUCCESS)
}
