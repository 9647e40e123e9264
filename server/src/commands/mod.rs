//! The command line.

mod audit;
mod backup;
mod doctor;
mod grouper;
mod keys;
mod opening;
mod output;
mod receipt;
mod serve;
mod token;
mod workflow;

use std::{io::Write, net::IpAddr, path::PathBuf, process::ExitCode};

use anyhow::Result;
use clap::{Args, Parser, Subcommand};
use countersign_domain::{
    email::Email,
    people::{Permission, views::NewToken},
};

use crate::logging::{self, Log};

const SERVE_SETTINGS: &str = "\
Settings are environment variables. These are required:
  COUNTERSIGN_PUBLIC_URL       The address that people open, like https://requests.example.com
  COUNTERSIGN_ENCRYPTION_KEY   Make one with `openssl rand -hex 32`, and keep it safe
  OIDC_ISSUER                  Your sign-in provider's issuer URL
  OIDC_CLIENT_ID               From your sign-in provider
  OIDC_CLIENT_SECRET           From your sign-in provider
  SMTP_URL                     Like smtp://user:password@mail.example.com:587
  SMTP_FROM                    Like requests@example.com

Most installations also set:
  DATABASE_URL                 PostgreSQL 14 or later; without it, a private one runs in the data folder
  COUNTERSIGN_ADMIN_EMAILS     The administrators' addresses, separated by commas
  COUNTERSIGN_TRUSTED_PROXIES  The address of the proxy in front

The manual's docs/operations.md describes all of them.";

/// Requests and approvals that always know who asked and whom it is for.
#[derive(Parser)]
#[command(name = "countersign", version)]
enum Command {
    /// Try it out on 127.0.0.1, with a sample company and no set-up
    Demo {
        /// The port to listen on; 0 picks a free one
        #[arg(long, default_value_t = 3000)]
        port: u16,
        #[command(flatten)]
        data: DataFolder,
    },
    /// Run in production: migrate the database, serve plain HTTP and work background jobs
    #[command(after_help = SERVE_SETTINGS)]
    Serve {
        /// The address to listen on
        #[arg(long, env = "COUNTERSIGN_HOST", default_value = "127.0.0.1")]
        host: IpAddr,
        /// The port to listen on; 0 picks a free one
        #[arg(long, default_value_t = 3000)]
        port: u16,
        #[command(flatten)]
        data: DataFolder,
    },
    /// Check the settings, database, keys, sign-in, mail and storage, and say how to mend each
    ///
    /// Run it with the same environment variables as `serve`. It migrates nothing and sends no mail. It exits with 1
    /// if a check fails.
    Doctor {
        #[command(flatten)]
        data: DataFolder,
    },
    /// Write the whole database to a file
    ///
    /// Servers may keep running. It needs pg_dump. The file holds neither the encryption key nor what is in a folder
    /// or S3 store, so keep those too.
    Backup {
        /// Where to write it
        file: PathBuf,
        #[command(flatten)]
        data: DataFolder,
    },
    /// Read a backup into an empty data folder or database, and migrate it
    ///
    /// It needs pg_restore, and restores everything or nothing.
    Restore {
        /// What `backup` wrote
        file: PathBuf,
        #[command(flatten)]
        data: DataFolder,
    },
    /// Verify the audit log
    #[command(subcommand)]
    Audit(AuditCommand),
    /// Verify a request's receipt, with no server
    #[command(subcommand)]
    Receipt(ReceiptCommand),
    /// Change the encryption key
    #[command(subcommand)]
    Keys(KeysCommand),
    /// Create API tokens
    #[command(subcommand)]
    Token(TokenCommand),
    /// Check or convert workflow definitions, with no server
    #[command(subcommand)]
    Workflow(WorkflowCommand),
}

#[derive(Args)]
struct DataFolder {
    /// The folder of the private PostgreSQL, which is used when DATABASE_URL is not set, and of the demo's mail
    #[arg(long, env = "COUNTERSIGN_DATA_DIR", default_value = "countersign-data")]
    data_dir: PathBuf,
}

#[derive(Subcommand)]
enum AuditCommand {
    /// Check the hash chain, and name the first event that was changed, removed or moved
    ///
    /// Servers may keep running. Set COUNTERSIGN_ENCRYPTION_KEY to check the chain's signatures too. It exits with 1
    /// if the log is not intact.
    Verify {
        /// A checkpoint from the Audit page, which also shows whether the end was cut off
        #[arg(long, value_name = "FILE")]
        checkpoint: Option<PathBuf>,
        #[command(flatten)]
        data: DataFolder,
    },
}

#[derive(Subcommand)]
enum ReceiptCommand {
    /// Check that a receipt is exactly as its installation issued it
    ///
    /// It exits with 1 if it is not.
    Verify {
        /// The receipt, as it was downloaded
        file: PathBuf,
        /// The installation's key, from /api/receipt-key
        #[arg(long, value_name = "FILE")]
        public_key: PathBuf,
    },
}

#[derive(Subcommand)]
enum KeysCommand {
    /// Encrypt everything anew under COUNTERSIGN_ENCRYPTION_KEY
    ///
    /// First put the new key in COUNTERSIGN_ENCRYPTION_KEY and the old one in COUNTERSIGN_PREVIOUS_ENCRYPTION_KEYS,
    /// and restart every server. Then run this with the same settings. It can be interrupted and run again.
    Rotate {
        #[command(flatten)]
        data: DataFolder,
    },
}

#[derive(Subcommand)]
enum TokenCommand {
    /// Print a new API token for a person
    ///
    /// The person must exist or be in COUNTERSIGN_ADMIN_EMAILS, but need not have signed in yet. Servers may keep
    /// running. The token is shown only this once.
    Create {
        /// The e-mail address of the token's owner
        #[arg(long)]
        email: Email,
        /// Limit the token to these of its owner's permissions, separated by commas
        #[arg(long, value_delimiter = ',')]
        permissions: Option<Vec<Permission>>,
        /// How long the token lasts, such as 12h or 30d
        #[arg(long, value_name = "DURATION", default_value = "365d")]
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
    ///
    /// It prints each error and warning with its line and column, and exits with 1 if there are errors.
    Check {
        /// The definition, as JSON
        file: PathBuf,
    },
    /// Print a definition made from the configuration of one of Grouper's electronic forms
    FromGrouper(grouper::Files),
}

pub fn main() -> ExitCode {
    let command = Command::parse();
    let code = logging::start().and_then(|()| run(command)).unwrap_or_else(|error| {
        let _ = Log.write_all(format!("{error}\n").as_bytes());
        ExitCode::FAILURE
    });
    logging::flush();
    code
}

fn run(command: Command) -> Result<ExitCode> {
    // Threads get a large stack, because rendering a page recurses deeply, most of all in a development build.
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
        Command::Receipt(ReceiptCommand::Verify { file, public_key }) => receipt::verify(&file, &public_key)?,
        Command::Doctor { data } => return runtime.block_on(doctor::examine(&data.data_dir)),
        Command::Backup { file, data } => runtime.block_on(backup::write(&file, &data.data_dir))?,
        Command::Restore { file, data } => runtime.block_on(backup::restore(&file, &data.data_dir))?,
        Command::Keys(KeysCommand::Rotate { data }) => runtime.block_on(keys::rotate(&data.data_dir))?,
        Command::Workflow(WorkflowCommand::Check { file }) => return runtime.block_on(workflow::check(&file)),
    }
    Ok(ExitCode::SUCCESS)
}
