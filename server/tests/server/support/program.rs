//! The built program, as an operator runs it.

use std::{
    fs::{self, File},
    io::{BufRead, BufReader},
    path::Path,
    process::{Child, Command, Output, Stdio},
};

use super::Client;

pub const PRODUCTION: [(&str, &str); 8] = [
    ("COUNTERSIGN_PUBLIC_URL", "https://requests.example.com"),
    ("COUNTERSIGN_ENCRYPTION_KEY", "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f"),
    ("COUNTERSIGN_ADMIN_EMAILS", "First@example.com"),
    // Nothing here signs in or sends mail, so neither is ever contacted.
    ("OIDC_ISSUER", "https://idp.invalid"),
    ("OIDC_CLIENT_ID", "countersign"),
    ("OIDC_CLIENT_SECRET", "secret"),
    ("SMTP_URL", "smtp://mail.invalid"),
    ("SMTP_FROM", "requests@example.com"),
];

pub fn countersign(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_countersign"));
    command
        .args(arguments.split(' '))
        .current_dir(folder)
        .env_clear()
        .envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
    command
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

#[track_caller]
pub fn failure(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(!status.success());
    text(&stdout) + &text(&stderr)
}

pub struct Server {
    pub process: Child,
    pub client: Client,
}

impl Server {
    /// Its log goes to `log` in its folder.
    pub fn start(command: &mut Command) -> Self {
        let log = command.get_current_dir().unwrap().join("log");
        let mut process = command.stdout(Stdio::piped()).stderr(File::create(&log).unwrap()).spawn().unwrap();
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        let log = fs::read_to_string(log).unwrap();
        let line = log.lines().find(|line| line.contains("listening")).unwrap_or_else(|| panic!("{log}"));
        let address = line.split(['=', '"']).find(|word| word.starts_with("127.0.0.1:")).unwrap();
        Self { process, client: Client::new(&format!("http://{address}")) }
    }

    pub fn with_token(&self, command: &mut Command) -> Client {
        let output = command.output().unwrap();
        let token = text(&output.stdout);
        assert!(token.starts_with("cs_") && token.lines().count() == 1, "{token}{}", text(&output.stderr));
        self.client.with_token(token.trim())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if self.process.try_wait().unwrap().is_none() {
            Command::new("sh").arg("-c").arg(format!("kill {}", self.process.id())).status().unwrap();
            self.process.wait().unwrap();
        }
    }
}

#[track_caller]
pub fn success(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(status.success(), "{}{}", text(&stdout), text(&stderr));
    text(&stdout)
}
