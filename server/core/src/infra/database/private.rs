//! A PostgreSQL server of our own, in the data folder, reachable only through a Unix socket there.
//!
//! Every process that uses it holds a shared file lock. Whoever finds it down starts it, and the
//! last to leave stops it. The kernel drops a killed process's lock, so the next process simply
//! adopts the server that was left running.

use std::{
    fs::{self, DirBuilder, File},
    io,
    os::{
        fd::AsRawFd,
        unix::{
            fs::{DirBuilderExt, MetadataExt},
            net::UnixStream,
            process::CommandExt,
        },
    },
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use command_fds::{CommandFdExt, FdMapping};
use nix::unistd::{Gid, Uid, User};

use super::{DatabaseError, programs};

const SUPERUSER: &str = "countersign";
const PORT: u16 = 5432;
const MAX_SOCKET_FOLDER_BYTES: usize = 85;
const INHERITED_FOLDER: i32 = 9;

pub struct PrivatePostgres {
    folder: PathBuf,
    /// An open handle to `folder`, which gives a short `/proc` path to it that needs no rights on its parents.
    handle: File,
    programs: PathBuf,
    /// The user to run as if we are root, because PostgreSQL refuses to run as root.
    run_as: Option<Owner>,
    start_lock: File,
    users_lock: File,
}

struct Owner {
    uid: Uid,
    gid: Gid,
}

impl PrivatePostgres {
    /// Blocks until the server accepts connections.
    pub fn start(data_folder: &Path) -> Result<Self, DatabaseError> {
        let failed = |error: io::Error| {
            DatabaseError::Private(format!("Cannot start PostgreSQL in {}: {error}", data_folder.display()))
        };
        let version = fs::read_to_string(data_folder.join("postgres/data/PG_VERSION"))
            .ok()
            .and_then(|text| text.trim().parse().ok());
        let programs = programs::find(version).map_err(DatabaseError::Private)?;
        let server = Self::prepare(data_folder, programs).map_err(failed)?;
        server.ensure_running().map_err(failed)?;
        Ok(server)
    }

    pub fn url(&self, database: &str) -> String {
        let socket_folder = url::form_urlencoded::byte_serialize(self.socket_folder().as_os_str().as_encoded_bytes())
            .collect::<String>();
        format!("postgres://{SUPERUSER}@localhost:{PORT}/{database}?host={socket_folder}&sslmode=disable")
    }

    fn prepare(data_folder: &Path, programs: PathBuf) -> io::Result<Self> {
        let data_folder = std::path::absolute(data_folder)?;
        let folder = data_folder.join("postgres");
        DirBuilder::new().recursive(true).mode(0o700).create(&folder)?;
        let run_as = Uid::effective().is_root().then(|| unprivileged_user(&folder)).transpose()?;
        if let Some(user) = &run_as {
            std::os::unix::fs::chown(&folder, Some(user.uid.as_raw()), Some(user.gid.as_raw()))?;
        }
        let lock = |name: &str| File::options().create(true).append(true).open(data_folder.join(name));
        Ok(Self {
            handle: File::open(&folder)?,
            folder,
            programs,
            run_as,
            start_lock: lock("postgres-start.lock")?,
            users_lock: lock("postgres-users.lock")?,
        })
    }

    fn ensure_running(&self) -> io::Result<()> {
        self.start_lock.lock()?;
        self.users_lock.lock_shared()?;
        if !self.folder.join("data").exists() {
            self.initialize()?;
        }
        if !self.is_listening() {
            let (data, log) = (self.seen_by_server("data"), self.seen_by_server("server.log"));
            let options = format!("-k . -p {PORT} -c listen_addresses=");
            self.run("pg_ctl", &["start", "--wait", "--timeout=300", "-D", &data, "-l", &log, "-o", &options])?;
        }
        self.start_lock.unlock()
    }

    /// Runs `initdb` under a temporary name, so that an interrupted attempt is never mistaken for a database.
    fn initialize(&self) -> io::Result<()> {
        let unfinished = self.folder.join("initializing");
        if unfinished.exists() {
            fs::remove_dir_all(&unfinished)?;
        }
        let locale = if cfg!(target_os = "linux") { "--locale=C.UTF-8" } else { "--locale=en_US.UTF-8" };
        // No password: only this folder's owner can reach the socket.
        self.run(
            "initdb",
            &["-D", &self.seen_by_server("initializing"), "-U", SUPERUSER, "--auth=trust", "-E", "UTF8", locale],
        )?;
        fs::rename(unfinished, self.folder.join("data"))
    }

    fn is_listening(&self) -> bool {
        UnixStream::connect(self.socket_folder().join(format!(".s.PGSQL.{PORT}"))).is_ok()
    }

    /// The socket's folder. A socket's path may have only about 100 bytes, so a long one is reached through `/proc`.
    fn socket_folder(&self) -> PathBuf {
        let direct = self.folder.join("data");
        if direct.as_os_str().len() > MAX_SOCKET_FOLDER_BYTES && cfg!(target_os = "linux") {
            format!("/proc/{}/fd/{}/data", std::process::id(), self.handle.as_raw_fd()).into()
        } else {
            direct
        }
    }

    /// A path as the server must use it. The unprivileged user may be unable to enter a parent such as `/root`.
    fn seen_by_server(&self, name: &str) -> String {
        if self.run_as.is_some() && cfg!(target_os = "linux") {
            format!("/proc/self/fd/{INHERITED_FOLDER}/{name}")
        } else {
            self.folder.join(name).to_string_lossy().into_owned()
        }
    }

    fn run(&self, program: &str, arguments: &[&str]) -> io::Result<()> {
        let mut command = Command::new(self.programs.join(program));
        command.args(arguments).env_clear().env("LC_ALL", "C").current_dir("/").stdin(Stdio::null());
        if let Some(user) = &self.run_as {
            let folder = FdMapping { parent_fd: self.handle.try_clone()?.into(), child_fd: INHERITED_FOLDER };
            command
                .uid(user.uid.as_raw())
                .gid(user.gid.as_raw())
                .fd_mappings(vec![folder])
                .map_err(io::Error::other)?;
        }
        let output = command.output()?;
        if output.status.success() {
            return Ok(());
        }
        let log = fs::read_to_string(self.folder.join("server.log")).unwrap_or_default();
        let lines: Vec<&str> = log.lines().collect();
        let log_end = lines[lines.len().saturating_sub(5)..].join("\n");
        Err(io::Error::other(format!(
            "{program} failed: {}\n{log_end}",
            String::from_utf8_lossy(&output.stderr).trim()
        )))
    }

    fn stop_if_last(&self) -> io::Result<()> {
        self.start_lock.lock()?;
        self.users_lock.unlock()?;
        if self.users_lock.try_lock().is_ok() && self.is_listening() {
            self.run("pg_ctl", &["stop", "--wait", "--mode=fast", "-D", &self.seen_by_server("data")])?;
        }
        self.users_lock.unlock()
    }
}

impl Drop for PrivatePostgres {
    fn drop(&mut self) {
        if let Err(error) = self.stop_if_last() {
            tracing::warn!(%error, "could not stop the private PostgreSQL");
        }
    }
}

/// Chooses the user to run the server as. If the folder has a non-root owner it stays theirs, or a command run by root
/// would lock out their server.
fn unprivileged_user(folder: &Path) -> io::Result<Owner> {
    let metadata = fs::metadata(folder)?;
    if metadata.uid() != 0 {
        return Ok(Owner { uid: Uid::from_raw(metadata.uid()), gid: Gid::from_raw(metadata.gid()) });
    }
    let user = ["postgres", "nobody"].into_iter().find_map(|name| User::from_name(name).ok().flatten());
    user.map(|User { uid, gid, .. }| Owner { uid, gid }).ok_or_else(|| {
        io::Error::other("PostgreSQL cannot run as root, and there is no user \"postgres\" or \"nobody\"")
    })
}
